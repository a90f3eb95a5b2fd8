//! A shape at its place in the tile, and making glyphs out of others.

use crate::codec::best::classes::MAX_SIDE;
use crate::codec::best::shape::Shape;
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct Glyph {
    pub corner: [i32; 2],
    pub shape: Arc<Shape>,
    /// The marks that it was stacked from, if there were several.
    pub parts: Vec<Glyph>,
}

impl Glyph {
    /// The ink in a box of the tile, cut to its own box. `bits(x, y)` gives 32 pixels of the tile.
    /// `None` if there is no ink, or too much for a glyph.
    pub fn within(
        columns: Range<i32>,
        rows: Range<i32>,
        bits: impl Fn(i32, i32) -> u32,
    ) -> Option<Self> {
        let bits = |x: i32, y: i32| bits(x, y) & u32::MAX >> (32 - (columns.end - x).min(32));
        let mut low = [i32::MAX; 2];
        let mut high = [i32::MIN; 2];
        for x in columns.clone().step_by(32) {
            for y in rows.clone() {
                let bits = bits(x, y);
                if bits != 0 {
                    low = [low[0].min(x + bits.trailing_zeros() as i32), low[1].min(y)];
                    high = [high[0].max(x + bits.ilog2() as i32), high[1].max(y)];
                }
            }
        }
        if low[0] > high[0] || (0..2).any(|axis| high[axis] - low[axis] >= MAX_SIDE) {
            return None;
        }
        let shape = Shape::new(high[0] + 1 - low[0], high[1] + 1 - low[1], |x, y| {
            bits(low[0] + x, low[1] + y)
        });
        Some(Self { corner: low, shape: Arc::new(shape), parts: Vec::new() })
    }

    pub fn columns(&self) -> Range<i32> {
        self.corner[0]..self.corner[0] + self.shape.width
    }

    pub fn rows(&self) -> Range<i32> {
        self.corner[1]..self.corner[1] + self.shape.height
    }

    /// Its ink among the tile's 32 pixels from (x, y).
    pub fn bits(&self, x: i32, y: i32) -> u32 {
        self.shape.bits(x - self.corner[0], y - self.corner[1])
    }

    pub fn union(&self, other: &Self) -> Option<Self> {
        let span = |a: Range<i32>, b: Range<i32>| a.start.min(b.start)..a.end.max(b.end);
        let bits = |x, y| self.bits(x, y) | other.bits(x, y);
        Self::within(span(self.columns(), other.columns()), span(self.rows(), other.rows()), bits)
    }

    /// Its ink in some of the tile's columns.
    pub fn slice(&self, columns: Range<i32>) -> Option<Self> {
        Self::within(columns, self.rows(), |x, y| self.bits(x, y))
    }
}

/// The space between two spans, which is negative where they overlap.
pub(super) fn gap(a: Range<i32>, b: Range<i32>) -> i32 {
    a.start.max(b.start) - a.end.min(b.end)
}
