//! The known pixels around the one being coded, and templates that pick some of them.

use crate::codec::best::plane::{Plane, WORD, four_rows};

/// Rows are coded in cells of this many pixels.
pub(super) const CELL: usize = WORD as usize;
/// How far a window reaches up, and to the left. It reaches one less to the right.
pub(super) const REACH: i32 = 8;

/// Rows of 16 pixels, from 8 left of the current one. In each the leftmost is lowest.
#[derive(Clone, Copy)]
pub(super) struct PixelWindow {
    /// The first half of the pixel's own row.
    pub left: u8,
    /// The four rows above, the nearest lowest, and the four above those.
    pub near: u64,
    pub far: u64,
}

/// A mask for `near` or `far`. For each row, nearest first: the first and last column taken,
/// counted from the current pixel.
pub(super) const fn template(spans: &[(i32, i32)]) -> u64 {
    let mut mask = 0;
    let mut row = 0;
    while row < spans.len() {
        let (first, last) = spans[row];
        mask |= ((1 << (last - first + 1)) - 1) << (WORD * row as i32 + REACH + first);
        row += 1;
    }
    mask
}

impl PixelWindow {
    /// Takes the rows above (x, y) from a plane.
    #[inline(always)]
    pub fn new(plane: &Plane, x: i32, y: i32, left: u8) -> Self {
        let rows = plane.rows_up::<8>(x - REACH, y - 1);
        Self { left, near: four_rows(&rows, 0), far: four_rows(&rows, 4) }
    }

    /// `count` pixels of the row `up` above, from column `first`.
    #[inline(always)]
    pub fn above(&self, up: i32, first: i32, count: u32) -> u8 {
        let rows = if up <= 4 { self.near } else { self.far };
        (rows >> ((up - 1) % 4 * WORD + REACH + first)) as u8 & u8::MAX >> (8 - count)
    }

    /// The `count` pixels just left of the current one.
    #[inline(always)]
    pub fn before(&self, count: u32) -> u8 {
        self.left >> (8 - count)
    }

    /// Ink where the two differ.
    #[inline(always)]
    pub fn difference(&self, other: &Self) -> Self {
        Self {
            left: self.left ^ other.left,
            near: self.near ^ other.near,
            far: self.far ^ other.far,
        }
    }

    #[inline(always)]
    pub fn ink(&self) -> u32 {
        self.left.count_ones() + self.near.count_ones() + self.far.count_ones()
    }
}
