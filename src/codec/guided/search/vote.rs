//! The pixels that most of a class's glyphs have.

use crate::codec::guided::shape::{MAX_HEIGHT, MAX_WIDTH, Shape, Shapes};

/// Counts are kept one bit to a plane, so that a row's pixels are counted together.
const PLANES: usize = 5;
/// More votes hardly change the outcome.
pub(super) const MOST_VOTES: usize = (1 << PLANES) - 1;
/// A glyph may stand out from the prototype by so much on each side.
const MARGIN: i32 = 4;
const ROWS: usize = MAX_HEIGHT + 2 * MARGIN as usize;

pub(super) struct Ballot {
    /// Counts start so high that they overflow, into the last plane, on reaching a majority.
    planes: [[u64; ROWS]; PLANES + 1],
}

impl Ballot {
    pub(super) fn new() -> Self {
        Self { planes: [[0; _]; _] }
    }

    /// Adds to `shapes` the majority of an odd number of votes: glyphs, each with the offset at
    /// which a prototype of this height lies on it. Gives the new shape's offset from that one.
    #[inline(always)]
    pub(super) fn elect(
        &mut self,
        height: u32,
        votes: &[(Shape<'_>, [i32; 2])],
        shapes: &mut Shapes,
    ) -> Option<[i32; 2]> {
        let rows = height as usize + 2 * MARGIN as usize;
        let start = MOST_VOTES - votes.len() / 2;
        for (bit, plane) in self.planes.iter_mut().enumerate() {
            plane[..rows].fill(if start >> bit & 1 == 1 { u64::MAX } else { 0 });
        }
        for &(glyph, [right, down]) in votes {
            let left = MARGIN - right;
            let top = MARGIN - down;
            let shifts = [left, -left].map(|shift| shift.clamp(0, 63));
            let inside = glyph.rows.get((-top).max(0) as usize..).unwrap_or_default();
            for (y, row) in (top.max(0) as usize..rows.min(ROWS)).zip(inside) {
                let mut carry = row >> shifts[0] << shifts[1];
                for plane in &mut self.planes {
                    (plane[y], carry) = (plane[y] ^ carry, plane[y] & carry);
                }
            }
        }
        let majority = &mut self.planes[PLANES][..rows];
        let first_column = majority.iter().fold(0, |columns, row| columns | row).leading_zeros();
        let columns = (u64::MAX << (64 - MAX_WIDTH)).unbounded_shr(first_column);
        majority.iter_mut().for_each(|row| *row &= columns);
        let corner = shapes.push_trimmed(&majority[..rows.min(MAX_HEIGHT)])?;
        Some(corner.map(|at| at - MARGIN))
    }
}
