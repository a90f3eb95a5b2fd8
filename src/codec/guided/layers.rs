//! The layers of a page that is being read. Each is decoded when a tile first needs it, and dropped
//! after the last, so that a huge page holds only a few at a time.

use super::layer::Layer;
use super::pixels::Sequences;
use super::section::{Section, read_sequences};
use crate::base::parallel::{self, lock};
use crate::codec::grid::Grid;
use crate::codec::lanes::{Lanes, with_lanes};
use crate::{Error, Result};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, PoisonError};

const LOST: &str = "the glyphs that it needs are lost";

/// A section, or why it cannot be had.
type Decoded = std::result::Result<Arc<Section>, String>;

#[derive(Default)]
pub(crate) struct Layers(BTreeMap<usize, Slot>);

#[derive(Default)]
struct Slot {
    data: Option<Vec<u8>>,
    state: Mutex<State>,
    /// By the tile's index in the page.
    read_ahead: Mutex<BTreeMap<usize, Sequences>>,
}

#[derive(Default)]
struct State {
    tiles_left: usize,
    decoded: Option<Decoded>,
}

impl Layers {
    /// Notes that one more guided tile of a section is to be decoded.
    pub(crate) fn expect_tile(&mut self, section: usize) {
        let state = self.0.entry(section).or_default().state.get_mut();
        state.unwrap_or_else(PoisonError::into_inner).tiles_left += 1;
    }

    pub(crate) fn is_needed(&self, section: usize) -> bool {
        self.0.contains_key(&section)
    }

    pub(crate) fn add(&mut self, section: usize, data: &[u8]) {
        self.0.entry(section).or_default().data = Some(data.to_vec());
    }

    /// Fails unless the layer that a guided tile needs was added.
    pub(crate) fn check_present(&self, section: usize) -> Result<()> {
        let is_present = self.0.get(&section).is_some_and(|slot| slot.data.is_some());
        if is_present { Ok(()) } else { Err(Error::invalid(LOST)) }
    }

    /// The layers that were added, each with its section's number.
    #[cfg(feature = "inspect")]
    pub(crate) fn iter(&self) -> impl Iterator<Item = (usize, &[u8])> {
        self.0.iter().filter_map(|(&section, slot)| Some((section, slot.data.as_deref()?)))
    }

    /// A section's tiles all wait for its layer. So that no thread is idle meanwhile, this takes as
    /// many of these guided tiles as there are threads, and undoes their Huffman codes beside their
    /// layers' decoding. Any error is left for `decode_tile` to find again.
    pub(crate) fn read_ahead<'a>(
        &self,
        grid: Grid,
        tiles: impl Iterator<Item = (usize, &'a [u8])>,
    ) {
        let threads = parallel::thread_count();
        if threads == 1 {
            return;
        }
        let tiles = Vec::from_iter(tiles.take(threads));
        let sections =
            BTreeSet::from_iter(tiles.iter().map(|&(index, _)| grid.section_of(index).0));
        let decode_layer = |number| {
            // If it is locked, another thread has the layer in hand.
            if let Some(slot) = self.0.get(&number)
                && let Ok(mut state) = slot.state.try_lock()
            {
                state.decoded.get_or_insert_with(|| slot.decode(grid, number));
            }
        };
        let read_tile = |(index, data)| {
            if let Some(slot) = self.0.get(&grid.section_of(index).0)
                && let Ok(sequences) = with_lanes!(v => read_sequences(v, grid.tile(index), data))
            {
                lock(&slot.read_ahead).insert(index, sequences);
            }
        };
        if !tiles.is_empty() {
            parallel::beside(
                || parallel::map(tiles, read_tile),
                || parallel::map(Vec::from_iter(sections), decode_layer),
            );
        }
    }

    /// Decodes a guided tile into `bytes`, which must be zero. Leaves the padding to the caller.
    pub(crate) fn decode_tile(
        &self,
        grid: Grid,
        index: usize,
        data: &[u8],
        bytes: &mut [u8],
    ) -> Result<()> {
        let (number, tile) = grid.section_of(index);
        let slot = self.0.get(&number).ok_or_else(|| Error::invalid(LOST))?;
        let section = slot.take_section(grid, number).map_err(Error::invalid)?;
        let read_ahead = lock(&slot.read_ahead).remove(&index);
        with_lanes!(v => match read_ahead {
            Some(sequences) => section.draw_tile(v, tile, &sequences, bytes),
            None => section.decode(v, tile, data, bytes),
        })
    }
}

impl Slot {
    /// Counts one tile off.
    fn take_section(&self, grid: Grid, number: usize) -> Decoded {
        let mut state = lock(&self.state);
        let section = state.decoded.take().unwrap_or_else(|| self.decode(grid, number));
        state.tiles_left = state.tiles_left.saturating_sub(1);
        state.decoded = (state.tiles_left > 0).then(|| section.clone());
        section
    }

    fn decode(&self, grid: Grid, number: usize) -> Decoded {
        let data = self.data.as_ref().ok_or(LOST)?;
        let grid = grid.section_grid(number);
        match with_lanes!(v => Layer::read(v, data, [grid.width, grid.height])) {
            Ok((layer, _)) => Ok(Arc::new(Section::new(layer, grid))),
            Err(cause) => Err(format!("in the glyphs that it needs, {cause}")),
        }
    }
}
