//! How well one shape fits another.

use super::sketch::Sketch;
use super::tuning::{DOUBLING_DISCOUNT, MOST_DOUBLINGS, STRAY_WEIGHT};
use crate::codec::best::classes::Member;
use crate::codec::best::kernels::Kernels;
use crate::codec::best::shape::Shape;

/// A shape that is ready to be compared.
#[derive(Clone)]
pub(super) struct Pattern {
    pub member: Member,
    pub sketch: Sketch,
}

#[derive(Clone, Copy)]
pub(super) struct Fit {
    /// Wrong pixels, weighted, for each 256 of outline.
    pub mismatch: i32,
    /// Where the prototype's anchor falls in the other's box, to the nearest pixel.
    pub anchor: [i32; 2],
}

impl Pattern {
    pub fn of(member: Member) -> Self {
        Self {
            sketch: Kernels::detect().run(
                #[inline(always)]
                |_| Sketch::of(&member.shape),
            ),
            member,
        }
    }

    /// The fit to the prototype of so many pictures, if its mismatch is below `to_beat`.
    #[inline(always)]
    pub fn fit(&self, prototype: &Self, pictures: usize, to_beat: i32) -> Option<Fit> {
        let ours = &*self.member.shape;
        let theirs = &*prototype.member.shape;
        let doublings = pictures.ilog2().min(MOST_DOUBLINGS) as i32;
        let mismatch = |wrong: i32| {
            wrong * 256 / self.sketch.outline * (100 - DOUBLING_DISCOUNT * doublings) / 100
        };
        if mismatch((self.sketch.ink - prototype.sketch.ink).abs()) >= to_beat {
            return None;
        }
        // The four whole shifts around the one that brings the centroids together.
        let [right, down] =
            [0, 1].map(|axis| (prototype.sketch.centroid[axis] - self.sketch.centroid[axis]) >> 4);
        let mut overlap = 0;
        let mut shift = [right, down];
        for tried in [[right, down], [right + 1, down], [right, down + 1], [right + 1, down + 1]] {
            (overlap, shift) =
                (overlap, shift).max((ours.overlap(theirs, tried[0], tried[1]), tried));
        }
        let wrong = self.sketch.ink + prototype.sketch.ink - 2 * overlap;
        if mismatch(wrong) >= to_beat {
            return None;
        }
        let strays =
            strays(ours, theirs, shift[0], shift[1]) + strays(theirs, ours, -shift[0], -shift[1]);
        let mismatch = mismatch(wrong + STRAY_WEIGHT * strays);
        let anchor = [0, 1].map(|axis| prototype.member.anchor[axis] - 4 * shift[axis]);
        (mismatch < to_beat).then_some(Fit { mismatch, anchor })
    }
}

/// Ink of `a` that has none of `b` at or beside it, when `b` is looked at `right` and `down` further on.
#[inline(always)]
fn strays(a: &Shape, b: &Shape, right: i32, down: i32) -> i32 {
    // Of 32 pixels, the inner ones have both their neighbours at hand.
    const INNER: i32 = 30;
    const INNER_MASK: u32 = ((1 << INNER) - 1) << 1;
    let mut count = 0;
    for x in (-1..a.width - 1).step_by(INNER as usize) {
        let (first, theirs) = b.column(x + right, down - 1, down + a.height + 1);
        let blank = std::iter::repeat(0);
        let mut theirs =
            blank.clone().take((first - (down - 1)) as usize).chain(theirs).chain(blank);
        let mut next = || theirs.next().unwrap_or(0);
        let mut above = next();
        let mut level = next();
        for bits in a.column(x, 0, a.height).1 {
            let below = next();
            count += (bits & INNER_MASK & !(above | below | level | level << 1 | level >> 1))
                .count_ones();
            above = level;
            level = below;
        }
    }
    count as i32
}
