//! The search for the class that a glyph is most like.
//!
//! It narrows in three steps: classes of about the same size, those of them with the nearest
//! sketches, and the one whose prototype has the fewest wrong pixels. A wrong choice costs bits,
//! but never changes a pixel.

use super::align::refine_anchor;
use super::prototype::prototype;
use super::sketch::Sketch;
use super::tuning::{
    DOUBLING_DISCOUNT, GUIDE_BELOW, JOIN_BELOW, MOST_DOUBLINGS, MOST_OF_A_SIZE, MOST_SIZE_SLACK,
    SHORTLIST, SIDE_A_SLACK, SIZE_SLACK, STRAY_WEIGHT, VOTE_AT,
};
use crate::codec::best::classes::{Classes, Match, Member};
use crate::codec::best::shape::Shape;
use std::collections::HashMap;
use std::sync::Arc;

/// Builds the same classes as the coder will, with indexes to search them by.
#[derive(Clone, Default)]
pub(super) struct Classifier {
    classes: Classes,
    prototypes: Vec<(Member, Sketch)>,
    /// The classes by the size of their prototypes, the latest last.
    by_size: HashMap<[i32; 2], Vec<usize>>,
    copies: HashMap<Arc<Shape>, Match>,
}

/// How a glyph fits a class's prototype.
struct Fit {
    class: usize,
    mismatch: i32,
    /// From a pixel of the glyph to the same of the prototype.
    shift: [i32; 2],
}

impl Classifier {
    /// Chooses a glyph's match and anchor, and adds it to the classes.
    #[inline(always)]
    pub fn classify(&mut self, shape: &Arc<Shape>) -> (Match, [i32; 2]) {
        if self.classes.is_full() {
            *self = Self::default();
        }
        if let Some(&copy) = self.copies.get(shape) {
            return (copy, [0; 2]);
        }
        let (mut matched, mut anchor) = (Match::None, [0; 2]);
        if let Some(Fit { class, mismatch, shift }) = self.best_fit(shape) {
            let rough = [0, 1].map(|axis| self.prototypes[class].0.anchor[axis] - 4 * shift[axis]);
            anchor = refine_anchor(&self.classes[class].members, shape, rough);
            matched = Match::Refinement { class, joins: mismatch < JOIN_BELOW };
        }
        let (class, member) = self.classes.add(matched, shape.clone(), anchor);
        self.copies.insert(shape.clone(), Match::Copy { class, member });
        if VOTE_AT.contains(&(member + 1)) {
            self.renew_prototype(class);
        }
        (matched, anchor)
    }

    #[inline(always)]
    fn shortlist(&self, [width, height]: [i32; 2], sketch: &Sketch) -> Vec<(i32, usize)> {
        let near = |side: i32| {
            let slack = (SIZE_SLACK + side / SIDE_A_SLACK).min(MOST_SIZE_SLACK);
            side - slack..=side + slack
        };
        let mut candidates = Vec::new();
        for height in near(height) {
            for width in near(width) {
                let classes = self.by_size.get(&[width, height]).map_or(&[][..], Vec::as_slice);
                for &class in classes.iter().rev().take(MOST_OF_A_SIZE) {
                    candidates.push((sketch.distance(&self.prototypes[class].1), class));
                }
            }
        }
        if candidates.len() > SHORTLIST {
            candidates.select_nth_unstable(SHORTLIST);
            candidates.truncate(SHORTLIST);
        }
        candidates
    }

    #[inline(always)]
    fn best_fit(&self, shape: &Shape) -> Option<Fit> {
        let sketch = Sketch::of(shape);
        let mut best: Option<Fit> = None;
        for (_, class) in self.shortlist(shape.size(), &sketch) {
            let (Member { shape: other, .. }, other_sketch) = &self.prototypes[class];
            // The four whole shifts around the one that brings the centroids together.
            let [right, down] =
                [0, 1].map(|axis| (other_sketch.centroid[axis] - sketch.centroid[axis]) >> 4);
            let (mut overlap, mut shift) = (0, [right, down]);
            for tried in
                [[right, down], [right + 1, down], [right, down + 1], [right + 1, down + 1]]
            {
                (overlap, shift) =
                    (overlap, shift).max((shape.overlap(other, tried[0], tried[1]), tried));
            }
            let doublings = self.classes[class].members.len().ilog2().min(MOST_DOUBLINGS) as i32;
            let mismatch = |wrong: i32| {
                wrong * 256 / sketch.outline * (100 - DOUBLING_DISCOUNT * doublings) / 100
            };
            let to_beat = best.as_ref().map_or(GUIDE_BELOW, |best| best.mismatch);
            let wrong = sketch.ink + other_sketch.ink - 2 * overlap;
            if mismatch(wrong) >= to_beat {
                continue;
            }
            let strays = strays(shape, other, shift[0], shift[1])
                + strays(other, shape, -shift[0], -shift[1]);
            let mismatch = mismatch(wrong + STRAY_WEIGHT * strays);
            if mismatch < to_beat {
                best = Some(Fit { class, mismatch, shift });
            }
        }
        best
    }

    #[inline(always)]
    fn renew_prototype(&mut self, class: usize) {
        let new = prototype(&self.classes[class].members);
        let (size, sketch) = (new.shape.size(), Sketch::of(&new.shape));
        if let Some(old) = self.prototypes.get_mut(class) {
            self.by_size.entry(old.0.shape.size()).or_default().retain(|&other| other != class);
            *old = (new, sketch);
        } else {
            self.prototypes.push((new, sketch));
        }
        self.by_size.entry(size).or_default().push(class);
    }
}

/// Ink of `a` that has none of `b` beside it, when `b` is looked at `right` and `down` further on.
#[inline(always)]
fn strays(a: &Shape, b: &Shape, right: i32, down: i32) -> i32 {
    let mut count = 0;
    for (x, y, bits) in a.words() {
        let (x, y) = (x + right, y + down);
        let near = b.bits(x, y - 1)
            | b.bits(x - 1, y)
            | b.bits(x, y)
            | b.bits(x + 1, y)
            | b.bits(x, y + 1);
        count += (bits & !near).count_ones() as i32;
    }
    count
}
