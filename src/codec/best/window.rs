//! The known pixels around a cell of 16, and around one pixel.

use super::plane::Plane;

/// Rows are coded in cells of this many pixels.
pub(super) const CELL: i32 = 16;
/// How far a window reaches up, and to the left.
pub(super) const REACH: usize = 8;

/// Rows from a cell's own upwards, each from 8 pixels left of the cell to 8 right of it.
#[derive(Clone, Copy, Default)]
pub(super) struct Strip {
    pub line: u32,
    pub above: [u32; REACH],
}

impl Strip {
    #[inline(always)]
    pub fn load(plane: &Plane, x: i32, y: i32) -> Self {
        let left = x - REACH as i32;
        Self { line: plane.bits(left, y), above: plane.rows_up(left, y - 1) }
    }

    #[inline(always)]
    pub fn window(&self, column: u32) -> Window {
        let pack = |rows: &[u32]| {
            rows.iter()
                .rev()
                .fold(0, |packed, row| packed << 16 | u64::from((row >> column) as u16))
        };
        Window {
            line: (self.line >> column) as u8,
            near: pack(&self.above[..4]),
            far: pack(&self.above[4..]),
        }
    }
}

/// The 8 pixels left of one, and 8 rows of 16 above it, in which its column is bit 8.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub line: u8,
    pub near: u64,
    pub far: u64,
}

impl Window {
    /// The row `up` above, from column `from` (relative to the pixel) rightwards.
    #[inline(always)]
    pub fn row(&self, up: u32, from: i32) -> u32 {
        let rows = if up <= 4 { self.near } else { self.far };
        u32::from((rows >> ((up - 1) % 4 * 16)) as u16) >> (8 + from)
    }

    #[inline(always)]
    pub fn distance(&self, other: &Self) -> u32 {
        (self.line ^ other.line).count_ones()
            + (self.near ^ other.near).count_ones()
            + (self.far ^ other.far).count_ones()
    }
}
