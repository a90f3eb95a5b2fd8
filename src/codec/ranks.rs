//! Streams of ranks, one for each class of context, each with its own Huffman table.
//!
//! A Huffman word takes at least a bit, and in most classes rank 0 deserves far less. So a symbol
//! (a token) stands for a run of zero ranks and the rank after it. Keeping classes apart also lets
//! all Huffman decoding be done in bulk, before any pixel is known.

use crate::huffman::table::Alphabet;
use crate::huffman::{BitReader, BitWriter, block};
use crate::{Error, Result};

pub(crate) const CLASSES: usize = 12;

/// Indexing with a masked class needs no bounds check.
const SLOTS: usize = CLASSES.next_power_of_two();

/// How a token's bits are shared between the run (above) and the rank (below).
#[derive(Clone, Copy)]
struct Shape {
    run_bits: u32,
    rank_bits: u32,
}

impl Shape {
    /// Longer runs leave room for fewer ranks.
    fn new(run_bits: u32) -> Self {
        Self { run_bits, rank_bits: [7, 6, 5, 4, 4, 3, 2, 1][run_bits as usize] }
    }

    fn suiting(ranks: &[u8]) -> Self {
        let count = |part: &[u8]| part.iter().map(|&rank| u8::from(rank > 0)).sum::<u8>();
        let surprises: usize = ranks.chunks(128).map(|part| usize::from(count(part))).sum();
        let mean_run_in_tenths = 10 * ranks.len() / surprises.max(1);
        let steps = [16, 24, 45, 100, 300, 1000, 4000];
        Self::new(steps.iter().filter(|&&step| mean_run_in_tenths >= step).count() as u32)
    }

    /// The highest rank in a token. It means that the true rank follows the block, in 8 bits.
    fn escape(self) -> u8 {
        (1 << self.rank_bits) - 1
    }

    fn alphabet(self) -> Alphabet {
        let period = if self.run_bits == 0 { 1 } else { 1 << self.rank_bits };
        Alphabet { size: 1 << (self.run_bits + self.rank_bits), period }
    }
}

/// Memory that is kept from tile to tile, since fresh pages cost more than the coding does.
#[derive(Default)]
pub(super) struct Buffers {
    ranks: Vec<u8>,
    tokens: Vec<u8>,
}

pub(super) struct RankWriter<'a> {
    ranks: &'a mut [u8],
    tokens: &'a mut Vec<u8>,
    room: usize,
    ends: [u32; SLOTS],
}

impl<'a> RankWriter<'a> {
    /// Makes room for `most` ranks in any class. Only the part that gets used takes real memory.
    pub(super) fn new(buffers: &'a mut Buffers, most: usize) -> Self {
        // The odd size keeps the streams out of each other's cache sets.
        let room = most.next_power_of_two() + 320;
        if buffers.ranks.len() < room * CLASSES {
            buffers.ranks = vec![0; room * CLASSES];
        }
        let ends = std::array::from_fn(|class| (class * room) as u32);
        Self { ranks: &mut buffers.ranks, tokens: &mut buffers.tokens, room, ends }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, class: u8, rank: u8) {
        let end = &mut self.ends[usize::from(class) % SLOTS];
        let at = *end;
        *end = at + 1;
        self.ranks[at as usize] = rank;
    }

    pub(super) fn write(self, output: &mut BitWriter) {
        for class in 0..CLASSES {
            let ranks = &self.ranks[class * self.room..self.ends[class] as usize];
            let shape = Shape::suiting(ranks);
            output.put(shape.run_bits.into(), 3);
            let mut escaped = Vec::new();
            block::write(
                output,
                tokenize(ranks, shape, self.tokens, &mut escaped),
                shape.alphabet(),
            );
            escaped.iter().for_each(|&rank| output.put(rank.into(), 8));
        }
    }
}

fn tokenize<'a>(
    ranks: &[u8],
    shape: Shape,
    tokens: &'a mut Vec<u8>,
    escaped: &mut Vec<u8>,
) -> &'a [u8] {
    if tokens.len() <= ranks.len() {
        tokens.resize(ranks.len() + 1, 0);
    }
    let tokens = &mut tokens[..];
    let (escape, step) = (u32::from(shape.escape()), 1u32 << shape.rank_bits);
    let longest_run = (step << shape.run_bits) - step;
    let (mut count, mut run) = (0, 0);
    for &rank in ranks {
        let mut short_rank = u32::from(rank);
        if short_rank >= escape {
            escaped.push(rank);
            short_rank = escape;
        }
        tokens[count] = (run | short_rank) as u8;
        let ends_token = (short_rank > 0) | (run == longest_run);
        count += usize::from(ends_token);
        run = std::hint::select_unpredictable(ends_token, 0, run + step);
    }
    &tokens[..count + usize::from(run > 0)]
}

pub(super) struct RankReader<'a> {
    ranks: &'a [u8],
    next: [u32; SLOTS],
    ends: [u32; SLOTS],
}

impl<'a> RankReader<'a> {
    /// Decodes every class's ranks, of which there may be at most `most` in all.
    pub(super) fn read(
        input: &mut BitReader<'_>,
        buffers: &'a mut Buffers,
        most: usize,
    ) -> Result<Self> {
        let Buffers { ranks, tokens } = buffers;
        let (mut next, mut ends) = ([0; SLOTS], [0; SLOTS]);
        let mut end = 0;
        for class in 0..CLASSES {
            let shape = Shape::new(input.get(3));
            block::read(input, tokens, shape.alphabet(), most - end)?;
            let zeros: u32 = tokens.iter().map(|&token| u32::from(token >> shape.rank_bits)).sum();
            let start = end;
            end += tokens.len() + zeros as usize;
            if end > most {
                return Err(Error::invalid("a tile has more ranks than chunks"));
            }
            if ranks.len() < end {
                ranks.resize(end, 0);
            }
            expand(tokens, shape, input, &mut ranks[start..end]);
            (next[class], ends[class]) = (start as u32, end as u32);
        }
        Ok(Self { ranks: &ranks[..end], next, ends })
    }

    /// A class that runs out gives wrong ranks here, and an error in `finish`.
    #[inline(always)]
    pub(super) fn pop(&mut self, class: u8) -> u8 {
        let next = &mut self.next[usize::from(class) % SLOTS];
        let at = *next;
        *next = at + 1;
        self.ranks.get(at as usize).copied().unwrap_or(0)
    }

    pub(super) fn finish(self) -> Result<()> {
        if self.next != self.ends {
            return Err(Error::invalid("a tile's ranks do not match its chunks"));
        }
        Ok(())
    }
}

fn expand(tokens: &[u8], shape: Shape, input: &mut BitReader<'_>, ranks: &mut [u8]) {
    ranks.fill(0);
    let escape = shape.escape();
    let mut at = 0;
    for &token in tokens {
        let mut rank = token & escape;
        if rank == escape {
            rank = input.get(8) as u8;
        }
        at += usize::from(token) >> shape.rank_bits;
        ranks[at] = rank;
        at += 1;
    }
}
