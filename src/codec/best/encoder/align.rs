//! Finds a glyph's anchor to a quarter of a pixel, so that its guide can favour members that the
//! scanner sampled at the same phase.

use super::tuning::{ALIGNED_MEMBERS, ANCHOR_PULL};
use crate::codec::best::classes::Class;
use crate::codec::best::shape::Shape;

/// The fractions of a pixel in which shifts are worked out.
const PIXEL: i32 = 64;
const QUARTER: i32 = PIXEL / 4;

/// The anchor near `rough` at which the glyph best overlaps the latest members, drawn a
/// little towards the one that is cheapest to code.
#[inline(always)]
pub(super) fn refine_anchor(class: &Class, shape: &Shape, rough: [i32; 2]) -> [i32; 2] {
    let members = &class.members;
    let latest = &members[members.len().saturating_sub(ALIGNED_MEMBERS)..];
    let mut sums = [0; 2];
    for member in latest {
        let [right, down] = [0, 1].map(|axis| (member.anchor[axis] - rough[axis] + 2) >> 2);
        let other = &member.shape;
        let middle = shape.overlap(other, right, down);
        let across = peak(
            shape.overlap(other, right - 1, down),
            middle,
            shape.overlap(other, right + 1, down),
        );
        let along = peak(
            shape.overlap(other, right, down - 1),
            middle,
            shape.overlap(other, right, down + 1),
        );
        sums[0] += QUARTER * member.anchor[0] - PIXEL * right - across;
        sums[1] += QUARTER * member.anchor[1] - PIXEL * down - along;
    }
    let mut anchor = [0; 2];
    for axis in 0..2 {
        let exact = sums[axis] / latest.len() as i32;
        let guess = class.usual_anchor(shape.size())[axis];
        let pull = (QUARTER * guess - exact).clamp(-ANCHOR_PULL, ANCHOR_PULL);
        // Inside the box is well within what the format allows.
        anchor[axis] =
            (exact + pull + QUARTER / 2).div_euclid(QUARTER).clamp(0, 4 * shape.size()[axis]);
    }
    anchor
}

/// Overlap falls evenly to both sides of the best shift. This is the peak of such a tent through
/// the overlaps at three shifts, from the middle one.
#[inline(always)]
fn peak(before: i32, middle: i32, after: i32) -> i32 {
    let lower = before.min(after);
    let higher = before.max(after);
    if middle >= higher {
        return PIXEL / 2 * (after - before) / (middle - lower).max(1);
    }
    let past_half = PIXEL / 2 * (higher - middle) / (middle - lower).max(1);
    (after - before).signum() * (PIXEL / 2 + past_half).min(PIXEL)
}
