//! Bits spent in each square of a page.

use crate::Region;

/// Keeps a report small, whatever the page.
const MOST_SQUARES_A_SIDE: u32 = 200;
/// The best form sums its bits in squares of this side, and ours are made of whole ones.
const LEAST_SIDE: u32 = 16;

/// The bits spent in each square of a page. Tables and headers belong to no square.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct HeatMap {
    /// The side of a square, in pixels.
    pub side: u32,
    /// The squares in a row.
    pub columns: usize,
    /// Row by row.
    pub bits: Vec<f32>,
}

impl HeatMap {
    pub(super) fn new(width: u32, height: u32) -> Self {
        let side = width.max(height).div_ceil(MOST_SQUARES_A_SIDE).next_multiple_of(LEAST_SIDE);
        let [columns, rows] = [width, height].map(|length| length.div_ceil(side) as usize);
        Self { side, columns, bits: vec![0.0; columns * rows] }
    }

    /// Charges the square in which a place starts.
    pub(super) fn add(&mut self, place: Region, bits: f32) {
        let x = place.x as usize;
        let y = place.y as usize;
        let side = self.side as usize;
        self.bits[y / side * self.columns + x / side] += bits;
    }
}

/// Charges bits to a pixel of a tile.
pub(super) type Spend<'a> = &'a mut dyn FnMut(usize, usize, f32);
