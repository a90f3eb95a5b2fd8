//! Sorts marks into lines of text, in which placements are cheap to code.

use super::gain::Clustered;
use super::glyph::Glyph;
use super::tuning::{
    GAP_DISCOUNT, LINE_SEARCH_ROWS, LINE_SPAN, MOST_GAP_IN_LINE, MOST_OFF_LINE, WORD_SPACE,
};
use crate::codec::best::placement::Spacing;
use crate::codec::glyphs::lines::{Course, LineFinder};

/// Courses and distances are measured in these parts of a pixel.
const PIXEL: i32 = 16;

/// A line as it grows rightwards.
struct TextLine {
    marks: Vec<Glyph>,
    right: i32,
    /// Its level is its marks' middle.
    course: Course,
}

fn course_of(mark: &Glyph) -> Course {
    let height = PIXEL * mark.shape.height;
    Course { level: PIXEL * mark.corner[1] + height / 2, height }
}

impl TextLine {
    fn starting_at(mark: &Glyph) -> Self {
        Self { marks: Vec::new(), right: 0, course: course_of(mark) }
    }

    /// How far a mark is from going on this line, unless too far.
    fn distance(&self, mark: &Glyph) -> Option<i32> {
        let course = course_of(mark);
        let off = (course.level - self.course.level).abs();
        let gap = PIXEL * (mark.corner[0] - self.right).max(0);
        let scale = self.course.height.max(course.height);
        let is_near = 16 * off <= scale * MOST_OFF_LINE && 16 * gap <= scale * MOST_GAP_IN_LINE;
        is_near.then_some(off + gap / GAP_DISCOUNT)
    }

    fn push(&mut self, mark: Glyph) {
        let course = course_of(&mark);
        self.right = self.right.max(mark.columns().end);
        self.marks.push(mark);
        self.course.follow(course, self.marks.len() as u32, LINE_SPAN);
    }

    fn middle_half(&self) -> std::ops::RangeInclusive<i32> {
        let Course { level: middle, height } = self.course;
        (middle - height / 4) / PIXEL..=(middle + height / 4) / PIXEL
    }
}

/// The lines from the top down, each from left to right.
pub(super) fn text_lines(mut marks: Vec<Glyph>, tile_height: i32) -> Vec<Vec<Glyph>> {
    marks.sort_by_key(|mark| mark.corner);
    let mut lines: Vec<TextLine> = Vec::new();
    let mut finder = LineFinder::<1>::new(tile_height - 1);
    for mark in marks {
        let top = mark.rows().start;
        let bottom = mark.rows().end - 1;
        let near = finder.within(top - LINE_SEARCH_ROWS..=bottom + LINE_SEARCH_ROWS);
        let nearest = near.filter_map(|index| Some((lines[index].distance(&mark)?, index))).min();
        let index = nearest.map_or(lines.len(), |(_, index)| index);
        if index == lines.len() {
            lines.push(TextLine::starting_at(&mark));
        }
        lines[index].push(mark);
        finder.enter(index, lines[index].middle_half());
    }
    lines.sort_by_key(|line| line.marks[0].rows().end);
    lines.into_iter().map(|line| line.marks).collect()
}

/// How each glyph of a line follows the one before.
pub(super) fn spacings(line: &[Clustered]) -> Vec<Spacing> {
    let mut heights: Vec<i32> = line.iter().map(|item| item.glyph.shape.height).collect();
    heights.sort_unstable();
    let space = heights[heights.len() / 2] * WORD_SPACE / 16;
    let after_first = line.windows(2).map(|pair| {
        let gap = pair[1].glyph.corner[0] - pair[0].glyph.columns().end;
        if gap > space { Spacing::Word } else { Spacing::Letter }
    });
    std::iter::once(Spacing::Line).chain(after_first).collect()
}
