//! Bits spent in each square of a page.

use crate::Region;

/// Keeps a report small, whatever the page.
const MOST_CELLS_A_SIDE: u32 = 200;

pub(crate) struct Heat {
    /// The side of a square, in pixels.
    pub(crate) cell: usize,
    pub(crate) columns: usize,
    pub(crate) bits: Vec<f32>,
}

impl Heat {
    pub(super) fn new(width: u32, height: u32) -> Self {
        let cell = width.max(height).div_ceil(MOST_CELLS_A_SIDE).next_multiple_of(16);
        let [columns, rows] = [width, height].map(|side| side.div_ceil(cell) as usize);
        Self { cell: cell as usize, columns, bits: vec![0.0; columns * rows] }
    }

    /// Charges a place in a tile. Padding is charged to the tile's edge.
    pub(super) fn add(&mut self, tile: Region, x: usize, y: usize, bits: f32) {
        let x = tile.x as usize + x.min(tile.width as usize - 1);
        let y = tile.y as usize + y.min(tile.height as usize - 1);
        self.bits[y / self.cell * self.columns + x / self.cell] += bits;
    }
}
