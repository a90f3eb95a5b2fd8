//! Finds the repeats that follow a page's own pattern. None of this binds a decoder.
//!
//! Letters also repeat a row by nature. Dropping such a row would make like letters unlike, so a
//! repeat is dropped only if it is on the page's own pattern. That is one even *spread* from edge
//! to edge if there is one. A page that was cropped or stamped after it was enlarged has none, and
//! its pattern is made of *series*: repeats one period apart, too many to be chance.

use super::Repeats;
use crate::Bitmap;

/// Any ratio of sizes is close to a fraction with at most this numerator.
const LONGEST_PERIOD: usize = 64;
/// More repeats in a row than this are a margin or a ruled line, and say nothing of a pattern.
const MOST_IN_A_ROW: usize = 7;
/// A pattern must drop one in so many of the lines that say anything.
const LINES_A_REPEAT: usize = 16;
/// It must also account for one in so many of the signs.
const SIGNS_A_FOUND_ONE: usize = 5;
/// A series has so many signs that chance gives one like it once in this many tries.
const ODDS: u64 = 10_000;
/// A period is first tried on about so many signs, and a spread on so many new lines.
const SAMPLED_SIGNS: usize = 256;
const SAMPLED_LINES: usize = 64;
/// Columns are first compared in one row of so many, which shows that most pages have few repeats.
const ROWS_A_SAMPLE: usize = 16;

#[derive(Clone, Copy, PartialEq)]
enum Line {
    /// It differs from the one before.
    New,
    /// It is a repeat, with new lines close by on both sides: a sign of enlarging.
    Sign,
    /// It is one of many repeats in a row.
    Idle,
}

pub(super) fn rows(bitmap: &Bitmap) -> Repeats {
    let is_new = |y: u32| y == 0 || bitmap.row(y) != bitmap.row(y - 1);
    Lines::of(&Vec::from_iter((0..bitmap.height()).map(is_new))).repeats()
}

pub(super) fn columns(bitmap: &Bitmap) -> Repeats {
    if !Lines::of(&new_columns(bitmap, ROWS_A_SAMPLE)).has_enough_signs() {
        return Repeats::none(bitmap.width());
    }
    Lines::of(&new_columns(bitmap, 1)).repeats()
}

/// Whether each column differs from the one before, in any of the rows that are `step` apart.
fn new_columns(bitmap: &Bitmap, step: usize) -> Vec<bool> {
    let mut edges = vec![0u8; bitmap.stride()];
    for row in bitmap.as_bytes().chunks_exact(bitmap.stride()).step_by(step) {
        edges[0] |= row[0] ^ row[0] >> 1;
        for ((edges, byte), before) in edges[1..].iter_mut().zip(&row[1..]).zip(row) {
            *edges |= byte ^ (byte >> 1 | before << 7);
        }
    }
    let is_new = |x: usize| x == 0 || edges[x / 8] << (x % 8) >= 0x80;
    (0..bitmap.width() as usize).map(is_new).collect()
}

/// A page's rows, or its columns.
struct Lines {
    kinds: Vec<Line>,
    /// Where the signs are.
    signs: Vec<usize>,
    /// The number of lines that are not idle.
    telling: usize,
}

impl Lines {
    fn of(is_new: &[bool]) -> Self {
        let mut kinds = Vec::with_capacity(is_new.len());
        for run in is_new.chunk_by(|a, b| a == b) {
            let kind = match run {
                [true, ..] => Line::New,
                _ if run.len() <= MOST_IN_A_ROW => Line::Sign,
                _ => Line::Idle,
            };
            kinds.resize(kinds.len() + run.len(), kind);
        }
        let signs = (0..kinds.len()).filter(|&line| kinds[line] == Line::Sign).collect();
        let telling = kinds.iter().filter(|&&kind| kind != Line::Idle).count();
        Self { kinds, signs, telling }
    }

    fn repeats(&self) -> Repeats {
        let none = Repeats::none(self.kinds.len() as u32);
        let least_in_series = self.signs_against_the_odds();
        let all_series = self.likely_periods().map(|period| self.series(period, least_in_series));
        let Some(series) = all_series.min_by_key(|dropped| self.signs_left(dropped)) else {
            return none;
        };
        let found = |dropped: &[bool]| self.signs.len() - self.signs_left(dropped);
        // Series miss some repeats of an odd ratio, but find almost none on other pages.
        if 4 * found(&series) < self.least_found() {
            return none;
        }
        let spread = self.even_spread().filter(|spread| 2 * found(spread) > found(&series));
        let dropped = spread.unwrap_or(series);
        if found(&dropped) < self.least_found() { none } else { Repeats::of(&dropped) }
    }

    fn signs_left(&self, dropped: &[bool]) -> usize {
        self.signs.iter().filter(|&&sign| !dropped[sign]).count()
    }

    /// For each line, whether it is in a series of this period.
    fn series(&self, period: usize, least_signs: usize) -> Vec<bool> {
        let mut dropped = vec![false; self.kinds.len()];
        for phase in 0..period {
            let kinds = Vec::from_iter(self.kinds.iter().copied().skip(phase).step_by(period));
            let mut first = phase;
            for series in kinds.split(|&kind| kind == Line::New) {
                if series.iter().filter(|&&kind| kind == Line::Sign).count() >= least_signs {
                    (0..series.len()).for_each(|index| dropped[first + index * period] = true);
                }
                first += (series.len() + 1) * period;
            }
        }
        dropped
    }

    /// For each line, whether it is a repeat if the page is the fewest lines spread evenly.
    ///
    /// Line `i` then shows stored line `(i * stored + offset) / count`. So on a circle of `count`
    /// places, `i * stored` lies within one arc of `stored` places for every new line.
    fn even_spread(&self) -> Option<Vec<bool>> {
        let count = self.kinds.len();
        let new = Vec::from_iter((0..count).filter(|&line| self.kinds[line] == Line::New));
        let place = |line: usize, stored: usize| line as u32 * stored as u32 % count as u32;
        let arc_start = |stored: usize, step: usize| {
            let mut places = Vec::from_iter(new.iter().step_by(step).map(|&i| place(i, stored)));
            places.sort_unstable();
            places.push(places[0] + count as u32);
            let gap =
                places.windows(2).find(|ends| (ends[1] - ends[0]) as usize > count - stored)?;
            Some(gap[1] as usize % count)
        };
        let fewest = new.len().max(count.div_ceil(1 + MOST_IN_A_ROW));
        let fits_samples = |&stored: &usize| {
            let sizes = [SAMPLED_LINES, 8 * SAMPLED_LINES];
            sizes.iter().all(|&size| arc_start(stored, new.len().div_ceil(size)).is_some())
        };
        let (stored, start) = (fewest..count - count / LINES_A_REPEAT)
            .filter(fits_samples)
            .find_map(|stored| Some((stored, arc_start(stored, 1)?)))?;
        let is_dropped = |line| (place(line, stored) as usize + count - start) % count >= stored;
        Some((0..count).map(is_dropped).collect())
    }

    fn has_enough_signs(&self) -> bool {
        self.signs.len() >= self.least_found()
    }

    fn least_found(&self) -> usize {
        (self.signs.len() / SIGNS_A_FOUND_ONE).max(self.telling.div_ceil(LINES_A_REPEAT))
    }

    /// Those at which a sample of the signs has a repeat one period later clearly more often than
    /// chance would have it.
    fn likely_periods(&self) -> impl Iterator<Item = usize> {
        (2..=LONGEST_PERIOD).filter(|_| self.has_enough_signs()).filter(|&period| {
            let sample = self.signs.iter().step_by(self.signs.len().div_ceil(SAMPLED_SIGNS));
            let is_broken = |&sign: &&usize| self.kinds.get(sign + period) == Some(&Line::New);
            let broken = sample.clone().filter(is_broken).count();
            8 * broken * self.telling <= 7 * sample.len() * (self.telling - self.signs.len())
        })
    }

    /// How many signs in succession beat the `ODDS`.
    fn signs_against_the_odds(&self) -> usize {
        const CERTAIN: u64 = 1 << 32;
        let next = |chance: &u64| Some(chance * self.signs.len() as u64 / self.telling as u64);
        let chances = std::iter::successors(Some(CERTAIN), next);
        chances.take_while(|&chance| chance > CERTAIN / ODDS).count()
    }
}
