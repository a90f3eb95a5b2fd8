//! Working memory for one row of bytes. Fixed sizes and masked columns let the compiler drop the
//! bounds checks.

use super::grid::MAX_TILE_SIDE;
use super::lanes::{Lanes, WIDTH};

/// A power of two with room for a row and a spare column.
pub(crate) const COLUMN_SLOTS: usize = MAX_TILE_SIDE as usize / 4;
/// Pads lists of columns. It lies far from any row.
pub(crate) const SPARE_COLUMN: u16 = COLUMN_SLOTS as u16 - 1;
/// Blank bytes before a line's first column. More follow its last.
const MARGIN: usize = 2 * WIDTH;

/// Its odd size keeps neighbouring lines out of each other's cache sets.
#[repr(align(64))]
pub(crate) struct Line([u8; MARGIN + COLUMN_SLOTS + 8 * MARGIN]);

impl Line {
    pub(crate) fn new() -> Self {
        Self([0; _])
    }

    /// Blanks a row of this length and its margin.
    pub(crate) fn clear(&mut self, length: usize) {
        self.columns(length + MARGIN).fill(0);
    }

    pub(crate) fn columns(&mut self, count: usize) -> &mut [u8] {
        &mut self.0[MARGIN..][..count]
    }

    #[inline(always)]
    pub(crate) fn get(&self, column: usize) -> u8 {
        self.0[place(column, 0)]
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, column: usize, byte: u8) {
        self.0[place(column, 0)] = byte;
    }

    /// The bytes from `offset` (-1 to 1) columns after `column`.
    #[inline(always)]
    pub(crate) fn load<L: Lanes>(&self, v: L, column: usize, offset: isize) -> L::Bytes {
        v.load(self.0[place(column, offset)..].first_chunk().expect("the margin is wide"))
    }

    #[inline(always)]
    pub(crate) fn store<L: Lanes>(&mut self, v: L, column: usize, bytes: L::Bytes) {
        v.store(bytes, self.0[place(column, 0)..].first_chunk_mut().expect("the margin is wide"));
    }
}

#[inline(always)]
fn place(column: usize, offset: isize) -> usize {
    column % COLUMN_SLOTS + MARGIN.wrapping_add_signed(offset)
}

/// Columns in ascending order.
pub(crate) struct ColumnList {
    columns: [u16; COLUMN_SLOTS + 17 * WIDTH],
    pub(crate) length: usize,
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
    pub(crate) fn new() -> Self {
        Self { columns: [0; _], length: 0 }
    }

    /// The first `count` columns.
    pub(crate) fn all(count: usize) -> Self {
        Self { columns: std::array::from_fn(|column| column as u16), length: count }
    }

    #[inline(always)]
    pub(crate) fn as_slice(&self) -> &[u16] {
        &self.columns[..self.length]
    }

    /// The columns in whole groups, the last filled up with the spare column.
    #[inline(always)]
    pub(crate) fn padded<const N: usize>(&mut self) -> &[[u16; N]] {
        self.columns[self.length..][..N].fill(SPARE_COLUMN);
        self.columns[..self.length.next_multiple_of(N)].as_chunks().0
    }

    /// Writes the columns that `mask` marks from place `length` on, and gives the new length.
    /// A loop over set bits would end at a moment that the processor cannot predict.
    #[inline(always)]
    pub(crate) fn write(&mut self, length: usize, first: usize, mask: u32) -> usize {
        let mut length = length % COLUMN_SLOTS;
        for (byte, offset) in mask.to_le_bytes().into_iter().zip([0, 8, 16, 24]) {
            let places = &BIT_PLACES[usize::from(byte)];
            let columns: [u16; 8] =
                std::array::from_fn(|i| places[i].wrapping_add(offset).wrapping_add(first as u16));
            self.columns[length..][..8].copy_from_slice(&columns);
            length += byte.count_ones() as usize;
        }
        length
    }
}
