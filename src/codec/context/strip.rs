//! A strip is two rows of pixels. Each of its bytes holds a left and a right chunk of 4x2 pixels.
//!
//! All left chunks are coded before all right ones. So no chunk's context depends on another of
//! its side, and contexts are found for a whole strip at once, with vector instructions.

use super::lanes::{Lanes, WIDTH};
use crate::codec::grid::MAX_TILE_SIDE;

/// Which half of its byte a chunk lies in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Left = 0,
    Right = 1,
}

const MAX_COLUMNS: usize = MAX_TILE_SIDE as usize / 8;
/// Blank bytes before a line's first column. More follow its last.
const MARGIN: usize = 2 * WIDTH;

/// Fixed sizes and masked columns let the compiler drop the bounds checks.
#[repr(align(64))]
pub(super) struct Line([u8; MARGIN + MAX_COLUMNS + 17 * MARGIN]);

impl Line {
    fn new() -> Self {
        Self([0; _])
    }

    pub(super) fn columns(&mut self, count: usize) -> &mut [u8] {
        &mut self.0[MARGIN..][..count]
    }

    /// The byte `offset` (-1 to 1) columns from `column`.
    #[inline(always)]
    pub(super) fn get(&self, column: usize, offset: isize) -> u8 {
        self.0[place(column, offset)]
    }

    #[inline(always)]
    pub(super) fn set(&mut self, column: usize, byte: u8) {
        self.0[place(column, 0)] = byte;
    }

    #[inline(always)]
    fn load<L: Lanes>(&self, lanes: L, column: usize, offset: isize) -> L::Bytes {
        lanes.load(self.0[place(column, offset)..].first_chunk().expect("the margin is wide"))
    }

    #[inline(always)]
    fn store<L: Lanes>(&mut self, lanes: L, column: usize, bytes: L::Bytes) {
        lanes.store(
            bytes,
            self.0[place(column, 0)..].first_chunk_mut().expect("the margin is wide"),
        );
    }
}

#[inline(always)]
fn place(column: usize, offset: isize) -> usize {
    column % MAX_COLUMNS + MARGIN.wrapping_add_signed(offset)
}

/// Columns in ascending order.
pub(super) struct ColumnList {
    columns: [u16; MAX_COLUMNS + WIDTH],
    length: usize,
}

/// For each byte, the places of its set bits.
static BIT_PLACES: [[u16; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut byte = 0;
    while byte < 256 {
        let (mut rest, mut count) = (byte, 0);
        while rest != 0 {
            table[byte][count] = rest.trailing_zeros() as u16;
            (rest, count) = (rest & (rest - 1), count + 1);
        }
        byte += 1;
    }
    table
};

impl ColumnList {
    fn new() -> Self {
        Self { columns: [0; _], length: 0 }
    }

    pub(super) fn as_slice(&self) -> &[u16] {
        &self.columns[..self.length]
    }

    /// Writes the columns that `mask` marks from place `length` on, and gives the new length.
    /// A loop over set bits would end at a moment that the processor cannot predict.
    #[inline(always)]
    fn write(&mut self, mut length: usize, first: usize, mask: u32) -> usize {
        for (byte, first) in mask.to_le_bytes().into_iter().zip((first as u16..).step_by(8)) {
            let places = &BIT_PLACES[usize::from(byte)];
            let columns: [u16; 8] = std::array::from_fn(|i| places[i].wrapping_add(first));
            self.columns[length % MAX_COLUMNS..][..8].copy_from_slice(&columns);
            length += byte.count_ones() as usize;
        }
        length
    }
}

/// Working memory for one strip. A chunk's high four bits are its upper pixels.
pub(crate) struct Strip {
    stride: usize,
    /// The two rows above the strip, the farther first.
    pub(super) above: [Line; 2],
    /// The chunks of each side.
    pub(super) chunks: [Line; 2],
    /// For the side last surveyed; meaningful only in busy columns and those with surprises.
    contexts: [u16; MAX_COLUMNS + WIDTH],
    /// The columns whose surroundings are of both colours.
    pub(super) busy: ColumnList,
    /// When encoding: the other columns whose chunk is not the colour of its surroundings.
    pub(super) surprises: ColumnList,
}

impl Strip {
    pub(super) fn new() -> Self {
        Self {
            stride: 0,
            above: [Line::new(), Line::new()],
            chunks: [Line::new(), Line::new()],
            contexts: [0; _],
            busy: ColumnList::new(),
            surprises: ColumnList::new(),
        }
    }

    /// Starts a tile, with blank paper all round it.
    pub(super) fn reset(&mut self, stride: usize) {
        self.stride = stride;
        for line in self.above.iter_mut().chain(&mut self.chunks) {
            line.columns(stride + MARGIN).fill(0);
        }
    }

    #[inline(always)]
    pub(super) fn context(&self, column: usize) -> u16 {
        self.contexts[column % MAX_COLUMNS]
    }

    /// Finds one side's contexts and busy columns. If the chunks are `KNOWN`, finds the surprises;
    /// if not, sets each chunk to the colour of its surroundings.
    #[inline(always)]
    pub(super) fn survey<L: Lanes, const KNOWN: bool>(&mut self, v: L, side: Side) {
        let (mut busy_count, mut surprise_count) = (0, 0);
        for column in (0..self.stride).step_by(WIDTH) {
            let [far, near] = &self.above;
            let left = &self.chunks[Side::Left as usize];
            let mut ink = v.or(
                near.load(v, column, 0),
                near.load(v, column, if side == Side::Left { -1 } else { 1 }),
            );
            if side == Side::Right {
                ink = v.or(ink, v.or(left.load(v, column, 0), left.load(v, column, 1)));
            }
            if KNOWN {
                ink = v.or(ink, self.chunks[side as usize].load(v, column, 0));
            }
            if v.nonzero(ink) == 0 {
                if !KNOWN {
                    self.chunks[side as usize].store(v, column, ink);
                }
                continue;
            }

            let Surroundings { high, low, color, contrast } = match side {
                Side::Left => left_surroundings(v, far, near, column),
                Side::Right => right_surroundings(v, far, near, left, column),
            };
            let contexts = self.contexts[column % MAX_COLUMNS..].first_chunk_mut();
            v.store_pairs(high, low, contexts.expect("there is room after the last column"));
            let inside = u32::MAX >> (column + WIDTH).saturating_sub(self.stride);
            let busy = v.nonzero(contrast) & inside;
            busy_count = self.busy.write(busy_count, column, busy);
            let chunks = &mut self.chunks[side as usize];
            if KNOWN {
                let surprises = v.nonzero(v.xor(chunks.load(v, column, 0), color)) & !busy & inside;
                surprise_count = self.surprises.write(surprise_count, column, surprises);
            } else {
                chunks.store(v, column, color);
            }
        }
        (self.busy.length, self.surprises.length) = (busy_count, surprise_count);
    }

    /// Makes the strip's chunks from its rows. Gives whether there is any ink.
    #[inline(always)]
    pub(super) fn split<L: Lanes>(&mut self, v: L, rows: [&[u8]; 2], flip: u8) -> bool {
        let flips = v.load(&[flip; WIDTH]);
        let mut ink = v.load(&[0; WIDTH]);
        let [upper, lower] = rows.map(|row| row.as_chunks::<WIDTH>().0);
        for (block, (upper, lower)) in upper.iter().zip(lower).enumerate() {
            ink = v.or(ink, self.split_block(v, block * WIDTH, [upper, lower], flips));
        }
        // The last block overlaps the one before, unless the rows are too short for that.
        let last = if let [Some(upper), Some(lower)] = rows.map(<[u8]>::last_chunk) {
            self.split_block(v, rows[0].len() - WIDTH, [upper, lower], flips)
        } else {
            let padded = rows.map(|row| std::array::from_fn(|i| *row.get(i).unwrap_or(&flip)));
            self.split_block(v, 0, padded.each_ref(), flips)
        };
        v.nonzero(v.or(ink, last)) != 0
    }

    #[inline(always)]
    fn split_block<L: Lanes>(
        &mut self,
        v: L,
        column: usize,
        [upper, lower]: [&[u8; WIDTH]; 2],
        flips: L::Bytes,
    ) -> L::Bytes {
        let (left, right) =
            swap_nibbles(v, v.xor(v.load(upper), flips), v.xor(v.load(lower), flips));
        self.chunks[0].store(v, column, left);
        self.chunks[1].store(v, column, right);
        v.or(left, right)
    }

    /// Makes the strip's chunks into the rows above the next one. Gives whether there is any ink.
    #[inline(always)]
    pub(super) fn advance<L: Lanes>(&mut self, v: L) -> bool {
        let mut ink = v.load(&[0; WIDTH]);
        for column in (0..self.stride).step_by(WIDTH) {
            let [left, right] = &self.chunks;
            let (upper, lower) = swap_nibbles(v, left.load(v, column, 0), right.load(v, column, 0));
            self.above[0].store(v, column, upper);
            self.above[1].store(v, column, lower);
            ink = v.or(ink, v.or(upper, lower));
        }
        v.nonzero(ink) != 0
    }
}

/// Swaps the low half of each byte of `a` with the high half in `b`: rows to chunks, and back.
#[inline(always)]
fn swap_nibbles<L: Lanes>(v: L, a: L::Bytes, b: L::Bytes) -> (L::Bytes, L::Bytes) {
    let change = v.xor(v.pick(a, 0, 0x0F), v.pick(b, -4, 0x0F));
    (v.xor(a, change), v.xor(b, v.pick(change, 4, 0xF0)))
}

struct Surroundings<B> {
    /// The context's two bytes.
    high: B,
    low: B,
    /// The colour of the pixel above the chunk's first, in all eight bits.
    color: B,
    /// Not zero if one of the nearest pixels has the other colour.
    contrast: B,
}

/// Eight pixels of each of the two rows above, from two before the chunk to two after.
#[inline(always)]
fn left_surroundings<L: Lanes>(
    v: L,
    far: &Line,
    near: &Line,
    column: usize,
) -> Surroundings<L::Bytes> {
    let high =
        v.or(v.pick(near.load(v, column, -1), 6, 0xC0), v.pick(near.load(v, column, 0), -2, 0x3F));
    let low =
        v.or(v.pick(far.load(v, column, -1), 6, 0xC0), v.pick(far.load(v, column, 0), -2, 0x3F));
    let color = v.spread_top_bit(near.load(v, column, 0));
    Surroundings { high, low, color, contrast: v.xor(high, color) }
}

/// Eight pixels of the row above, four of the one above that, and the two on either side.
#[inline(always)]
fn right_surroundings<L: Lanes>(
    v: L,
    far: &Line,
    near: &Line,
    left: &Line,
    column: usize,
) -> Surroundings<L::Bytes> {
    let high =
        v.or(v.pick(near.load(v, column, 0), 2, 0xFC), v.pick(near.load(v, column, 1), -6, 0x03));
    let beside =
        v.or(v.pick(left.load(v, column, 0), 0, 0x11), v.pick(left.load(v, column, 1), 0, 0x88));
    let far = far.load(v, column, 0);
    let low = v.or(beside, v.or(v.pick(far, 3, 0x60), v.pick(far, 1, 0x06)));
    let color = v.spread_top_bit(v.pick(high, 2, 0x80));
    let contrast = v.or(v.pick(v.xor(high, color), 0, 0x7E), v.pick(v.xor(beside, color), 0, 0x99));
    Surroundings { high, low, color, contrast }
}
