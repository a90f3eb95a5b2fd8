//! The built-in tables, which rank a chunk's 256 values by likelihood in each context.
//!
//! Contexts with like statistics share a state, so that the tables stay in the processor's cache.

use super::strip::Side;
use std::sync::LazyLock;

pub(super) const STATES: usize = 256;
pub(super) const BUSY_CONTEXTS: usize = 1 << 16;
pub(super) const CONTEXTS: usize = BUSY_CONTEXTS + 512;
const SIDE_BYTES: usize = CONTEXTS + STATES + STATES * 256;

/// Part of the format: these bytes never change. `examples/learn_context.rs` makes them.
pub(super) static BYTES: &[u8; 2 * SIDE_BYTES] = include_bytes!("model.bin");

/// One side's tables.
#[derive(Clone, Copy)]
pub(super) struct Model {
    pub(super) states: &'static [u8; CONTEXTS],
    pub(super) classes: &'static [u8; STATES],
    /// For each state: chunks by rank when decoding, ranks by chunk when encoding.
    pub(super) maps: &'static [[u8; 256]; STATES],
}

impl Model {
    pub(super) fn for_decoding(side: Side) -> Self {
        let bytes = &BYTES[side as usize * SIDE_BYTES..];
        let (states, rest) = bytes.split_first_chunk().expect("the size is checked when compiling");
        let (classes, rest) = rest.split_first_chunk().expect("as above");
        Self { states, classes, maps: rest.as_chunks().0.first_chunk().expect("as above") }
    }

    pub(super) fn for_encoding(side: Side) -> Self {
        static RANKS: LazyLock<Vec<[u8; 256]>> = LazyLock::new(|| {
            let orders = [Side::Left, Side::Right].map(|side| Model::for_decoding(side).maps);
            orders.into_iter().flatten().map(inverse).collect()
        });
        let maps = RANKS[side as usize * STATES..].first_chunk().expect("each side has its states");
        Self { maps, ..Self::for_decoding(side) }
    }

    /// A context's class, and its map between chunks and ranks.
    #[inline(always)]
    pub(super) fn look_up(self, context: usize) -> (u8, &'static [u8; 256]) {
        let state = usize::from(self.states[context]);
        (self.classes[state], &self.maps[state])
    }
}

/// The context of a surprise: the colour around it, and the previous chunk of its side.
#[inline(always)]
pub(super) fn surprise_context(color: u8, previous: u8) -> usize {
    BUSY_CONTEXTS + (usize::from(color & 1) << 8 | usize::from(previous))
}

fn inverse(order: &[u8; 256]) -> [u8; 256] {
    let mut ranks = [0; 256];
    order.iter().zip(0..=255).for_each(|(&chunk, rank)| ranks[usize::from(chunk)] = rank);
    ranks
}
