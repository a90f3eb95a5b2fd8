//! Sequences of ranks. A chunk's *state* orders its 256 values by likelihood, and names the *class*
//! whose Huffman table codes the rank of the true value.
//!
//! A Huffman word takes at least a bit, which is too much where rank 0 is nearly sure. So class 0,
//! the *sparse* class, has no words: its few other ranks, the *misses*, are listed as marks.

mod codes;
mod read;
mod write;

pub(super) use codes::ClassCodes;
pub(super) use read::{Codebook, Pass, RankReader, StateClasses};
pub(super) use write::{RankWriter, write};

/// Few enough that a tile's tables stay near 1% of it, and its decoding tables in the cache.
pub(crate) const CLASSES: usize = 8;
pub(crate) const SPARSE: u8 = 0;
/// The symbols of a class's table: the buckets that hold ranks 0 to 255.
pub(super) const BUCKETS: usize = 28;
/// With up to five extra bits, a word takes at most 20.
pub(super) const LONGEST_BUCKET_WORD: u8 = 15;

/// Ranks are dealt round to the streams, because each word's end is known only after a table
/// look-up, and a processor can wait for four look-ups at once.
pub(super) const STREAMS: usize = 4;

/// For each rank, each state's chunk. Likely ranks are few, so this way round they share the cache.
pub(super) type Orders = [[u8; 256]; 256];

/// A rank and its class.
pub(super) type Symbol = [u8; 2];

/// For each chunk and state.
pub(super) type Symbols = [[Symbol; 256]; 256];

pub(super) fn symbols(orders: &Orders, classes: &[u8; 256]) -> Box<Symbols> {
    let mut symbols = vec![[[0; 2]; 256]; 256];
    for (rank, chunks) in (0..=255).zip(orders) {
        for (state, (&chunk, &class)) in chunks.iter().zip(classes).enumerate() {
            symbols[usize::from(chunk)][state] = [rank, class];
        }
    }
    symbols.try_into().expect("the length is right")
}
