//! The classes' Huffman codes, laid out for decoding.
//!
//! A bucket's word and its extra bits are taken as one longer word, so that a single look-up gives
//! the rank itself.

use super::alphabet::{BUCKETS, CLASSES, LONGEST_BUCKET_WORD};
use crate::Result;
use crate::codec::buckets;
use crate::huffman::{BitReader, table};

/// Words up to this length, extra bits included, decode in one look-up. The tables of all the
/// classes then take half of a small first-level cache.
pub(super) const FAST_BITS: u32 = 10;
/// In place of a length: these bits only begin a word. The high byte is then the place of the
/// first word that begins so.
pub(super) const LONG: u16 = 0x80;
/// Room for every bucket, and a spare place that ends a search.
const PLACES: usize = BUCKETS + 1;

/// A rank in the high byte, and the length of its word in the low one.
pub(super) type Entry = u16;

pub(crate) struct ClassCodes {
    /// By class, then by the next bits. A class with no table gives rank 0 for no bits.
    fast: [Entry; CLASSES << FAST_BITS],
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
        for (place, (bucket, word)) in code.in_order().enumerate() {
            let bucket = bucket as u8;
            let start = (u64::from(word.bits) << 32 >> word.length) as u32;
            let length = word.length + buckets::extra_bits(bucket);
            if place > 0 {
                self.starts[class][place] = start - 1;
            }
            self.buckets[class][place] = (length as u8, bucket);
            let first = (start >> (32 - FAST_BITS)) as usize;
            if let Some(spare) = FAST_BITS.checked_sub(length) {
                let entries = fast[first..].chunks_mut(1 << spare);
                for (entries, rank) in entries.zip(buckets::numbers(bucket)) {
                    entries.fill((rank << 8) as u16 | length as u16);
                }
            } else if start << FAST_BITS == 0 {
                let count = 1 << FAST_BITS.saturating_sub(word.length);
                fast[first..][..count].fill((place << 8) as u16 | LONG);
            }
        }
        Ok(())
    }

    /// The entry for the word at the top of `bits`, unless it is marked `LONG`.
    /// Of `class_start`, the bits below `FAST_BITS` are ignored.
    #[inline(always)]
    pub(super) fn fast_entry(&self, class_start: u16, bits: u64) -> Entry {
        let start = usize::from(class_start) & (CLASSES - 1) << FAST_BITS;
        self.fast[start + (bits >> (64 - FAST_BITS)) as usize]
    }

    /// The entry for the word at the top of `bits`, if the fast one is marked `LONG`.
    #[inline(always)]
    pub(super) fn long_entry(&self, class_start: u16, bits: u64) -> Entry {
        let class = usize::from(class_start >> FAST_BITS);
        let top = (bits >> 32) as u32;
        let mut place = usize::from(self.fast_entry(class_start, bits) >> 8);
        while top > self.starts[class][place + 1] {
            place += 1;
        }
        let (length, bucket) = self.buckets[class][place];
        let extra = (bits >> 32 >> (32 - length)) as u32 & ((1 << buckets::extra_bits(bucket)) - 1);
        ((buckets::first(bucket) | extra) << 8) as u16 | u16::from(length)
    }
}
