//! The classes' Huffman codes, laid out for decoding.
//!
//! A bucket's word and its extra bits are taken as one longer word, so that a single look-up gives
//! the rank itself.

use super::{BUCKETS, CLASSES, LONGEST_BUCKET_WORD};
use crate::Result;
use crate::codec::buckets;
use crate::huffman::{BitReader, table};

/// Words up to this length, extra bits included, decode in one look-up. The tables of all the
/// classes then take half of a small first-level cache.
pub(super) const FAST_BITS: u32 = 10;
/// In place of a length: these bits only begin a word.
pub(super) const LONG: u16 = 0x80;
/// A power of two with room for every bucket, so that searches have a fixed length.
const PLACES: usize = BUCKETS.next_power_of_two();

/// A rank in the high byte, and the length of its word in the low one.
pub(super) type Entry = u16;

pub(crate) struct ClassCodes {
    /// By class, then by the next bits. A class with no table gives rank 0 for no bits.
    pub(super) fast: [Entry; CLASSES << FAST_BITS],
    /// Each class's words in order, as the top of 32 bits, less one. Spare places hold `MAX`.
    starts: [[u32; PLACES]; CLASSES],
    /// For each of those words: its length with the extra bits, and its bucket.
    buckets: [[(u8, u8); PLACES]; CLASSES],
}

impl ClassCodes {
    pub(crate) fn read(input: &mut BitReader<'_>) -> Result<Self> {
        let mut codes =
            Self { fast: [0; _], starts: [[u32::MAX; _]; _], buckets: [[(0, 0); _]; _] };
        for class in 1..CLASSES {
            if input.get(1) == 1 {
                codes.read_class(input, class)?;
            }
        }
        Ok(codes)
    }

    fn read_class(&mut self, input: &mut BitReader<'_>, class: usize) -> Result<()> {
        let code = table::read(input, BUCKETS, LONGEST_BUCKET_WORD)?;
        let fast = &mut self.fast[class << FAST_BITS..][..1 << FAST_BITS];
        fast.fill(LONG);
        for (place, (bucket, word)) in code.in_order().enumerate() {
            let (bucket, start) =
                (bucket as u8, (u64::from(word.bits) << 32 >> word.length) as u32);
            let length = word.length + buckets::extra_bits(bucket);
            if place > 0 {
                self.starts[class][place] = start - 1;
            }
            self.buckets[class][place] = (length as u8, bucket);
            if let Some(spare) = FAST_BITS.checked_sub(length) {
                let entries = fast[(start >> (32 - FAST_BITS)) as usize..].chunks_mut(1 << spare);
                for (entries, rank) in entries.zip(buckets::numbers(bucket)) {
                    entries.fill((rank << 8) as u16 | length as u16);
                }
            }
        }
        Ok(())
    }

    /// The entry for any word at the top of `bits`.
    #[cold]
    #[inline(never)]
    pub(super) fn long_entry(&self, class: usize, bits: u64) -> Entry {
        let top = (bits >> 32) as u32;
        let place = self.starts[class].iter().map(|&start| u32::from(top > start)).sum::<u32>();
        let (length, bucket) = self.buckets[class][place as usize % PLACES];
        let extra = (bits >> 32 >> (32 - length)) as u32 & ((1 << buckets::extra_bits(bucket)) - 1);
        ((buckets::first(bucket) | extra) << 8) as u16 | u16::from(length)
    }
}
