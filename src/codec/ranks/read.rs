//! From Huffman streams to chunks.
//!
//! Chunks are decoded a pass at a time, in three loops, because the processor overlaps short chains
//! of look-ups best: find each chunk's state and class, read each one's word, and then patch in the
//! misses. A sparse chunk reads an empty word and gets rank 0, so the second loop has no branch
//! on the class.

use super::codes::{ClassCodes, FAST_BITS, LONG};
use super::{CLASSES, Orders, STREAMS};
use crate::codec::byte_row::{ByteRow, COLUMN_SLOTS, SPARE_COLUMN};
use crate::codec::lanes::{Lanes, Pair, WIDTH};
use crate::codec::marks::{self, Mark};
use crate::huffman::BitReader;
use crate::{Error, Result};

/// So many fast words fit in the 57 bits of one load.
const ROUNDS_PER_LOAD: usize = 5;
/// The pairs in a vector.
const GROUP: usize = WIDTH / size_of::<Pair>();
/// Above any tile's data, and low enough that sums of bit positions fit in 32 bits.
const STREAM_BYTES_LIMIT: usize = 1 << 24;

/// A chunk's context, and its column.
type InContext = Pair;
/// A chunk's state as [`StateClasses`] gives it, and its column.
type InState = Pair;

/// For each state: where its class starts in the fast table, with the state in the low byte.
pub(crate) struct StateClasses([u16; 256]);

impl StateClasses {
    pub(crate) fn new(classes: &[u8; 256]) -> Self {
        Self(std::array::from_fn(|state| u16::from(classes[state]) << FAST_BITS | state as u16))
    }
}

/// Chunks to decode together: none may depend on another.
pub(crate) struct Pass {
    /// The caller fills this.
    pub(crate) chunks: [InContext; COLUMN_SLOTS + 2 * WIDTH],
    states: [InState; COLUMN_SLOTS + 2 * WIDTH],
    /// Those of `states` that are in the sparse class.
    sparse: [InState; COLUMN_SLOTS + GROUP],
}

impl Pass {
    pub(crate) fn new() -> Self {
        Self { chunks: [[0; 2]; _], states: [[0; 2]; _], sparse: [[0; 2]; _] }
    }
}

/// One sequence.
pub(crate) struct RankReader<'a> {
    misses: &'a [Mark],
    sparse_count: usize,
    /// Where each stream has got to, and where it ends, in bits.
    positions: [usize; STREAMS],
    ends: [usize; STREAMS],
    /// The number of ranks so far, which tells the next one's stream.
    rank_count: usize,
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
            length = next.filter(|&length| length < STREAM_BYTES_LIMIT).ok_or_else(wrong_length)?;
            (positions[stream], ends[stream]) = (8 * *offset, 8 * (*offset + length));
            *offset += length;
        }
        Ok(Self { misses, sparse_count: 0, positions, ends, rank_count: 0 })
    }

    /// Decodes the first `count` chunks of a pass. The state of context 0 must be sparse.
    #[inline(always)]
    pub(crate) fn decode(
        &mut self,
        v: impl Lanes,
        codebook: Codebook<'_>,
        Pass { chunks, states, sparse }: &mut Pass,
        count: usize,
        state: impl Fn(u16) -> u8,
        row: &mut ByteRow,
    ) {
        if count == 0 {
            return;
        }
        // Sparse chunks, which take no bits, fill the last group. They land in a spare column.
        chunks[count..][..GROUP].fill([0, SPARE_COLUMN as u16]);
        let padded = count.next_multiple_of(GROUP);
        let groups = states[..padded].as_chunks_mut::<GROUP>().0;
        v.apart(
            #[inline(always)]
            move || {
                for (group, chunks) in groups.iter_mut().zip(chunks.as_chunks::<GROUP>().0) {
                    for (slot, &[context, column]) in group.iter_mut().zip(chunks) {
                        *slot = [codebook.classes.0[usize::from(state(context))], column];
                    }
                }
                let rounds = groups.as_flattened()[..count.next_multiple_of(STREAMS)].as_chunks().0;
                self.read_words(codebook, rounds, row);
                self.rank_count += count;

                let mut sparse_count = 0;
                for group in &*groups {
                    let room = sparse[sparse_count % COLUMN_SLOTS..]
                        .first_chunk_mut()
                        .expect("there is room");
                    sparse_count += v.select(group, 1 << FAST_BITS, room);
                }
                let (first, mut misses) = (self.sparse_count, self.misses);
                let end = first + sparse_count - (padded - count);
                while let [miss, rest @ ..] = misses
                    && miss.position() < end
                {
                    let [state, column] = sparse[(miss.position() - first) % COLUMN_SLOTS];
                    row.set(
                        column.into(),
                        codebook.orders[usize::from(miss.value())][usize::from(state as u8)],
                    );
                    misses = rest;
                }
                (self.sparse_count, self.misses) = (end, misses);
            },
        );
    }

    /// Reads a word for each chunk, and sets it in the row. A round is one word from each stream.
    #[inline(always)]
    fn read_words(
        &mut self,
        codebook: Codebook<'_>,
        rounds: &[[InState; STREAMS]],
        row: &mut ByteRow,
    ) {
        let stream = |place: usize| Stream {
            start: self.positions[(self.rank_count + place) % STREAMS],
            bits: 1,
        };
        let (mut a, mut b, mut c, mut d) = (stream(0), stream(1), stream(2), stream(3));
        for rounds in rounds.chunks(ROUNDS_PER_LOAD) {
            for stream in [&mut a, &mut b, &mut c, &mut d] {
                *stream = Stream::at(codebook.streams, stream.position());
            }
            for round in rounds {
                a.read(codebook, &round[0], row);
                b.read(codebook, &round[1], row);
                c.read(codebook, &round[2], row);
                d.read(codebook, &round[3], row);
            }
        }
        for (place, stream) in [a, b, c, d].into_iter().enumerate() {
            self.positions[(self.rank_count + place) % STREAMS] = stream.position();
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
        Codebook { streams, codes, orders, .. }: Codebook<'_>,
        &[state, column]: &InState,
        row: &mut ByteRow,
    ) {
        let class = usize::from(state) & (CLASSES - 1) << FAST_BITS;
        let mut entry = codes.fast[class + (self.bits >> (64 - FAST_BITS)) as usize];
        if entry & LONG == 0 {
            self.bits = self.bits.wrapping_shl(entry.into());
        } else {
            let position = self.position();
            entry = codes.long_entry(class >> FAST_BITS, streams.peek_at(position));
            *self = Self::at(streams, position + usize::from(entry as u8));
        }
        row.set(column.into(), orders[usize::from(entry >> 8)][usize::from(state as u8)]);
    }
}

/// All that gives a sequence's bits their meaning.
#[derive(Clone, Copy)]
pub(crate) struct Codebook<'a> {
    pub(crate) streams: &'a BitReader<'a>,
    pub(crate) codes: &'a ClassCodes,
    pub(crate) classes: &'a StateClasses,
    pub(crate) orders: &'a Orders,
}

fn wrong_length() -> Error {
    Error::invalid("a tile's ranks do not match its chunks")
}
