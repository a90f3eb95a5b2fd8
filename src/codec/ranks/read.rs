//! From Huffman streams to chunks.

use super::{BUCKETS, CLASSES, LONGEST_BUCKET_WORD, Orders, STREAMS};
use crate::codec::buckets;
use crate::codec::lanes::{Lanes, Pair, WIDTH};
use crate::codec::line::{COLUMN_SLOTS, Line, SPARE_COLUMN};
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
    fn long_entry(&self, class: usize, bits: u64) -> u16 {
        let top = (bits >> 32) as u32;
        let place = self.starts[class].iter().map(|&start| u32::from(top > start)).sum::<u32>();
        let (length, bucket) = self.buckets[class][place as usize % 32];
        let extra = (bits >> 32 >> (32 - length)) as u32 & ((1 << buckets::extra_bits(bucket)) - 1);
        ((buckets::first(bucket) | extra) << 8) as u16 | u16::from(length)
    }
}

/// For each state, where its class starts in the fast table.
pub(crate) struct Classes([u16; 256]);

impl Classes {
    pub(crate) fn new(classes: &[u8; 256]) -> Self {
        Self(std::array::from_fn(|state| u16::from(classes[state]) << FAST_BITS | state as u16))
    }
}

/// Chunks to decode together: none may depend on another.
pub(crate) struct Pass {
    /// Each chunk's context and column.
    pub(crate) keys: [Pair; COLUMN_SLOTS + 2 * WIDTH],
    calm: [Pair; COLUMN_SLOTS + 8],
}

impl Pass {
    pub(crate) fn new() -> Self {
        Self { keys: [[0; 2]; _], calm: [[0; 2]; _] }
    }
}

/// One sequence.
pub(crate) struct RankReader<'a> {
    misses: &'a [Mark],
    calm_count: usize,
    /// Where each stream has got to, and where it ends, in bits.
    positions: [usize; STREAMS],
    ends: [usize; STREAMS],
    /// The number of ranks so far, which tells whose turn it is.
    turn: usize,
}

impl<'a> RankReader<'a> {
    /// Reads the misses and stream lengths of a sequence of at most `most` ranks.
    /// Its streams start `offset` bytes after the first sequence's.
    pub(crate) fn read(
        v: impl Lanes,
        input: &mut BitReader<'_>,
        misses: &'a mut Vec<Mark>,
        most: usize,
        offset: &mut usize,
    ) -> Result<Self> {
        marks::read(v, input, misses, most)?;
        let (mut positions, mut ends, mut length) = ([0; STREAMS], [0; STREAMS], 0usize);
        for stream in 0..STREAMS {
            let next = length.checked_add_signed(input.get_signed()? as isize);
            length = next.filter(|&length| length < 1 << 24).ok_or_else(wrong_length)?;
            (positions[stream], ends[stream]) = (8 * *offset, 8 * (*offset + length));
            *offset += length;
        }
        Ok(Self { misses, calm_count: 0, positions, ends, turn: 0 })
    }

    /// Decodes the first `count` chunks of a pass. The state of context 0 must be calm.
    #[inline(always)]
    pub(crate) fn decode(
        &mut self,
        v: impl Lanes,
        source: Source<'_>,
        Pass { keys, calm }: &mut Pass,
        count: usize,
        state: impl Fn(u16) -> u8,
        chunks: &mut Line,
    ) {
        if count == 0 {
            return;
        }
        // Calm chunks, which take no bits, fill the last group. They land in a spare column.
        keys[count..][..8].fill([0, SPARE_COLUMN as u16]);
        let groups = keys[..count.next_multiple_of(8)].as_chunks_mut::<8>().0;
        v.apart(
            #[inline(always)]
            move || {
                // A loop of its own, because the processor overlaps short chains of look-ups best.
                for group in &mut *groups {
                    group
                        .iter_mut()
                        .for_each(|key| key[0] = source.classes.0[usize::from(state(key[0]))]);
                }
                let rounds = groups.as_flattened()[..count.next_multiple_of(STREAMS)].as_chunks().0;
                self.read_words(source, rounds, chunks);
                self.turn += count;

                let mut calm_count = 0;
                for group in &*groups {
                    let room =
                        calm[calm_count % COLUMN_SLOTS..].first_chunk_mut().expect("there is room");
                    calm_count += v.select(group, 1 << FAST_BITS, room);
                }
                let (first, mut misses) = (self.calm_count, self.misses);
                let end = first + calm_count - (8 * groups.len() - count);
                while let [miss, rest @ ..] = misses
                    && miss.position() < end
                {
                    let [state, column] = calm[(miss.position() - first) % COLUMN_SLOTS];
                    chunks.set(
                        column.into(),
                        source.orders[usize::from(miss.value())][usize::from(state as u8)],
                    );
                    misses = rest;
                }
                (self.calm_count, self.misses) = (end, misses);
            },
        );
    }

    /// Sets the chunks whose classes, states and columns are in `rounds`.
    #[inline(always)]
    fn read_words(&mut self, source: Source<'_>, rounds: &[[Pair; STREAMS]], chunks: &mut Line) {
        let stream =
            |turn: usize| Stream { start: self.positions[(self.turn + turn) % STREAMS], bits: 1 };
        let (mut a, mut b, mut c, mut d) = (stream(0), stream(1), stream(2), stream(3));
        for rounds in rounds.chunks(ROUNDS_PER_LOAD) {
            for stream in [&mut a, &mut b, &mut c, &mut d] {
                *stream = Stream::at(source.streams, stream.position());
            }
            for keys in rounds {
                a.read(source, &keys[0], chunks);
                b.read(source, &keys[1], chunks);
                c.read(source, &keys[2], chunks);
                d.read(source, &keys[3], chunks);
            }
        }
        for (turn, stream) in [a, b, c, d].into_iter().enumerate() {
            self.positions[(self.turn + turn) % STREAMS] = stream.position();
        }
    }

    /// Checks that everything was used.
    pub(crate) fn finish(&self) -> Result<()> {
        let is_done = self.positions.map(|position| position.next_multiple_of(8)) == self.ends;
        if is_done && self.misses.len() == 1 { Ok(()) } else { Err(wrong_length()) }
    }
}

#[derive(Clone, Copy)]
struct Stream {
    /// Where `bits` was loaded from.
    start: usize,
    /// The next bits. A marker below them moves up with each word, and so counts the bits used.
    bits: u64,
}

impl Stream {
    #[inline(always)]
    fn position(self) -> usize {
        self.start + self.bits.trailing_zeros() as usize
    }

    #[inline(always)]
    fn at(input: &BitReader<'_>, start: usize) -> Self {
        Self { start, bits: input.peek_at(start) | 1 }
    }

    #[inline(always)]
    fn read(
        &mut self,
        Source { streams, tables, orders, .. }: Source<'_>,
        key: &Pair,
        chunks: &mut Line,
    ) {
        let class = usize::from(key[0]) & (CLASSES - 1) << FAST_BITS;
        let mut entry = tables.fast[class + (self.bits >> (64 - FAST_BITS)) as usize];
        if entry & LONG == 0 {
            self.bits = self.bits.wrapping_shl(entry.into());
        } else {
            let position = self.position();
            entry = tables.long_entry(class >> FAST_BITS, streams.peek_at(position));
            *self = Self::at(streams, position + usize::from(entry as u8));
        }
        chunks.set(key[1].into(), orders[usize::from(entry >> 8)][usize::from(key[0] as u8)]);
    }
}

/// All that gives a sequence's bits their meaning.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub(crate) streams: &'a BitReader<'a>,
    pub(crate) tables: &'a Tables,
    pub(crate) classes: &'a Classes,
    pub(crate) orders: &'a Orders,
}

fn wrong_length() -> Error {
    Error::invalid("a tile's ranks do not match its chunks")
}
