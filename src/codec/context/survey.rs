//! Finds a tile's busy chunks and surprises, for the encoder and for whatever studies it.

use super::strip::{self, LEFT, RIGHT, Strip};
use crate::codec::Rows;
use crate::codec::lanes::{Lanes, WIDTH};
use crate::codec::line::ColumnList;
use crate::codec::marks::Mark;
use crate::codec::ranks::BATCH;

/// Blocks with ink are gathered into batches, so that the loops over their chunks are long.
const BLOCKS: usize = BATCH / WIDTH;

/// Memory that is kept from tile to tile.
pub(super) struct Survey {
    /// A ring. Rows are split a strip ahead, since bytes just stored are slow to load at an offset.
    strips: [Strip; 3],
    /// For each block, the position of its first chunks.
    starts: [u32; BLOCKS],
    batches: [Batch; 2],
    pub(super) surprises: [Vec<Mark>; 2],
}

/// One side's chunks in some blocks.
pub(super) struct Batch {
    contexts: [u16; BATCH],
    chunks: [u8; BATCH],
    /// The places of the busy chunks.
    pub(super) busy: ColumnList,
    /// For each block with surprises: its first place, above their mask.
    surprises: [u64; BLOCKS + 1],
}

impl Batch {
    fn new() -> Self {
        Self { contexts: [0; _], chunks: [0; _], busy: ColumnList::new(), surprises: [0; _] }
    }

    /// The context and chunk at a place.
    #[inline(always)]
    pub(super) fn get(&self, place: u16) -> (u16, u8) {
        (self.contexts[usize::from(place) % BATCH], self.chunks[usize::from(place) % BATCH])
    }
}

/// Takes each side's batches in coding order.
pub(super) trait Visitor {
    /// `starts` gives the position of every `WIDTH`th place.
    fn visit(&mut self, v: impl Lanes, side: usize, batch: &Batch, starts: &[u32]);
}

/// How full the batches are.
#[derive(Default)]
struct Fill {
    blocks: usize,
    busy: [usize; 2],
    surprising_blocks: [usize; 2],
    surprises: [usize; 2],
}

impl Survey {
    pub(super) fn new() -> Self {
        Self {
            strips: [Strip::new(), Strip::new(), Strip::new()],
            starts: [0; _],
            batches: [Batch::new(), Batch::new()],
            surprises: Default::default(),
        }
    }

    /// Shows the busy chunks to `visitor`, and leaves the surprises in `self`.
    #[inline(always)]
    pub(super) fn run(&mut self, v: impl Lanes, rows: Rows<'_>, flip: u8, visitor: &mut impl Visitor) {
        let stride = rows.stride();
        self.strips.iter_mut().for_each(|strip| strip.clear(stride));
        self.surprises.iter_mut().for_each(Vec::clear);
        let mut pairs = rows.bytes.chunks(2 * stride);
        let mut fill = Fill::default();
        let [mut above, mut current, mut ahead] = [0, 1, 2];
        let (mut is_ink_above, mut has_ink) = (false, false);
        for index in 0..=pairs.len() {
            let mut is_ink_ahead = false;
            if let Some(pair) = pairs.next() {
                // A last row with no partner is doubled, which costs least.
                let pair = [&pair[..stride], &pair[pair.len() - stride..]];
                is_ink_ahead = self.strips[ahead].split(v, pair, flip);
            }
            let mut column = if is_ink_above || has_ink { 0 } else { stride };
            while column < stride {
                column = self.gather(v, [above, current], (index - 1) * stride, column..stride, &mut fill);
                if fill.blocks == BLOCKS {
                    self.flush(v, std::mem::take(&mut fill), visitor);
                }
            }
            [above, current, ahead] = [current, ahead, above];
            (is_ink_above, has_ink) = (has_ink, is_ink_ahead);
        }
        self.flush(v, fill, visitor);
    }

    /// Adds a strip's blocks until it ends or the batches are full, and gives the next column.
    #[inline(always)]
    fn gather<L: Lanes>(
        &mut self,
        v: L,
        [above, current]: [usize; 2],
        start: usize,
        columns: std::ops::Range<usize>,
        fill: &mut Fill,
    ) -> usize {
        let (above, strip) = (&self.strips[above], &self.strips[current]);
        let mut column = columns.start;
        while column < columns.end && fill.blocks < BLOCKS {
            let near = v.or(above.ink_near(v, LEFT, strip, column), above.ink_near(v, RIGHT, strip, column));
            if v.nonzero(v.or(near, strip.0[RIGHT].load(v, column, 0))) != 0 {
                let inside = strip::inside(column, columns.end);
                self.starts[fill.blocks] = (start + column) as u32;
                let [left, right] = &mut self.batches;
                add_block(v, LEFT, [above, strip], column, inside, left, fill);
                add_block(v, RIGHT, [above, strip], column, inside, right, fill);
                fill.blocks += 1;
            }
            column += WIDTH;
        }
        column
    }

    #[inline(always)]
    fn flush(&mut self, v: impl Lanes, fill: Fill, visitor: &mut impl Visitor) {
        for side in [LEFT, RIGHT] {
            let batch = &mut self.batches[side];
            batch.busy.length = fill.busy[side];
            visitor.visit(v, side, batch, &self.starts);

            // One loop over all the blocks' set bits, since its end cannot be predicted.
            let (mut block, mut rest) = (0, batch.surprises[0]);
            self.surprises[side].extend((0..fill.surprises[side]).map(|_| {
                let (first, offset) = ((rest >> 32) as usize, rest.trailing_zeros() as usize);
                let (context, chunk) = batch.get((first + offset) as u16);
                let position = self.starts[first / WIDTH % BLOCKS] as usize + offset;
                let next_block = batch.surprises[block % BLOCKS + 1];
                rest &= rest - 1;
                block += usize::from(rest as u32 == 0);
                rest = std::hint::select_unpredictable(rest as u32 == 0, next_block, rest);
                Mark::new(position, chunk ^ strip::color(context))
            }));
        }
    }
}

#[inline(always)]
fn add_block<L: Lanes>(
    v: L,
    side: usize,
    [above, strip]: [&Strip; 2],
    column: usize,
    inside: u32,
    batch: &mut Batch,
    fill: &mut Fill,
) {
    let (block, around) = (fill.blocks % BLOCKS, above.surroundings(v, side, strip, column));
    let chunks = strip.0[side].load(v, column, 0);
    v.store_pairs(around.high, around.low, &mut batch.contexts.as_chunks_mut().0[block]);
    v.store(chunks, &mut batch.chunks.as_chunks_mut().0[block]);
    fill.busy[side] = batch.busy.write(fill.busy[side], block * WIDTH, around.busy & inside);
    let surprises = v.nonzero(v.xor(chunks, around.color)) & !around.busy;
    batch.surprises[fill.surprising_blocks[side] % BLOCKS] =
        ((block * WIDTH) as u64) << 32 | u64::from(surprises);
    fill.surprising_blocks[side] += usize::from(surprises != 0);
    fill.surprises[side] += surprises.count_ones() as usize;
}
