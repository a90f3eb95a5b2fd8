//! Decoding a sequence's words, each with its extra bits in one step.

use super::symbols::{MEANINGS, Meaning};
use crate::codec::guided::lookup_table::{
    ENTRIES_AT, Entry, FAST_BITS, LONG, LookupTable, WORDS_AT,
};
use crate::huffman::BitReader;

const WORDS_PER_LOAD: u32 = 3;
/// After three words of so many bits, one load of 57 still holds the next word's `FAST_BITS`.
const MOST_USUAL_BITS: u8 = ((57 - FAST_BITS) / WORDS_PER_LOAD) as u8;
/// A shorter sequence uses too little of its table for `fetch` to pay.
const LEAST_LENGTH_TO_FETCH: usize = 64;
const CACHE_LINE: usize = 64;

/// Brings a table into the cache all at once. Each word would otherwise wait for its own line.
#[inline(always)]
pub(super) fn fetch(table: &LookupTable, length: usize) {
    if length >= LEAST_LENGTH_TO_FETCH {
        let lines = table[..WORDS_AT].as_flattened().iter().step_by(CACHE_LINE);
        std::hint::black_box(lines.fold(0, |any, byte| any | byte));
    }
}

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
    let slot_of = |bits: u64| (bits >> (64 - FAST_BITS)) as usize;
    let mut slot = slot_of(reader.peek());
    loop {
        // The first look-up does not wait for this load, since its slot is known already.
        let mut bits = reader.peek();
        for _ in 0..WORDS_PER_LOAD {
            let mut taken = table[slot][0];
            let mut symbol = table[slot][1];
            let is_unusual = taken > MOST_USUAL_BITS;
            if is_unusual {
                bits = reader.peek();
                if taken == LONG {
                    [taken, symbol] = long_entry(table, bits);
                }
            }
            let Meaning { first_run, first_value, value_bits, extra_mask, value_mask, .. } =
                MEANINGS[usize::from(symbol)];
            let extra = bits.rotate_left(taken.into()) as u32 & extra_mask;
            bits = bits.wrapping_shl(taken.into());
            slot = slot_of(bits);
            reader.skip(taken.into());
            next += usize::from(first_run) + (extra >> value_bits) as usize;
            if next >= length {
                *input = reader;
                return next == length;
            }
            visit(next, first_value.wrapping_add(extra as u8 & value_mask));
            next += 1;
            if is_unusual {
                slot = slot_of(reader.peek());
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
