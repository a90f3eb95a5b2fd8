//! Puts placements in reading order, in which each stands close to the one before.

use crate::codec::glyphs::lines::{Course, LineFinder};
use crate::codec::guided::layer::placement::{Placement, Step};
use crate::codec::guided::shape::Shapes;

/// Lines are looked up by bands of so many rows.
const BAND: usize = 4;
/// A glyph looks at least so many rows down for its line, so that a dot finds its letter's.
const LEAST_REACH: i32 = 16;
/// A line ends at a gap of so many letter heights.
const WIDEST_GAP: i32 = 12;
/// A step up or down counts as a gap so many times as long.
const OFF_LINE_WEIGHT: i32 = 16;
/// A gap of more than so many 16ths of the letters' height ends a word.
const SPACE_16THS: i32 = 5;
/// A line's bottom and height follow about this many of its latest glyphs.
const LINE_SPAN: u32 = 3;
/// Keeps a sort key positive when a box starts left of the section.
const KEY_OFFSET: i32 = 256;

/// The box of a placed prototype.
#[derive(Clone, Copy)]
struct GlyphBox {
    left: i32,
    top: i32,
    width: i32,
    height: i32,
}

impl GlyphBox {
    fn of(placement: &Placement, prototypes: &Shapes) -> Self {
        let [width, height] = prototypes.get(placement.prototype.into()).size();
        Self { left: placement.x, top: placement.y, width: width as i32, height: height as i32 }
    }

    fn middle(self) -> i32 {
        self.top + self.height / 2
    }

    fn course(self) -> Course {
        Course { level: self.top + self.height, height: self.height }
    }
}

/// A line of text as it grows rightwards.
struct Line {
    right: i32,
    /// Its level is its letters' bottom.
    course: Course,
    first_bottom: i32,
    length: u32,
}

impl Line {
    fn starting_at(glyph: GlyphBox) -> Self {
        let course = glyph.course();
        Self { right: 0, course, first_bottom: course.level, length: 0 }
    }

    /// How far a glyph is from going on this line, unless too far.
    fn distance(&self, glyph: GlyphBox) -> Option<i32> {
        let Course { level: bottom, height } = self.course;
        let off = (bottom - height / 2 - glyph.middle()).abs();
        let gap = (glyph.left - self.right).max(0);
        let scale = height.max(glyph.height);
        (off <= scale && gap <= WIDEST_GAP * scale).then_some(OFF_LINE_WEIGHT * off + gap)
    }

    /// Adds a glyph, and says how it follows the one before.
    fn push(&mut self, glyph: GlyphBox) -> Step {
        let gap = glyph.left - self.right;
        let step = match self.length {
            0 => Step::Line,
            _ if 16 * gap > SPACE_16THS * self.course.height => Step::Word,
            _ => Step::Letter,
        };
        self.right = glyph.left + glyph.width;
        self.length += 1;
        self.course.follow(glyph.course(), self.length, LINE_SPAN);
        step
    }

    fn middle_half(&self) -> std::ops::RangeInclusive<i32> {
        let Course { level: bottom, height } = self.course;
        bottom - height * 3 / 4..=bottom - height / 4
    }
}

pub(super) fn reading_order(
    mut placements: Vec<Placement>,
    prototypes: &Shapes,
    height: u32,
) -> Vec<Placement> {
    let mut lines = Vec::new();
    let mut finder = LineFinder::new(height as i32);
    let mut members = Vec::with_capacity(placements.len());
    for placement in left_to_right(&placements, prototypes) {
        let glyph = GlyphBox::of(placement, prototypes);
        let index = nearest_line(&lines, &finder, glyph).unwrap_or_else(|| {
            lines.push(Line::starting_at(glyph));
            lines.len() - 1
        });
        let step = lines[index].push(glyph);
        finder.enter(index, lines[index].middle_half());
        members.push((index, Placement { step, ..*placement }));
    }
    let mut next_places = first_places(&lines);
    for (line, placement) in members {
        placements[next_places[line]] = placement;
        next_places[line] += 1;
    }
    placements
}

/// By their centres. Each key holds its index in its low half, since plain numbers sort quickest.
fn left_to_right<'a>(
    placements: &'a [Placement],
    prototypes: &Shapes,
) -> impl Iterator<Item = &'a Placement> {
    let key = |(index, placement): (u64, &Placement)| {
        let GlyphBox { left, width, .. } = GlyphBox::of(placement, prototypes);
        let twice_centre = 2 * left + width;
        ((twice_centre + KEY_OFFSET) as u64) << u32::BITS | index
    };
    let mut keys: Vec<u64> = (0..).zip(placements).map(key).collect();
    keys.sort_unstable();
    keys.into_iter().map(|key| &placements[key as u32 as usize])
}

fn nearest_line(lines: &[Line], finder: &LineFinder<BAND>, glyph: GlyphBox) -> Option<usize> {
    let middle = glyph.middle();
    let reach = glyph.height.max(LEAST_REACH);
    let rows = [middle, middle + reach / 2, middle - reach / 2, middle + reach];
    let near = rows.into_iter().filter_map(|row| finder.at(row));
    let nearest = near.filter_map(|index| Some((lines[index].distance(glyph)?, index))).min();
    nearest.map(|(_, index)| index)
}

/// Where each line's first glyph comes, with the lines in order from the top down.
fn first_places(lines: &[Line]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..lines.len()).collect();
    order.sort_by_key(|&line| lines[line].first_bottom);
    let mut places = vec![0; lines.len()];
    let mut next = 0;
    for line in order {
        places[line] = next;
        next += lines[line].length as usize;
    }
    places
}
