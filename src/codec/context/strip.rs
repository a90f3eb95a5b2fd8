//! A strip is two rows of pixels. Each of its bytes holds a left and a right chunk of 4x2 pixels.
//!
//! All left chunks are coded before all right ones. So no chunk's context depends on another of
//! its side, and contexts are found for a whole strip at once, with vector instructions.

use crate::codec::byte_row::ByteRow;
use crate::codec::lanes::{Lanes, WIDTH};

pub(crate) const LEFT: usize = 0;
pub(crate) const RIGHT: usize = 1;

/// For each side, the nearest pixels among a context's 16 bits; docs/format.md draws them. A chunk
/// is busy unless they all have the same colour.
const NEAREST: [u16; 2] = [0x0F0F, 0x0FBD];
/// In the context's high byte, the pixel above the chunk's first.
const COLOR_BIT: u32 = 3;

/// Pixels of a chunk.
const LAST_TWO_COLUMNS: u8 = 0b0011_0011;
const FIRST_TWO_COLUMNS: u8 = 0b1100_1100;
pub(crate) const LAST_COLUMN: u8 = 0b0001_0001;
pub(crate) const FIRST_COLUMN: u8 = 0b1000_1000;

/// The chunks of each side. A chunk's high four bits are its upper pixels.
pub(crate) struct Strip(pub(crate) [ByteRow; 2]);

impl Strip {
    pub(crate) fn new() -> Self {
        const { Self([ByteRow::new(), ByteRow::new()]) }
    }

    pub(crate) fn clear(&mut self, stride: usize) {
        self.0.iter_mut().for_each(|row| row.clear(stride));
    }

    /// Makes the chunks from two rows, each byte XORed with `flip`. Gives whether there is any ink.
    #[inline(always)]
    pub(crate) fn split<L: Lanes>(&mut self, v: L, [upper, lower]: [&[u8]; 2], flip: u8) -> bool {
        let flips = v.splat(flip);
        // The last block overlaps the one before, unless the rows are too short for that.
        let (Some(upper_end), Some(lower_end)) = (upper.last_chunk(), lower.last_chunk()) else {
            let padded =
                [upper, lower].map(|row| std::array::from_fn(|i| *row.get(i).unwrap_or(&flip)));
            return v.nonzero(self.split_block(v, 0, padded.each_ref(), flips)) != 0;
        };
        let mut ink = v.splat(0);
        for (block, (upper, lower)) in
            upper.as_chunks().0.iter().zip(lower.as_chunks().0).enumerate()
        {
            ink = v.or(ink, self.split_block(v, block * WIDTH, [upper, lower], flips));
        }
        let last = self.split_block(v, upper.len() - WIDTH, [upper_end, lower_end], flips);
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
        self.0[LEFT].store(v, column, left);
        self.0[RIGHT].store(v, column, right);
        v.or(left, right)
    }

    /// Makes two rows from the chunks. Gives whether there is any ink.
    #[inline(always)]
    pub(crate) fn join<L: Lanes>(&self, v: L, [upper, lower]: [&mut [u8]; 2]) -> bool {
        let stride = upper.len();
        let (Some(upper_end), Some(lower_end)) = (upper.last_chunk_mut(), lower.last_chunk_mut())
        else {
            let mut padded = [[0; WIDTH]; 2];
            let ink = self.join_block(v, 0, padded.each_mut());
            upper.copy_from_slice(&padded[0][..stride]);
            lower.copy_from_slice(&padded[1][..stride]);
            return v.nonzero(ink) != 0;
        };
        let mut ink = self.join_block(v, stride - WIDTH, [upper_end, lower_end]);
        let blocks = upper.as_chunks_mut().0.iter_mut().zip(lower.as_chunks_mut().0);
        for (block, (upper, lower)) in blocks.enumerate() {
            ink = v.or(ink, self.join_block(v, block * WIDTH, [upper, lower]));
        }
        v.nonzero(ink) != 0
    }

    #[inline(always)]
    fn join_block<L: Lanes>(&self, v: L, column: usize, rows: [&mut [u8; WIDTH]; 2]) -> L::Bytes {
        let (upper, lower) =
            swap_nibbles(v, self.0[LEFT].load(v, column, 0), self.0[RIGHT].load(v, column, 0));
        v.store(upper, rows[0]);
        v.store(lower, rows[1]);
        v.or(upper, lower)
    }

    /// Not zero if any ink bears on one side's chunks in a block of the strip below this one.
    #[inline(always)]
    pub(crate) fn ink_near<L: Lanes>(
        &self,
        v: L,
        side: usize,
        below: &Self,
        column: usize,
    ) -> L::Bytes {
        let [left, right] = &self.0;
        let above = v.or(left.load(v, column, 0), right.load(v, column, 0));
        if side == LEFT {
            return v.or(above, right.load(v, column, -1));
        }
        let beside = v.or(below.0[LEFT].load(v, column, 0), below.0[LEFT].load(v, column, 1));
        v.or(v.or(above, left.load(v, column, 1)), beside)
    }

    /// What surrounds one side's chunks in a block of the strip below this one.
    #[inline(always)]
    pub(crate) fn surroundings<L: Lanes>(
        &self,
        v: L,
        side: usize,
        below: &Self,
        column: usize,
    ) -> Surroundings<L::Bytes> {
        let [left, right] = &self.0;
        let high = self.0[side].load(v, column, 0);
        let low = if side == LEFT {
            // The two columns of pixels on either side of the chunk above.
            let before = v.pick(right.load(v, column, -1), 0, LAST_TWO_COLUMNS);
            v.or(before, v.pick(right.load(v, column, 0), 0, FIRST_TWO_COLUMNS))
        } else {
            // The lower pixels of those columns, and the column on either side of the chunk itself.
            let above = v.or(
                v.pick(left.load(v, column, 0), 5, 0b0110_0000),
                v.pick(left.load(v, column, 1), -1, 0b0000_0110),
            );
            let before = v.pick(below.0[LEFT].load(v, column, 0), 0, LAST_COLUMN);
            v.or(above, v.or(before, v.pick(below.0[LEFT].load(v, column, 1), 0, FIRST_COLUMN)))
        };
        let color = v.spread_bit(high, COLOR_BIT);
        let [near_low, near_high] = NEAREST[side].to_le_bytes();
        let contrast =
            v.or(v.pick(v.xor(high, color), 0, near_high), v.pick(v.xor(low, color), 0, near_low));
        Surroundings { high, low, color, busy: v.nonzero(contrast) }
    }
}

pub(crate) struct Surroundings<B> {
    /// The context's two bytes.
    pub(crate) high: B,
    pub(crate) low: B,
    /// The colour of the pixel above the chunk's first, in all eight bits.
    pub(crate) color: B,
    /// Marks the columns where one of the nearest pixels has the other colour.
    pub(crate) busy: u32,
}

/// Marks the columns of a block that lie inside the strip.
#[inline(always)]
pub(crate) fn inside(column: usize, stride: usize) -> u32 {
    let in_last_block = !(u32::MAX << (stride % WIDTH));
    std::hint::select_unpredictable(column < stride - stride % WIDTH, u32::MAX, in_last_block)
}

/// Swaps the low half of each byte of `a` with the high half in `b`: rows to chunks, and back.
#[inline(always)]
fn swap_nibbles<L: Lanes>(v: L, a: L::Bytes, b: L::Bytes) -> (L::Bytes, L::Bytes) {
    let change = v.xor(v.pick(a, 0, 0x0F), v.pick(b, -4, 0x0F));
    (v.xor(a, change), v.xor(b, v.pick(change, 4, 0xF0)))
}
