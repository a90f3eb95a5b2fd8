//! Table-driven decoding.

use super::limits::{FAST_LENGTH, MAX_LENGTH};
use super::{BitReader, Code};

/// In the fast table: these bits only begin a word.
const LONG: u32 = 0x80;

/// An entry holds a word's length in its low byte, and the symbol above that.
pub(crate) struct Decoder {
    fast: [u32; 1 << FAST_LENGTH],
    /// Longer words, padded to `MAX_LENGTH` and in order, with their entries.
    long: Vec<(u32, u32)>,
}

impl Decoder {
    #[inline]
    pub(crate) fn new(code: &Code) -> Self {
        let mut decoder = Self { fast: [LONG; 1 << FAST_LENGTH], long: Vec::new() };
        let symbols = code.words().iter().zip(code.lengths()).zip(0u32..);
        for ((word, _), symbol) in symbols.filter(|((_, listed), _)| **listed > 0) {
            let entry = symbol << 8 | word.length;
            match u32::from(FAST_LENGTH).checked_sub(word.length) {
                Some(spare) => {
                    decoder.fast[(word.bits << spare) as usize..][..1 << spare].fill(entry)
                }
                None => {
                    decoder.long.push((word.bits << (u32::from(MAX_LENGTH) - word.length), entry))
                }
            }
        }
        decoder.long.sort_unstable();
        decoder
    }

    /// The entry for the word at the top of `bits`, in a code with no long words.
    #[inline(always)]
    pub(super) fn fast_entry(&self, bits: u64) -> u32 {
        self.fast[(bits >> (64 - FAST_LENGTH)) as usize]
    }

    #[inline]
    pub(crate) fn read(&self, input: &mut BitReader<'_>) -> u16 {
        let bits = input.peek();
        let mut entry = self.fast_entry(bits);
        if entry == LONG {
            // The tree is full, so the last word not above these bits is their prefix.
            let padded = (bits >> (64 - MAX_LENGTH)) as u32;
            entry = self.long[self.long.partition_point(|&(word, _)| word <= padded) - 1].1;
        }
        input.skip(usize::from(entry as u8));
        (entry >> 8) as u16
    }
}
