//! From Huffman streams to chunks.

use super::{BUCKETS, CALM, CLASSES, LONGEST_BUCKET_WORD, Orders, STREAMS};
use crate::codec::buckets;
use crate::codec::line::{COLUMN_SLOTS, ColumnList, Line};
use crate::codec::marks::{self, Mark};
use crate::huffman::{BitReader, table};
use crate::{Error, Result};

/// Words up to this length, extra bits included, decode in one look-up.
const FAST_BITS: u32 = 10;
/// So many fast words fit in the 57 bits of one load.
const ROUNDS_PER_LOAD: usize = 5;
/// In the fast table: these bits only begin a word.
const LONG: u16 = 0x80;

/// The classes' codes.
pub(crate) struct Tables {
    /// The rank above the word's length. A class with no table gives rank 0 for no bits.
    fast: [u16; CLASSES << FAST_BITS],
    /// Each class's words in order, as the top of 32 bits, less one. Spare places hold `MAX`.
    starts: [[u32; 32]; CLASSES],
    /// For each of those words: its length with the extra bits, and its bucket.
    buckets: [[(u8, u8); 32]; CLASSES],
}

impl Tables {
    #[inline(always)]
    pub(crate) fn read(input: &mut BitReader<'_>) -> Result<Self> {
        let mut tables =
            Self { fast: [0; _], starts: [[u32::MAX; _]; _], buckets: [[(0, 0); _]; _] };
        for class in 1..CLASSES {
            if input.get(1) == 1 {
                tables.read_class(input, class)?;
            }
        }
        Ok(tables)
    }

    fn read_class(&mut self, input: &mut BitReader<'_>, class: usize) -> Result<()> {
        let code = table::read(input, BUCKETS, LONGEST_BUCKET_WORD)?;
        let fast = &mut self.fast[class << FAST_BITS..][..1 << FAST_BITS];
        fast.fill(LONG);
        for (place, (bucket, word)) in code.in_order().enumerate() {
            let (bucket, start) = (bucket as u8, (u64::from(word.bits) << 32 >> word.length) as u32);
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
    #[inline(always)]
    fn long_entry(&self, class: usize, bits: u64) -> u16 {
        let top = (bits >> 32) as u32;
        let place = self.starts[class].iter().map(|&start| u32::from(top > start)).sum::<u32>();
        let (length, bucket) = self.buckets[class][place as usize % 32];
        let extra = (bits >> 32 >> (32 - length)) as u32 & ((1 << buckets::extra_bits(bucket)) - 1);
        ((buckets::first(bucket) | extra) << 8) as u16 | u16::from(length)
    }
}

/// One sequence.
pub(crate) struct RankReader<'a> {
    misses: &'a [Mark],
    calm_count: usize,
    /// Where each stream has got to, and where it ends, in bits. The next rank's stream is first.
    positions: [usize; STREAMS],
    ends: [usize; STREAMS],
    turn: usize,
}

impl<'a> RankReader<'a> {
    /// Reads the misses and stream lengths of a sequence of at most `most` ranks.
    /// Its streams start `offset` bytes after the first sequence's.
    #[inline(always)]
    pub(crate) fn read(
        input: &mut BitReader<'_>,
        misses: &'a mut Vec<Mark>,
        most: usize,
        offset: &mut usize,
    ) -> Result<Self> {
        marks::read(input, misses, most)?;
        let (mut positions, mut ends, mut length) = ([0; STREAMS], [0; STREAMS], 0usize);
        for stream in 0..STREAMS {
            let next = length.checked_add_signed(input.get_signed()? as isize);
            length = next.filter(|&length| length < 1 << 24).ok_or_else(wrong_length)?;
            (positions[stream], ends[stream]) = (8 * *offset, 8 * (*offset + length));
            *offset += length;
        }
        Ok(Self { misses, calm_count: 0, positions, ends, turn: 0 })
    }

    /// Decodes the chunks of the listed columns. The spare column's state must be calm.
    #[inline(always)]
    pub(crate) fn decode(
        &mut self,
        Source { streams, tables, classes, orders }: Source<'_>,
        columns: &mut ColumnList,
        state: impl Fn(usize) -> u8,
        calm: &mut [u16; COLUMN_SLOTS],
        chunks: &mut Line,
    ) {
        let count = columns.as_slice().len();
        let rounds = columns.padded::<STREAMS>();
        let mut positions: [usize; STREAMS] =
            std::array::from_fn(|i| self.positions[(self.turn + i) % STREAMS]);
        let mut calm_count = 0;
        for rounds in rounds.chunks(ROUNDS_PER_LOAD) {
            // The low bit moves up with each word, and so counts the bits used.
            let mut bits: [u64; STREAMS] = std::array::from_fn(|i| streams.peek_at(positions[i]) | 1);
            for round in rounds {
                for (stream, &column) in round.iter().enumerate() {
                    let state = usize::from(state(column.into()));
                    let class = usize::from(classes[state]) % CLASSES;
                    let index = (bits[stream] >> (64 - FAST_BITS)) as usize;
                    let mut entry = tables.fast[class << FAST_BITS | index];
                    if entry & LONG == 0 {
                        bits[stream] = bits[stream].wrapping_shl(entry.into());
                    } else {
                        std::hint::cold_path();
                        let position = positions[stream] + bits[stream].trailing_zeros() as usize;
                        entry = tables.long_entry(class, streams.peek_at(position));
                        positions[stream] = position + usize::from(entry as u8);
                        bits[stream] = streams.peek_at(positions[stream]) | 1;
                    }
                    chunks.set(column.into(), orders.as_flattened()[usize::from(entry & 0xFF00) | state]);
                    calm[calm_count % COLUMN_SLOTS] = column;
                    calm_count += usize::from(class == usize::from(CALM));
                }
            }
            for stream in 0..STREAMS {
                positions[stream] += bits[stream].trailing_zeros() as usize;
            }
        }
        for (i, position) in positions.into_iter().enumerate() {
            self.positions[(self.turn + i) % STREAMS] = position;
        }
        self.turn = (self.turn + count) % STREAMS;

        let first = self.calm_count;
        self.calm_count += calm_count - (rounds.len() * STREAMS - count);
        while let [miss, rest @ ..] = self.misses
            && miss.position() < self.calm_count
        {
            let column = usize::from(calm[(miss.position() - first) % COLUMN_SLOTS]);
            chunks.set(column, orders[usize::from(miss.value())][usize::from(state(column))]);
            self.misses = rest;
        }
    }

    /// Checks that everything was used.
    pub(crate) fn finish(&self) -> Result<()> {
        let is_done = self.positions.map(|position| position.next_multiple_of(8)) == self.ends;
        if is_done && self.misses.len() == 1 { Ok(()) } else { Err(wrong_length()) }
    }
}

/// All that gives a sequence's bits their meaning.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub(crate) streams: &'a BitReader<'a>,
    pub(crate) tables: &'a Tables,
    pub(crate) classes: &'a [u8; 256],
    pub(crate) orders: &'a Orders,
}

fn wrong_length() -> Error {
    Error::invalid("a tile's ranks do not match its chunks")
}
