//! The layers of a page that is being read. Each is decoded when a tile first needs it, and dropped
//! after the last, so that a huge page holds only a few at a time.

use super::layer::Layer;
use super::section::Section;
use crate::codec::grid::Grid;
use crate::codec::lanes::{Lanes, with_lanes};
use crate::{Error, Result};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

const LOST: &str = "the glyphs that it needs are lost";

#[derive(Default)]
pub(crate) struct Layers(BTreeMap<usize, Slot>);

#[derive(Default)]
struct Slot {
    data: Option<Vec<u8>>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    tiles_left: usize,
    decoded: Option<std::result::Result<Arc<Section>, String>>,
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

    /// Decodes a guided tile into `bytes`, which must be zero. Leaves the padding to the caller.
    pub(crate) fn decode_tile(
        &self,
        grid: Grid,
        index: usize,
        data: &[u8],
        bytes: &mut [u8],
    ) -> Result<()> {
        let (section, tile) = grid.section_of(index);
        let section = self.section(grid, section).map_err(Error::invalid)?;
        with_lanes!(v => section.decode(v, tile, data, bytes))
    }

    fn section(&self, grid: Grid, number: usize) -> std::result::Result<Arc<Section>, String> {
        let Some(Slot { data: Some(data), state }) = self.0.get(&number) else {
            return Err(LOST.into());
        };
        let decode = || {
            let grid = grid.section_grid(number);
            match with_lanes!(v => Layer::read(v, data, [grid.width, grid.height])) {
                Ok((layer, _)) => Ok(Arc::new(Section::new(layer, grid))),
                Err(cause) => Err(format!("in the glyphs that it needs, {cause}")),
            }
        };
        let mut state = state.lock().unwrap_or_else(PoisonError::into_inner);
        let section = state.decoded.take().unwrap_or_else(decode);
        state.tiles_left = state.tiles_left.saturating_sub(1);
        state.decoded = (state.tiles_left > 0).then(|| section.clone());
        section
    }
}
