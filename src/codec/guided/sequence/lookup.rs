//! Decoding a sequence's words, each with its extra bits in one step.

use super::symbols::{MEANINGS, Meaning};
use crate::huffman::{BitReader, Code};

/// Words up to this length decode in one look-up.
const FAST_BITS: u32 = 11;
/// So many fast words, with their extra bits, come from one load of 57 bits.
const WORDS_PER_LOAD: u32 = 3;
/// In the fast table: these bits only begin a word, or its extra bits are too many.
const LONG: u16 = 0x80;

/// An entry holds a symbol above the length of its word and extra bits together.
pub(super) struct Lookup {
    fast: [u16; 1 << FAST_BITS],
    /// The other words in order, as the top of 32 bits, with their entries.
    long: Vec<(u32, u16)>,
}

impl Lookup {
    pub(super) fn new(code: &Code) -> Box<Self> {
        let mut lookup = Box::new(Self { fast: [LONG; _], long: Vec::new() });
        for (symbol, word) in code.in_order() {
            let length = word.length + u32::from(MEANINGS[symbol].extra_bits);
            let entry = (symbol << 8) as u16 | length as u16;
            match FAST_BITS.checked_sub(word.length) {
                Some(spare) if length * WORDS_PER_LOAD <= 57 => {
                    lookup.fast[(word.bits << spare) as usize..][..1 << spare].fill(entry)
                }
                _ => lookup.long.push((word.bits.unbounded_shl(32 - word.length), entry)),
            }
        }
        lookup
    }

    /// Visits each value with its position. Gives whether the words end just past `length`.
    #[inline(always)]
    pub(super) fn read(
        &self,
        input: &mut BitReader<'_>,
        length: usize,
        mut visit: impl FnMut(usize, u8),
    ) -> bool {
        let (mut reader, mut next) = (input.clone(), 0);
        loop {
            let mut bits = reader.peek();
            for _ in 0..WORDS_PER_LOAD {
                let mut entry = self.fast[(bits >> (64 - FAST_BITS)) as usize];
                let is_long = entry & LONG != 0;
                if is_long {
                    bits = reader.peek();
                    entry = self.long_entry(bits);
                }
                let Meaning { first_run, first_value, value_bits, extra_bits } =
                    MEANINGS[usize::from(entry >> 8)];
                let extra = bits.rotate_left(entry.into()) & ((1 << extra_bits) - 1);
                bits = bits.wrapping_shl(entry.into());
                reader.skip(usize::from(entry as u8));
                next += usize::from(first_run) + (extra >> value_bits) as usize;
                if next >= length {
                    *input = reader;
                    return next == length;
                }
                visit(next, first_value.wrapping_add((extra & ((1 << value_bits) - 1)) as u8));
                next += 1;
                if is_long {
                    break;
                }
            }
        }
    }

    #[cold]
    #[inline(never)]
    fn long_entry(&self, bits: u64) -> u16 {
        // The tree is full, so the last word not above these bits is their prefix.
        self.long[self.long.partition_point(|&(word, _)| word <= (bits >> 32) as u32) - 1].1
    }
}
