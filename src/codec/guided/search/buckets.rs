//! Divides shapes by their sizes into *buckets*, which are sorted into classes independently.
//!
//! Like glyphs differ a little in size, so a cut parts some of them. It is therefore made where few
//! shapes have that size, as between the small letters and the tall ones.

use super::band::Band;
use crate::codec::guided::shape::MAX_HEIGHT;

/// A bucket is cut again only if it has more than so many shapes, and one in so many of all.
const LEAST_SHAPES_TO_CUT: usize = 400;
const LEAST_SHARE_TO_CUT: usize = 3;
/// A cut takes off at least one in so many of a bucket's shapes.
const LEAST_SHARE_CUT_OFF: usize = 4;
/// For each 1,000 that it takes off, fewer than so many shapes have the two sizes next to it.
const MOST_NEXT_TO_A_CUT: usize = 300;

/// A band's number, and that of one of its shapes, with the shape's size.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub(super) band: u16,
    pub(super) shape: u32,
    size: [u16; 2],
}

/// The largest come first. Each keeps its members in the order of the bands.
pub(super) fn buckets(bands: &[Band]) -> Vec<Vec<Member>> {
    let mut members = Vec::with_capacity(bands.iter().map(|band| band.shapes.len()).sum());
    for (band, Band { shapes, .. }) in (0..).zip(bands) {
        let sizes = shapes.iter().map(|shape| shape.size().map(|side| side as u16));
        members.extend((0..).zip(sizes).map(|(shape, size)| Member { band, shape, size }));
    }
    let most_in_one = (members.len() / LEAST_SHARE_TO_CUT).max(LEAST_SHAPES_TO_CUT);
    let mut buckets = Vec::new();
    let mut pending = vec![members];
    while let Some(members) = pending.pop() {
        match (members.len() > most_in_one).then(|| best_cut(&members)).flatten() {
            Some(Cut { axis, side }) => {
                let parts = members.iter().partition(|member| member.size[axis] < side);
                pending.extend::<[_; 2]>(parts.into());
            }
            None => buckets.push(members),
        }
    }
    buckets.sort_by_key(|members| std::cmp::Reverse(members.len()));
    buckets
}

/// Parts the shapes whose width or height is below `side` from the others.
struct Cut {
    axis: usize,
    side: u16,
}

/// The cut with the fewest shapes next to it, for each one that it takes off.
fn best_cut(members: &[Member]) -> Option<Cut> {
    let mut best = None;
    let mut least_cost = MOST_NEXT_TO_A_CUT;
    for axis in [0, 1] {
        let mut counts = [0; MAX_HEIGHT + 1];
        members.iter().for_each(|member| counts[usize::from(member.size[axis])] += 1);
        let mut below = 0;
        for (side, pair) in (1..).zip(counts.windows(2)) {
            below += pair[0];
            let smaller_part = below.min(members.len() - below);
            if smaller_part * LEAST_SHARE_CUT_OFF >= members.len() {
                let cost = 1000 * (pair[0] + pair[1]) / smaller_part;
                if cost < least_cost {
                    least_cost = cost;
                    best = Some(Cut { axis, side });
                }
            }
        }
    }
    best
}
