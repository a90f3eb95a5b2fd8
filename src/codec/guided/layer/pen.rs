//! Forecasts where the next glyph stands, from how the earlier ones stood.
//!
//! Like a typesetter, it keeps a baseline, and for each prototype the room that it takes on either
//! side and how far it hangs below the line. Writer and reader learn these as they go.

use super::placement::{Placement, Step};

/// The lists that placements are coded in. Numbers of one kind share a Huffman code.
#[derive(Clone, Copy)]
pub(super) enum List {
    Steps,
    LetterGaps,
    WordGaps,
    LineStarts,
    LineDrops,
    FirstDrops,
    Drops,
    FirstExact,
    AfterExact,
    AfterGuiding,
}

pub(super) const LISTS: usize = List::AfterGuiding as usize + 1;

/// Gaps are learnt in 16ths of a pixel.
const FINE: i32 = 16;
/// These two bounds keep a forecast near the section, whatever came before.
const WIDEST_GAP: i32 = 64 * FINE;
const DEEPEST_DESCENT: i32 = 256;
/// A prototype's bearings learn quickly until it has had so many uses.
const EARLY_USES: u32 = 2;

/// The last three of some quantity. Their median follows a change, and ignores a stray one.
#[derive(Clone, Copy, Default)]
struct Recent([i32; 3]);

impl Recent {
    #[inline(always)]
    fn median(self) -> i32 {
        let [a, b, c] = self.0;
        a.min(b).max(a.max(b).min(c))
    }

    #[inline(always)]
    fn add(&mut self, value: i32) {
        self.0 = [self.0[1], self.0[2], value];
    }
}

/// What has been seen of one prototype.
#[derive(Clone, Copy, Default)]
struct Habit {
    uses: u32,
    /// How far its bottom lies below the baseline.
    descent: Recent,
    left_bearing: i32,
    right_bearing: i32,
    was_exact: bool,
}

#[derive(Default)]
pub(super) struct Pen {
    habits: Vec<Habit>,
    previous: usize,
    /// The column after the previous glyph, and that of the line's first.
    right: i32,
    line_start: i32,
    baseline: Recent,
    /// Between letters, before their bearings; and what a word's end adds, in whole pixels.
    gap: i32,
    space: Recent,
}

/// Each is the list to look in, and what its number is measured from.
pub(super) struct Forecast {
    pub(super) left: (List, i32),
    pub(super) bottom: (List, i32),
    pub(super) is_exact: (List, bool),
}

impl Pen {
    pub(super) fn new(prototypes: usize) -> Self {
        Self { habits: vec![Habit::default(); prototypes], ..Self::default() }
    }

    #[inline(always)]
    fn letter_gap(&self, prototype: usize) -> i32 {
        self.gap + self.habits[self.previous].right_bearing + self.habits[prototype].left_bearing
    }

    #[inline(always)]
    pub(super) fn forecast(&self, step: Step, prototype: usize) -> Forecast {
        let habit = &self.habits[prototype];
        let next_letter = self.right + sixteenth(self.letter_gap(prototype));
        let left = match step {
            Step::Letter => (List::LetterGaps, next_letter),
            Step::Word => (List::WordGaps, next_letter + self.space.median()),
            Step::Line => (List::LineStarts, self.line_start),
        };
        let drops = match step {
            Step::Line => List::LineDrops,
            _ if habit.uses == 0 => List::FirstDrops,
            _ => List::Drops,
        };
        let exact = match habit.was_exact {
            _ if habit.uses == 0 => List::FirstExact,
            true => List::AfterExact,
            false => List::AfterGuiding,
        };
        let bottom = self.baseline.median() + habit.descent.median();
        Forecast { left, bottom: (drops, bottom), is_exact: (exact, habit.was_exact) }
    }

    #[inline(always)]
    pub(super) fn advance(&mut self, placement: &Placement, [width, height]: [u32; 2]) {
        let prototype = usize::from(placement.prototype);
        let bottom = placement.y + height as i32;
        let error = FINE * (placement.x - self.right) - self.letter_gap(prototype);
        match placement.step {
            Step::Letter => self.learn_gap(prototype, error),
            Step::Word => self.space.add(sixteenth(error)),
            Step::Line => self.line_start = placement.x,
        }
        let habit = &mut self.habits[prototype];
        let descent = (bottom - self.baseline.median()).clamp(-DEEPEST_DESCENT, DEEPEST_DESCENT);
        let baseline = bottom - habit.descent.median();
        if placement.step == Step::Line {
            self.baseline = Recent([baseline; 3]);
        } else if habit.uses == 0 {
            habit.descent = Recent([descent; 3]);
        } else {
            habit.descent.add(descent);
            self.baseline.add(baseline);
        }
        habit.uses += 1;
        habit.was_exact = placement.is_exact;
        self.previous = prototype;
        self.right = placement.x + width as i32;
    }

    /// Shares out the error in a gap. A large one, as from a missing letter, counts as small.
    #[inline(always)]
    fn learn_gap(&mut self, prototype: usize, error: i32) {
        let early = error.clamp(-8 * FINE, 8 * FINE);
        let small = error.clamp(-2 * FINE, 2 * FINE);
        let learn = |value: &mut i32, sixteenths: i32| {
            *value = (*value + sixteenth(sixteenths)).clamp(-WIDEST_GAP, WIDEST_GAP);
        };
        let share = |is_early: bool| if is_early { 6 * early } else { 2 * small };
        let habit = &mut self.habits[prototype];
        learn(&mut habit.left_bearing, share(habit.uses < EARLY_USES));
        let habit = &mut self.habits[self.previous];
        learn(&mut habit.right_bearing, share(habit.uses <= EARLY_USES));
        learn(&mut self.gap, small);
    }
}

/// To the nearest, and a half upwards.
#[inline(always)]
fn sixteenth(value: i32) -> i32 {
    (value + 8) >> 4
}
