//! Codes a section in the guided form, and chooses the tiles that are to take it.

use super::search;
use super::section::Section;
use crate::base::parallel;
use crate::codec::grid::Grid;
use crate::codec::lanes::{Lanes, with_lanes};
use crate::codec::{Rows, context};
use crate::{Region, Result};

/// More than a layer's entry adds to the page record, with a longer length field on the record.
const ENTRY_BYTES: usize = 12;

/// A section of a page that is worth a search.
pub(crate) struct Prospect {
    region: Region,
    is_inverted: bool,
    /// About the bits that it takes without a guide.
    pub(crate) bits: u64,
}

pub(crate) struct CodedSection {
    pub(crate) layer: Vec<u8>,
    /// For each tile that has glyphs, its data in the guided form.
    pub(crate) tiles: Vec<Option<Vec<u8>>>,
}

impl Prospect {
    pub(crate) fn of(page: Rows<'_>, region: Region) -> Result<Option<Self>> {
        let is_inverted = context::is_mostly_ink(page, region);
        let bits = with_lanes!(_v => search::estimated_outline(page, region));
        let is_promising = search::is_promising(page, region, bits, is_inverted)?;
        Ok(is_promising.then_some(Self { region, is_inverted, bits }))
    }

    /// `grid` is of the section alone. Gives nothing if no glyph is worth placing.
    pub(crate) fn encode(&self, page: Rows<'_>, grid: Grid) -> Result<Option<CodedSection>> {
        page.with_polarity(self.region, self.is_inverted, |rows| self.encode_rows(rows, grid))?
    }

    fn encode_rows(&self, rows: Rows<'_>, grid: Grid) -> Result<Option<CodedSection>> {
        let Some(mut layer) = search::search(rows) else { return Ok(None) };
        layer.is_inverted = self.is_inverted;
        let section = Section::new(layer, grid);
        let encode_tile = |tile: usize| {
            let encode = |rows: Rows<'_>| with_lanes!(v => section.encode(v, tile, rows));
            section.has_glyphs(tile).then(|| rows.with_part(grid.tile(tile), encode)).transpose()
        };
        let (layer, tiles) = parallel::beside(
            || with_lanes!(v => search::arranged(&section.layer, grid.height).write(v)),
            || parallel::map((0..grid.tile_count()).collect(), encode_tile),
        );
        Ok(Some(CodedSection { layer, tiles: tiles.into_iter().collect::<Result<_>>()? }))
    }
}

impl CodedSection {
    /// Drops the tiles that are no shorter than `to_beat` says. Gives the bytes that the others
    /// save, unless the layer takes as many.
    pub(crate) fn keep_smaller(&mut self, to_beat: impl Iterator<Item = usize>) -> Option<usize> {
        let mut saved = 0;
        for (tile, length) in self.tiles.iter_mut().zip(to_beat) {
            tile.take_if(|data| data.len() >= length);
            saved += tile.as_ref().map_or(0, |data| length - data.len());
        }
        saved.checked_sub(self.layer.len() + ENTRY_BYTES)
    }
}
