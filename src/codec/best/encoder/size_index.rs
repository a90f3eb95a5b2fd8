//! Finds the few prototypes that are worth comparing with a shape, in a bounded time.

use super::fit::Pattern;
use super::sketch::Sketch;
use super::tuning::{MOST_OF_A_SIZE, MOST_SIZE_SLACK, SHORTLIST, SIDE_A_SLACK, SIZE_SLACK};

/// By height and then width: the sketches of prototypes with their clusters, the latest last.
#[derive(Clone, Default)]
pub(super) struct SizeIndex(Vec<Vec<Vec<(Sketch, usize)>>>);

fn grown_to<T: Default>(list: &mut Vec<T>, index: i32) -> &mut T {
    list.resize_with(list.len().max(index as usize + 1), T::default);
    &mut list[index as usize]
}

/// The entries whose index is near a side's length.
fn near<T>(list: &[T], side: i32) -> impl Iterator<Item = &T> {
    let slack = (SIZE_SLACK + side / SIDE_A_SLACK).min(MOST_SIZE_SLACK);
    list.iter().take((side + slack + 1) as usize).skip((side - slack).max(0) as usize)
}

impl SizeIndex {
    fn of_size(&mut self, prototype: &Pattern) -> &mut Vec<(Sketch, usize)> {
        let [width, height] = prototype.member.shape.size();
        grown_to(grown_to(&mut self.0, height), width)
    }

    pub fn insert(&mut self, prototype: &Pattern, cluster: usize) {
        self.of_size(prototype).push((prototype.sketch, cluster));
    }

    pub fn remove(&mut self, prototype: &Pattern, cluster: usize) {
        let listed = self.of_size(prototype);
        if let Some(place) = listed.iter().rposition(|&(_, other)| other == cluster) {
            listed.remove(place);
        }
    }

    /// Of the wanted clusters of about the pattern's size, those with the nearest sketches, in order.
    pub fn shortlist(
        &self,
        pattern: &Pattern,
        is_wanted: impl Fn(usize) -> bool,
    ) -> impl Iterator<Item = usize> {
        let [width, height] = pattern.member.shape.size();
        let mut nearest = [(i32::MAX, None); SHORTLIST];
        for listed in near(&self.0, height).flat_map(|by_width| near(by_width, width)) {
            for (sketch, cluster) in listed.iter().rev().take(MOST_OF_A_SIZE) {
                let distance = pattern.sketch.distance(sketch);
                if distance < nearest[SHORTLIST - 1].0 && is_wanted(*cluster) {
                    let place = nearest.partition_point(|other| other.0 <= distance);
                    nearest[place..].rotate_right(1);
                    nearest[place] = (distance, Some(*cluster));
                }
            }
        }
        nearest.into_iter().map_while(|(_, cluster)| cluster)
    }
}
