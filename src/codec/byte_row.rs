//! Working memory for one row of bytes. Fixed sizes and masked columns let the compiler drop the
//! bounds checks.

use super::grid::MAX_TILE_SIDE;
use super::lanes::{Lanes, WIDTH};

/// A power of two with room for a row and a spare column.
pub(crate) const COLUMN_SLOTS: usize = MAX_TILE_SIDE as usize / 4;
/// Lies far from any row.
pub(crate) const SPARE_COLUMN: usize = COLUMN_SLOTS - 1;
/// Blank bytes before a row's first column. More follow its last.
const MARGIN: usize = 2 * WIDTH;

/// Its odd size keeps neighbouring rows out of each other's cache sets.
#[repr(align(64))]
pub(crate) struct ByteRow([u8; MARGIN + COLUMN_SLOTS + 16 * MARGIN]);

impl ByteRow {
    pub(crate) const fn new() -> Self {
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
