//! Classes, buckets and streams, and the tables between chunks and ranks.

/// Few enough that a tile's tables stay near 1% of it, and its decoding tables in the cache.
pub(crate) const CLASSES: usize = 8;
pub(crate) const SPARSE: u8 = 0;
/// The symbols of a class's table: the buckets that hold ranks 0 to 255.
pub(in crate::codec) const BUCKETS: usize = 28;
/// With up to five extra bits, a word takes at most 20.
pub(in crate::codec) const LONGEST_BUCKET_WORD: u8 = 15;

/// Ranks are dealt round to the streams, because each word's end is known only after a table
/// look-up, and a processor can wait for four look-ups at once.
pub(in crate::codec) const STREAMS: usize = 4;

/// For each rank, each state's chunk. Likely ranks are few, so this way round they share the cache.
pub(in crate::codec) type Orders = [[u8; 256]; 256];

/// A rank and its class.
pub(in crate::codec) type Symbol = [u8; 2];

/// For each chunk and state.
pub(in crate::codec) type Symbols = [[Symbol; 256]; 256];

pub(in crate::codec) fn symbols(orders: &Orders, classes: &[u8; 256]) -> Box<Symbols> {
    let mut symbols = vec![[[0; 2]; 256]; 256];
    for (rank, chunks) in (0..=255).zip(orders) {
        for (state, (&chunk, &class)) in chunks.iter().zip(classes).enumerate() {
            symbols[usize::from(chunk)][state] = [rank, class];
        }
    }
    symbols.try_into().expect("the length is right")
}
