//! Mending tiles and layers, and choosing among their fixes by the checksums of the pixels.

use super::draft::{Doubt, Draft};
use super::odds::{MOST_TRIALS, widest_burst};
use super::span::Copies;
use crate::codec::grid::Grid;
use crate::container::packed_page::MODEL_IS_LOST;
use crate::container::page_record::TileEntry;
use crate::salvage::{self, Finding};
use crate::{Limits, Reader, Result};
use std::collections::{BTreeMap, BTreeSet};
use std::io::Seek;

pub(super) fn is_sound(copies: &Copies, start: u64, entry: TileEntry) -> Result<bool> {
    let data = copies.own(start, entry.length as usize)?;
    Ok(data.len() == entry.length as usize && crc32fast::hash(&data) == entry.data_crc)
}

pub(super) fn mend(copies: &Copies, start: u64, entry: TileEntry) -> Result<Option<Doubt>> {
    let Some(span) = copies.span(start, entry.length as usize)? else { return Ok(None) };
    let fixes = match span.merged(entry.data_crc) {
        Some(fix) => vec![fix],
        None => {
            let corrections = span.corrections(entry.data_crc, widest_burst(span.own.len()));
            corrections.into_iter().map(|correction| correction.fix).collect()
        }
    };
    Ok((!fixes.is_empty()).then(|| Doubt::new(span.range(), fixes)))
}

/// The tiles and layers of one page that have several fixes.
pub(super) struct Choices {
    pub grid: Grid,
    /// Places among the draft's doubts, by the tile's index. A layer's index is its section's
    /// number plus the number of tiles.
    pub doubts: BTreeMap<usize, usize>,
}

/// Tries fixes until these pages decode, or it is plain that they will not.
pub(super) fn choose(
    draft: &mut Draft,
    pages: &BTreeMap<u32, Choices>,
    limits: Limits,
) -> Result<()> {
    let mut open: BTreeSet<u32> = pages.keys().copied().collect();
    for _ in 0..MOST_TRIALS {
        if open.is_empty() {
            break;
        }
        let wanted = std::mem::take(&mut open);
        draft.rewind()?;
        let reader = Reader::seekable(&mut *draft).limits(limits);
        let findings = salvage::check(reader.select(move |index| wanted.contains(&index)));
        let mut suspects = BTreeSet::new();
        for finding in findings {
            let Finding::Page { index, lost, .. } = finding? else { continue };
            let Some(Choices { grid, doubts }) = pages.get(&index) else { continue };
            open.extend((!lost.is_empty()).then_some(index));
            for tile in lost.iter().filter(|tile| tile.cause != MODEL_IS_LOST) {
                let layer = grid.tile_count() + grid.section_of(tile.index).0;
                let parts = [tile.index, layer].into_iter().filter_map(|part| doubts.get(&part));
                suspects.insert(parts.copied().collect::<Vec<usize>>());
            }
        }
        if suspects.is_empty() || !suspects.iter().all(|doubts| draft.try_others(doubts)) {
            break;
        }
    }
    Ok(())
}
