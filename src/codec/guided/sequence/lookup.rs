//! Decoding a sequence's words, each with its extra bits in one step.

use super::symbols::{MEANINGS, Meaning};
use crate::codec::guided::lookup_table::{
    ENTRIES_AT, Entry, FAST_BITS, LONG, LookupTable, WORDS_AT, WORDS_PER_LOAD,
};
use crate::huffman::BitReader;

/// Visits each value with its position. Gives whether the words end just past `length`.
#[inline(always)]
pub(super) fn read(
    table: &LookupTable,
    input: &mut BitReader<'_>,
    length: usize,
    mut visit: impl FnMut(usize, u8),
) -> bool {
    let mut reader = input.clone();
    let mut next = 0;
    loop {
        let mut bits = reader.peek();
        for _ in 0..WORDS_PER_LOAD {
            let mut entry = table[(bits >> (64 - FAST_BITS)) as usize];
            let is_long = entry[0] & LONG != 0;
            if is_long {
                bits = reader.peek();
                entry = long_entry(table, bits);
            }
            let [taken, symbol] = entry;
            let Meaning { first_run, first_value, value_bits, extra_mask, value_mask, .. } =
                MEANINGS[usize::from(symbol)];
            let extra = bits.rotate_left(taken.into()) as u32 & extra_mask;
            bits = bits.wrapping_shl(taken.into());
            reader.skip(taken.into());
            next += usize::from(first_run) + (extra >> value_bits) as usize;
            if next >= length {
                *input = reader;
                return next == length;
            }
            visit(next, first_value.wrapping_add(extra as u8 & value_mask));
            next += 1;
            if is_long {
                break;
            }
        }
    }
}

#[cold]
#[inline(never)]
fn long_entry(table: &LookupTable, bits: u64) -> Entry {
    // The tree is full, so the last word not above these bits is their prefix.
    let is_not_above = |&word: &[u8; 2]| u16::from_be_bytes(word) <= (bits >> 48) as u16;
    table[ENTRIES_AT + table[WORDS_AT..ENTRIES_AT].partition_point(is_not_above) - 1]
}
