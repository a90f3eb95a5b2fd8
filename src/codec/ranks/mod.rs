//! Sequences of ranks. A chunk's *state* orders its 256 values by likelihood, and names the *class*
//! whose Huffman table codes the rank of the true value.
//!
//! A Huffman word takes at least a bit, which is too much where rank 0 is nearly sure. So class 0,
//! the *sparse* class, has no words: its few other ranks, the *misses*, are listed as marks.

mod alphabet;
mod codes;
mod read;
mod symbols;
mod write;

pub(super) use alphabet::*;
pub(super) use codes::ClassCodes;
pub(super) use read::{Codebook, Pass, RankReader, StateClasses};
pub(super) use symbols::{Orders, Symbol, Symbols, symbols};
pub(super) use write::{RankWriter, write};
