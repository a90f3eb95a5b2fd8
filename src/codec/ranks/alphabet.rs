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
