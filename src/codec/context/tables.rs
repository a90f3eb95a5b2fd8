//! The built-in tables, which rank a chunk's 256 values by likelihood in each context.
//!
//! Contexts with like statistics share a state, so that the tables stay in the processor's cache.

use crate::codec::ranks::{Orders, Symbols};

pub(super) const STATES: usize = 256;
pub(super) const CONTEXTS: usize = 1 << 16;
const SIDE_BYTES: usize = CONTEXTS + STATES + 256 * STATES;

/// Part of the format: these bytes never change. `examples/learn_context.rs` makes them.
static BYTES: &[u8; 2 * SIDE_BYTES] = include_bytes!("model.bin");

/// One side's tables.
#[derive(Clone, Copy)]
pub(super) struct SideTables(&'static [u8; SIDE_BYTES]);

impl SideTables {
    pub(super) fn of(side: usize) -> Self {
        Self(&BYTES.as_chunks().0[side])
    }

    /// The encoder's table for a side.
    pub(super) fn symbols(side: usize) -> &'static Symbols {
        cfg_select! {
            // A module is downloaded, so it is better made when it is needed.
            target_family = "wasm" => {
                use std::sync::OnceLock;
                static SYMBOLS: [OnceLock<Box<Symbols>>; 2] = [const { OnceLock::new() }; _];
                let tables = Self::of(side);
                let make = || crate::codec::ranks::symbols(tables.orders(), tables.classes());
                SYMBOLS[side].get_or_init(make)
            }
            _ => {
                static SYMBOLS: &[u8; 2 * size_of::<Symbols>()] =
                    include_bytes!(concat!(env!("OUT_DIR"), "/context.bin"));
                &SYMBOLS.as_chunks().0.as_chunks().0.as_chunks().0[side]
            }
        }
    }

    /// Context 0, which is never busy, has a sparse state.
    #[inline(always)]
    pub(super) fn state(self, context: u16) -> u8 {
        self.0[usize::from(context)]
    }

    #[inline(always)]
    pub(super) fn classes(self) -> &'static [u8; STATES] {
        self.0[CONTEXTS..].first_chunk().expect("the size is checked when compiling")
    }

    #[inline(always)]
    pub(super) fn orders(self) -> &'static Orders {
        self.0[CONTEXTS + STATES..].as_chunks().0.first_chunk().expect("as above")
    }
}
