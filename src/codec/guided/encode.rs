//! Tries the guided form on a section whose tiles have been coded in the other forms.

use super::search;
use super::section::Section;
use crate::base::parallel;
use crate::codec::grid::Grid;
use crate::codec::lanes::{Lanes, with_lanes};
use crate::codec::{Rows, context};
use crate::{Bitmap, Result};

/// More than a layer's entry adds to the page record, with a longer length field on the record.
const ENTRY_BYTES: usize = 12;

/// A layer's own fields take more than could be saved on fewer bytes.
const LEAST_BYTES: usize = 200;

pub(crate) struct CodedSection {
    pub(crate) layer: Vec<u8>,
    /// For each tile, its data in the guided form if that is the smaller.
    pub(crate) tiles: Vec<Option<Vec<u8>>>,
}

/// Gives nothing unless the section gets smaller. `to_beat` has the length of each tile of `grid`.
pub(crate) fn encode(
    rows: Rows<'_>,
    grid: Grid,
    to_beat: &[usize],
) -> Result<Option<CodedSection>> {
    let total: usize = to_beat.iter().sum();
    if total < LEAST_BYTES {
        return Ok(None);
    }
    let mut inverse = (context::flip(rows) != 0).then(|| rows.to_bitmap()).transpose()?;
    inverse.iter_mut().for_each(Bitmap::invert);
    let rows = inverse.as_ref().map_or(rows, Rows::of);
    let Some(mut layer) = search::is_promising(rows, total).then(|| search::search(rows)).flatten()
    else {
        return Ok(None);
    };
    layer.is_inverted = inverse.is_some();
    let section = Section::new(layer, grid);
    let encode_tile = |tile: usize| {
        if !section.has_glyphs(tile) {
            return Ok(None);
        }
        let data = rows
            .with_part(grid.tile(tile), |rows| with_lanes!(v => section.encode(v, tile, rows)))?;
        Ok((data.len() < to_beat[tile]).then_some(data))
    };
    let tiles = parallel::map((0..to_beat.len()).collect(), encode_tile);
    let tiles = tiles.into_iter().collect::<Result<Vec<_>>>()?;
    let saved = |(data, length): (&Option<Vec<u8>>, &usize)| Some(length - data.as_ref()?.len());
    let saved: usize = tiles.iter().zip(to_beat).filter_map(saved).sum();
    let layer = with_lanes!(v => section.layer.write(v));
    Ok((layer.len() + ENTRY_BYTES < saved).then_some(CodedSection { layer, tiles }))
}
