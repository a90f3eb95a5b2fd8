//! From Huffman streams to chunks.
//!
//! Chunks are decoded a pass at a time, in three loops, because the processor overlaps short chains
//! of look-ups best: find each chunk's state and class, read each one's word, and then patch in the
//! misses. A sparse chunk reads an empty word and gets rank 0, so the second loop has no branch
//! on the class.

use super::alphabet::STREAMS;
use super::codes::{ClassCodes, Entry, FAST_BITS, LONG};
use super::symbols::Orders;
use crate::codec::byte_row::{ByteRow, SPARE_COLUMN};
use crate::codec::lanes::{Lanes, Pair, WIDTH};
use crate::codec::marks::{self, Mark};
use crate::huffman::BitReader;
use crate::{Error, Result};

/// Each stream's fast words for so many groups fit in the 57 bits of one load.
const GROUPS_PER_LOAD: usize = 2;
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

    /// Turns [`InContext`] into [`InState`]. It is done in place, which spares moving the columns.
    #[inline(always)]
    fn resolve<'a>(
        &self,
        groups: &'a mut [[InContext; GROUP]],
        state: impl Fn(u16) -> u8,
    ) -> &'a [[InState; GROUP]] {
        for group in &mut *groups {
            for [context, _] in group {
                *context = self.0[usize::from(state(*context))];
            }
        }
        groups
    }
}

/// Chunks to decode together: none may depend on another.
pub(crate) struct Pass {
    /// The caller fills this.
    pub(crate) chunks: Vec<InContext>,
    /// Those that turn out to be in the sparse class.
    sparse: Vec<InState>,
}

impl Pass {
    /// For up to so many chunks, and the vectors that reach past the last.
    pub(crate) fn new(most: usize) -> Self {
        Self { chunks: vec![[0; 2]; most + WIDTH], sparse: vec![[0; 2]; most + 2 * GROUP] }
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
        let mut positions = [0; STREAMS];
        let mut ends = [0; STREAMS];
        let mut length = 0usize;
        for stream in 0..STREAMS {
            let next = length.checked_add_signed(input.get_signed()? as isize);
            length = next.filter(|&length| length < STREAM_BYTES_LIMIT).ok_or_else(wrong_length)?;
            positions[stream] = 8 * *offset;
            ends[stream] = 8 * (*offset + length);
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
        Pass { chunks, sparse }: &mut Pass,
        count: usize,
        state: impl Fn(u16) -> u8,
        row: &mut ByteRow,
    ) {
        if count == 0 {
            return;
        }
        let sparse = &mut **sparse;
        // Sparse chunks, which take no bits, fill the last group. They land in a spare column.
        chunks[count..][..GROUP].fill([0, SPARE_COLUMN as u16]);
        let padded = count.next_multiple_of(GROUP);
        let groups = chunks[..padded].as_chunks_mut::<GROUP>().0;
        v.apart(
            #[inline(always)]
            move || {
                let groups = codebook.classes.resolve(groups, state);
                let sparse_count = self.read_words(v, codebook, groups, sparse, row);
                self.rank_count += count;

                let first = self.sparse_count;
                let mut misses = self.misses;
                let end = first + sparse_count - (padded - count);
                while let [miss, rest @ ..] = misses
                    && miss.position() < end
                {
                    let [state, column] = sparse[miss.position() - first];
                    row.set(
                        column.into(),
                        codebook.orders[usize::from(miss.value())][usize::from(state as u8)],
                    );
                    misses = rest;
                }
                self.sparse_count = end;
                self.misses = misses;
            },
        );
    }

    /// Reads a word for each chunk, and sets it in the row. Lists and counts the sparse chunks.
    /// A round is one word from each stream.
    #[inline(always)]
    fn read_words(
        &mut self,
        v: impl Lanes,
        codebook: Codebook<'_>,
        groups: &[[InState; GROUP]],
        sparse: &mut [InState],
        row: &mut ByteRow,
    ) -> usize {
        let mut sparse_count = 0;
        let first = self.rank_count;
        let mut starts = [0, 1, 2, 3].map(|place| self.positions[(first + place) % STREAMS]);
        let streams = codebook.streams.clone();
        for groups in groups.chunks(GROUPS_PER_LOAD) {
            let mut a = NextBits::at(&streams, starts[0]);
            let mut b = NextBits::at(&streams, starts[1]);
            let mut c = NextBits::at(&streams, starts[2]);
            let mut d = NextBits::at(&streams, starts[3]);
            for group in groups {
                let room = sparse[sparse_count..].first_chunk_mut().expect("there is room");
                sparse_count += v.select(group, 1 << FAST_BITS, room);
                for round in group.as_chunks::<STREAMS>().0 {
                    a.read(codebook, &mut starts[0], &round[0], row);
                    b.read(codebook, &mut starts[1], &round[1], row);
                    c.read(codebook, &mut starts[2], &round[2], row);
                    d.read(codebook, &mut starts[3], &round[3], row);
                }
            }
            for (start, next_bits) in starts.iter_mut().zip([a, b, c, d]) {
                *start += next_bits.used();
            }
        }
        for (place, start) in starts.into_iter().enumerate() {
            self.positions[(first + place) % STREAMS] = start;
        }
        sparse_count
    }

    /// Checks that everything was used.
    pub(crate) fn finish(&self) -> Result<()> {
        let is_done = self.positions.map(|position| position.next_multiple_of(8)) == self.ends;
        if is_done && self.misses.len() == 1 { Ok(()) } else { Err(wrong_length()) }
    }
}

/// A stream's next bits. A marker below them moves up with each word, and so counts the bits used.
#[derive(Clone, Copy)]
struct NextBits(u64);

impl NextBits {
    #[inline(always)]
    fn at(streams: &BitReader<'_>, start: usize) -> Self {
        Self(streams.peek_at(start) | 1)
    }

    #[inline(always)]
    fn used(self) -> usize {
        self.0.trailing_zeros() as usize
    }

    /// `start` is where these bits were loaded from.
    #[inline(always)]
    fn read(
        &mut self,
        codebook: Codebook<'_>,
        start: &mut usize,
        chunk: &InState,
        row: &mut ByteRow,
    ) {
        let class_start = chunk[0];
        let state = chunk[0] as u8;
        let mut entry = codebook.codes.fast_entry(class_start, self.0);
        if entry & LONG == 0 {
            self.0 = self.0.wrapping_shl(entry.into());
        } else {
            (entry, *self) = self.read_long(codebook.streams, codebook.codes, start, class_start);
        }
        row.set(chunk[1].into(), codebook.orders[usize::from(entry >> 8)][usize::from(state)]);
    }

    /// Gives fresh bits too, since a long word uses more than its share of these.
    #[cold]
    #[inline(never)]
    fn read_long(
        self,
        streams: &BitReader<'_>,
        codes: &ClassCodes,
        start: &mut usize,
        class_start: u16,
    ) -> (Entry, Self) {
        *start += self.used();
        let entry = codes.long_entry(class_start, streams.peek_at(*start));
        *start += usize::from(entry as u8);
        (entry, Self::at(streams, *start))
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
