//! The table that decodes a sequence's words. The build script compiles this file too, for the
//! stock codes, so it uses nothing else of the crate.

pub(crate) const BUCKETS: usize = 16;
/// A symbol is a value's bucket above a run's.
pub(crate) const SYMBOLS: usize = BUCKETS * BUCKETS;
pub(crate) const LONGEST_WORD: u8 = 16;
/// The last bucket holds any run that a tile has room for.
pub(crate) const RUN_EXTRA_BITS: [u32; BUCKETS] =
    [0, 0, 0, 0, 1, 1, 2, 2, 3, 4, 5, 6, 8, 10, 13, 24];
pub(crate) const VALUE_EXTRA_BITS: [u32; BUCKETS] =
    [0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 2, 3, 4, 5, 6, 7];

/// Words up to this length decode in one look-up.
pub(crate) const FAST_BITS: u32 = 11;
/// In place of a length: these bits only begin a word.
pub(crate) const LONG: u8 = 0x80;

/// The length of a word and its extra bits together, and its symbol.
pub(crate) type Entry = [u8; 2];

/// The parts of a table. First comes an entry for each value of the next `FAST_BITS`. Then come all
/// the words in order, as the top of 16 bits with the highest byte first; and then their entries.
pub(crate) const WORDS_AT: usize = 1 << FAST_BITS;
pub(crate) const ENTRIES_AT: usize = WORDS_AT + SYMBOLS;
pub(crate) type LookupTable = [[u8; 2]; ENTRIES_AT + SYMBOLS];

/// The lengths must be those of a full tree, or of a lone symbol.
pub(crate) fn lookup_table(lengths: &[u8]) -> LookupTable {
    let mut symbols = Vec::from_iter((0..SYMBOLS).filter(|&symbol| lengths[symbol] > 0));
    symbols.sort_by_key(|&symbol| lengths[symbol]);
    let mut table = [[LONG, 0]; _];
    let mut word = 0;
    for (place, &symbol) in symbols.iter().enumerate() {
        let length = if symbols.len() == 1 { 0 } else { u32::from(lengths[symbol]) };
        let whole = length + RUN_EXTRA_BITS[symbol % BUCKETS] + VALUE_EXTRA_BITS[symbol / BUCKETS];
        let entry: Entry = [whole as u8, symbol as u8];
        if length <= FAST_BITS {
            let first = word >> (u32::from(LONGEST_WORD) - FAST_BITS);
            table[first..][..1 << (FAST_BITS - length)].fill(entry);
        }
        // The last word also fills the places of the unused symbols.
        let count = if place + 1 == symbols.len() { SYMBOLS - place } else { 1 };
        table[WORDS_AT + place..][..count].fill((word as u16).to_be_bytes());
        table[ENTRIES_AT + place..][..count].fill(entry);
        word += 1 << (u32::from(LONGEST_WORD) - length);
    }
    table
}
