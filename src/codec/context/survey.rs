//! Finds a tile's busy chunks and exceptions, for the encoder and for the program that learns.

use super::strip::{self, LEFT, RIGHT, Strip};
use crate::base::memory::filled_with;
use crate::codec::Rows;
use crate::codec::lanes::{Lanes, Pair, WIDTH};
use crate::codec::marks::Mark;

/// Blocks with ink are gathered into batches, so that the loops over their chunks are long, and
/// each side's tables stay in the cache for a while.
const BLOCKS: usize = 256;

/// A busy chunk's context, and its value times 256.
pub(super) type Busy = Pair;

/// Takes each side's busy chunks in coding order.
pub(super) trait Visitor {
    fn busy(&mut self, side: usize, chunks: &[Busy]);
}

/// Memory that is kept from tile to tile.
pub(super) struct Survey {
    /// A ring. Rows are split a strip ahead, since bytes just stored are slow to load at an offset.
    strips: Box<[Strip; 3]>,
    batches: Box<[Batch; 2]>,
    pub(super) exceptions: [Vec<Mark>; 2],
}

/// One side's chunks in some blocks.
struct Batch {
    busy: [Busy; (BLOCKS + 1) * WIDTH],
    /// For each block with exceptions: its position above their mask, and its chunks XOR their colours.
    masks: [u64; BLOCKS + 1],
    values: [[u8; WIDTH]; BLOCKS],
}

/// How full a batch is.
#[derive(Clone, Copy, Default)]
struct Fill {
    busy: usize,
    exception_blocks: usize,
}

impl Survey {
    pub(super) fn new() -> Self {
        let batch = || Batch { busy: [[0; 2]; _], masks: [0; _], values: [[0; _]; _] };
        Self {
            strips: filled_with(Strip::new),
            batches: filled_with(batch),
            exceptions: Default::default(),
        }
    }

    /// Shows the busy chunks to `visitor`, and leaves the exceptions in `self`.
    #[inline(always)]
    pub(super) fn run(
        &mut self,
        v: impl Lanes,
        rows: Rows<'_>,
        flip: u8,
        visitor: &mut impl Visitor,
    ) {
        let Self { strips, batches, exceptions } = self;
        let batches = &mut **batches;
        let stride = rows.stride();
        strips.iter_mut().for_each(|strip| strip.clear(stride));
        exceptions.iter_mut().for_each(Vec::clear);
        let mut flush = |batches: &[Batch; 2], fills: [Fill; 2]| {
            v.apart(
                #[inline(always)]
                || {
                    for side in [LEFT, RIGHT] {
                        visitor.busy(side, &batches[side].busy[..fills[side].busy]);
                        batches[side]
                            .list_exceptions(fills[side].exception_blocks, &mut exceptions[side]);
                    }
                },
            );
        };

        let mut pairs = rows.pairs();
        let mut blocks = 0;
        let mut fills = [Fill::default(); 2];
        let [mut above, mut strip, mut ahead] = strips.each_mut();
        let mut is_ink_above = false;
        let mut has_ink = false;
        for index in 0..pairs.len() + 1 {
            let is_ink_ahead = match pairs.next() {
                Some(pair) => ahead.split(v, pair, flip),
                None => false,
            };
            let mut column = if is_ink_above || has_ink { 0 } else { stride };
            while column < stride {
                v.prefetch(rows.bytes, 2 * ((index + 1) * stride + column));
                let near = v.or(
                    above.ink_near(v, LEFT, strip, column),
                    above.ink_near(v, RIGHT, strip, column),
                );
                if v.nonzero(v.or(near, strip.0[RIGHT].load(v, column, 0))) != 0 {
                    let block = Block {
                        column,
                        position: (index - 1) * stride + column,
                        inside: strip::inside(column, stride),
                    };
                    batches[LEFT].add(v, LEFT, [above, strip], block, &mut fills[LEFT]);
                    batches[RIGHT].add(v, RIGHT, [above, strip], block, &mut fills[RIGHT]);
                    blocks += 1;
                    if blocks % BLOCKS == 0 {
                        flush(batches, std::mem::take(&mut fills));
                    }
                }
                column += WIDTH;
            }
            [above, strip, ahead] = [strip, ahead, above];
            is_ink_above = has_ink;
            has_ink = is_ink_ahead;
        }
        flush(batches, fills);
    }
}

#[derive(Clone, Copy)]
struct Block {
    column: usize,
    position: usize,
    inside: u32,
}

impl Batch {
    #[inline(always)]
    fn add<L: Lanes>(
        &mut self,
        v: L,
        side: usize,
        [above, strip]: [&Strip; 2],
        block: Block,
        fill: &mut Fill,
    ) {
        let around = above.surroundings(v, side, strip, block.column);
        let chunks = strip.0[side].load(v, block.column, 0);
        let room =
            self.busy[fill.busy % (BLOCKS * WIDTH)..].first_chunk_mut().expect("there is room");
        fill.busy += v.compress(
            [around.low, around.high, v.splat(0), chunks],
            around.busy & block.inside,
            room,
        );

        let slot = fill.exception_blocks % BLOCKS;
        let values = v.xor(chunks, around.color);
        let mask = v.nonzero(values) & !around.busy;
        v.store(values, &mut self.values[slot]);
        self.masks[slot] = (block.position as u64) << 32 | u64::from(mask);
        fill.exception_blocks += usize::from(mask != 0);
    }

    /// One loop over all the blocks' set bits, since a loop's end cannot be predicted.
    #[inline(always)]
    fn list_exceptions(&self, blocks: usize, exceptions: &mut Vec<Mark>) {
        let count: u32 = self.masks[..blocks].iter().map(|&mask| (mask as u32).count_ones()).sum();
        let known = exceptions.len();
        exceptions.resize(known + count as usize, Mark::default());
        let mut block = 0;
        let mut rest = self.masks[0];
        for exception in &mut exceptions[known..] {
            let offset = rest.trailing_zeros() as usize;
            let value = self.values[block % BLOCKS][offset % WIDTH];
            *exception = Mark::new((rest >> 32) as usize + offset, value);
            let next_block = self.masks[block % BLOCKS + 1];
            rest &= rest - 1;
            block += usize::from(rest as u32 == 0);
            rest = std::hint::select_unpredictable(rest as u32 == 0, next_block, rest);
        }
    }
}
