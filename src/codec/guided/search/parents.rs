//! Finds the prototypes that are cheaper to code as variants of others.

use super::index::Index;
use super::sketch::{Sketch, Sketched};
use crate::codec::guided::layer::prototypes::Parent;
use crate::codec::guided::shape::Shapes;
use crate::codec::lanes::Lanes;

/// A variant has fewer wrong pixels than this share of its outline, in 100ths.
const VARIANT_WRONG: i32 = 45;
/// Naming a parent costs as much as so many wrong pixels.
const NAMING_WRONG: i32 = 6;

/// Each prototype's parent. The most used are the smoothest, so they get to be roots first.
#[inline(always)]
pub(super) fn parents(v: impl Lanes, shapes: &Shapes, uses: &[u32]) -> Vec<Option<Parent>> {
    let mut order: Vec<usize> = (0..shapes.len()).collect();
    order.sort_by_key(|&prototype| std::cmp::Reverse(uses[prototype]));
    let mut index = Index::new();
    let mut roots = Vec::<(usize, Sketch)>::new();
    let mut found = vec![None; shapes.len()];
    for prototype in order {
        let shape = shapes.get(prototype);
        let sketch = Sketch::of(shape);
        let own = Sketched { shape, sketch: &sketch };
        let mut to_beat = sketch.outline * VARIANT_WRONG / 100 - NAMING_WRONG;
        for candidate in index.candidates(v, shape, &sketch.zones) {
            let (root, sketch) = &roots[candidate];
            let other = Sketched { shape: shapes.get(*root), sketch };
            let fit = own.refit(other, own.fit(other));
            if fit.wrong < to_beat {
                found[prototype] = Some((*root, fit.offset));
                to_beat = fit.wrong;
            }
        }
        if found[prototype].is_none() {
            index.add(shape, sketch.zones);
            roots.push((prototype, sketch));
        }
    }
    let mut roots: Vec<usize> = roots.iter().map(|&(root, _)| root).collect();
    roots.sort_unstable();
    let parent =
        |(root, offset)| Parent { root: roots.partition_point(|&other| other < root), offset };
    found.into_iter().map(|found| found.map(parent)).collect()
}
