//! Finds the repeats that follow a page's own pattern. None of this binds a decoder.
//!
//! Letters also repeat a row by nature. Dropping such a row would make like letters unlike, so a
//! repeat is dropped only if it is on the page's own pattern. That is one even *spread* from edge
//! to edge if there is one. A page that was cropped or stamped after it was enlarged has none, and
//! its pattern is made of *series*: repeats one period apart, too many to be chance.

use super::Repeats;
use crate::Bitmap;
use crate::codec::lanes::{Lanes, with_lanes};

/// Any ratio of sizes is close to a fraction with at most this numerator.
const LONGEST_PERIOD: usize = 64;
/// More repeats in a row than this are a margin or a ruled line, and say nothing of a pattern.
const MOST_IN_A_ROW: usize = 7;
/// A pattern must drop one in so many of the lines that say anything, and of their detail.
const LINES_A_REPEAT: usize = 16;
/// It must also account for one in so many of the signs.
const SIGNS_A_FOUND_ONE: usize = 5;
/// A series has so many signs that chance gives one like it once in this many tries.
const ODDS: u64 = 10_000;
/// A spread is first tried on about so many new lines.
const SAMPLED_LINES: usize = 128;
/// So many rows, or up to twice as many, show that most pages are not enlarged.
const SAMPLED_ROWS: u32 = 128;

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
    let mut detail = Detail::default();
    for y in sampled_rows(bitmap) {
        let row = bitmap.row(y);
        let changes = row.iter().zip(&row[1..]).map(|(a, b)| u16::from(a != b)).sum::<u16>();
        detail.all += u64::from(changes);
        detail.repeated += if is_new(y) { 0 } else { u64::from(changes) };
    }
    if !detail.suggests_enlarging() {
        return Repeats::none(bitmap.height());
    }
    Lines::of(&Vec::from_iter((0..bitmap.height()).map(is_new))).repeats()
}

pub(super) fn columns(bitmap: &Bitmap) -> Repeats {
    let mut new = vec![0; bitmap.stride()];
    // The sample settles most pages, since more rows can only find more columns new.
    mark_new_columns(bitmap, sampled_rows(bitmap), &mut new);
    if column_detail(bitmap, &new).suggests_enlarging() {
        mark_new_columns(bitmap, 0..bitmap.height(), &mut new);
        if column_detail(bitmap, &new).suggests_enlarging() {
            let is_new = |x: usize| x == 0 || new[x / 8] << (x % 8) >= 0x80;
            return Lines::of(&Vec::from_iter((0..bitmap.width() as usize).map(is_new))).repeats();
        }
    }
    Repeats::none(bitmap.width())
}

/// One row from each stretch, at a place that follows no period.
fn sampled_rows(bitmap: &Bitmap) -> impl Iterator<Item = u32> {
    let stretch = (bitmap.height() / SAMPLED_ROWS).max(1);
    let row = move |index: u32| {
        index * stretch + (index.wrapping_mul(index).wrapping_mul(0x9E37_79B9) >> 16) % stretch
    };
    (0..bitmap.height() / stretch).map(row)
}

/// Sets the bit of each column that differs from the one before in any of these rows.
fn mark_new_columns(bitmap: &Bitmap, rows: impl Iterator<Item = u32>, new: &mut [u8]) {
    for row in rows.map(|y| bitmap.row(y)) {
        new[0] |= row[0] ^ row[0] >> 1;
        for ((new, byte), before) in new[1..].iter_mut().zip(&row[1..]).zip(row) {
            *new |= byte ^ (byte >> 1 | before << 7);
        }
    }
}

/// `new` marks the columns that are not repeats.
fn column_detail(bitmap: &Bitmap, new: &[u8]) -> Detail {
    let new = Vec::from_iter(new.as_chunks().0.iter().copied().map(u64::from_be_bytes));
    let mut detail = Detail::default();
    with_lanes!(_v => for y in sampled_rows(bitmap).skip(1) {
        let [above, row] = [y - 1, y].map(|y| bitmap.row(y).as_chunks().0);
        for ((above, row), new) in above.iter().zip(row).zip(&new) {
            let changes = u64::from_be_bytes(*above) ^ u64::from_be_bytes(*row);
            detail.all += u64::from(changes.count_ones());
            detail.repeated += u64::from((changes & !new).count_ones());
        }
    });
    detail
}

/// The edges along some lines. Plain lines often repeat by nature, but detailed ones do not.
#[derive(Default)]
struct Detail {
    all: u64,
    /// Those in lines that are repeats.
    repeated: u64,
}

impl Detail {
    fn suggests_enlarging(&self) -> bool {
        self.repeated * LINES_A_REPEAT as u64 > self.all
    }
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
        let found = |dropped: &Vec<bool>| self.signs.iter().filter(|&&sign| dropped[sign]).count();
        let least_found =
            (self.signs.len() / SIGNS_A_FOUND_ONE).max(self.telling.div_ceil(LINES_A_REPEAT));
        if self.signs.len() < least_found {
            return Repeats::none(self.kinds.len() as u32);
        }
        let mut dropped = self.even_spread().unwrap_or(vec![false; self.kinds.len()]);
        if 4 * found(&dropped) < 3 * self.signs.len() {
            let least_signs = self.signs_against_the_odds();
            for series in (2..=LONGEST_PERIOD).map(|period| self.series(period, least_signs)) {
                // Longer periods also catch what lines of text repeat by nature, so they must be
                // clearly better.
                if 4 * found(&series) > 5 * found(&dropped) && is_even(&series) {
                    dropped = series;
                }
            }
        }
        if found(&dropped) < least_found {
            return Repeats::none(self.kinds.len() as u32);
        }
        Repeats::of(&dropped)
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
        // The start of the arc that the places of one in `step` new lines take, if it is short enough.
        let arc_start = |stored: usize, step: usize| {
            let mut places = Vec::from_iter(new.iter().step_by(step).map(|&i| place(i, stored)));
            places.sort_unstable();
            places.push(places[0] + count as u32);
            let gap = places.windows(2).max_by_key(|ends| ends[1] - ends[0])?;
            let length = count - (gap[1] - gap[0]) as usize;
            (length < stored).then_some(gap[1] as usize % count)
        };
        let fewest = new.len().max(count.div_ceil(1 + MOST_IN_A_ROW));
        let step = new.len().div_ceil(SAMPLED_LINES);
        let (stored, start) = (fewest..count - count / LINES_A_REPEAT)
            .filter(|&stored| may_fit_an_arc(new.iter().step_by(step), stored, count))
            .filter(|&stored| arc_start(stored, step.div_ceil(8)).is_some())
            .find_map(|stored| Some((stored, arc_start(stored, 1)?)))?;
        let is_dropped = |line| (place(line, stored) as usize + count - start) % count >= stored;
        Some((0..count).map(is_dropped).collect())
    }

    /// How many signs in succession beat the `ODDS`.
    fn signs_against_the_odds(&self) -> usize {
        const CERTAIN: u64 = 1 << 32;
        let next = |chance: &u64| Some(chance * self.signs.len() as u64 / self.telling as u64);
        let chances = std::iter::successors(Some(CERTAIN), next);
        chances.take_while(|&chance| chance > CERTAIN / ODDS).count()
    }
}

/// A quick test of a spread, on a circle of 64 sectors: those outside the arc must stay empty.
fn may_fit_an_arc<'a>(new: impl Iterator<Item = &'a usize>, stored: usize, count: usize) -> bool {
    const SECTORS: usize = u64::BITS as usize;
    let turn_a_line = ((stored as u64) << u32::BITS) / count as u64;
    let sector =
        |&line: &usize| (line as u64 * turn_a_line) as u32 >> (u32::BITS - SECTORS.ilog2());
    let empty = !new.fold(0u64, |taken, line| taken | 1 << sector(line));
    // The arc's ends may reach into a sector each.
    let outside = (SECTORS * (count - stored) / count).saturating_sub(2) as u32;
    (0..outside).fold(u64::MAX, |starts, turn| starts & empty.rotate_right(turn)) != 0
}

/// Whether nearly all the repeated lines are repeated about equally often, as enlarging does it.
fn is_even(dropped: &[bool]) -> bool {
    let mut counts = [0; MOST_IN_A_ROW + 1];
    let mut all = 0;
    for run in dropped.chunk_by(|a, b| a == b).filter(|run| run[0]) {
        counts.get_mut(run.len()).into_iter().for_each(|count| *count += run.len());
        all += run.len();
    }
    counts.windows(2).any(|pair| 8 * (pair[0] + pair[1]) >= 7 * all)
}
