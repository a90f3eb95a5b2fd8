//! Finding the way again after a part of a recipe is lost.
//!
//! Steps name neither their page nor their holding: both are counted. But a recipe ends on its
//! source's last page and recalls its last holding, so after a break both can be counted backwards.

use crate::container::fields::Fields;
use crate::original::section::Section;
use crate::original::step::Step;
use std::ops::Range;

/// What a stretch of a recipe adds to the counts.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pages: u32,
    holdings: u32,
    /// One more than the highest number that it recalls.
    recalled: u32,
    /// None of its steps is lost.
    is_complete: bool,
}

impl Tally {
    pub fn of(section: &Section, is_sound: bool) -> Self {
        let mut tally = Self::default();
        let mut steps = Fields(&section.steps);
        let mut carried = 0;
        while let Ok(step) = Step::read(&mut steps) {
            match step {
                Step::NextPage => tally.pages += 1,
                Step::Resume => tally.holdings += 1,
                Step::Recall { number, .. } => {
                    tally.recalled = tally.recalled.max(number.saturating_add(1));
                }
                Step::Carry(length) | Step::Filtered { length, .. } => carried += u64::from(length),
                _ => {}
            }
        }
        // Damaged steps may still be read as steps, but hardly as the right ones for so many bytes.
        tally.is_complete = is_sound || carried > 0 && carried == section.carried.len() as u64;
        tally
    }
}

/// The counts at the start of a stretch.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub next_page: u32,
    pub next_holding: u32,
}

/// For each stretch of the recipe for these pages. That of one between two breaks cannot be known.
pub(super) fn places(tallies: &[Tally], pages: Range<u32>) -> Vec<Option<Place>> {
    let mut places = vec![None; tallies.len()];
    let next_holding = tallies.iter().map(|tally| tally.recalled).max().unwrap_or(0);
    let mut place = Place { next_page: pages.end, next_holding };
    for (index, tally) in tallies.iter().enumerate().rev().take_while(|(_, it)| it.is_complete) {
        place.next_page = place.next_page.saturating_sub(tally.pages);
        place.next_holding = place.next_holding.saturating_sub(tally.holdings);
        places[index] = Some(place);
    }
    let mut place = Place { next_page: pages.start, next_holding: 0 };
    for (index, tally) in tallies.iter().enumerate() {
        places[index] = Some(place);
        if !tally.is_complete {
            break;
        }
        place.next_page = place.next_page.saturating_add(tally.pages);
        place.next_holding = place.next_holding.saturating_add(tally.holdings);
    }
    places
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_go_forwards_to_the_first_break_and_backwards_to_the_last() {
        let whole =
            |pages, holdings, recalled| Tally { pages, holdings, recalled, is_complete: true };
        let broken = Tally::default();
        let tallies =
            [whole(2, 1, 0), broken, whole(1, 1, 2), broken, whole(3, 2, 7), whole(1, 0, 9)];
        let found = places(&tallies, 10..30).into_iter();
        let found: Vec<_> = found.map(|it| it.map(|it| (it.next_page, it.next_holding))).collect();
        assert_eq!(found, [Some((10, 0)), Some((12, 1)), None, None, Some((26, 7)), Some((29, 9))]);
    }
}
