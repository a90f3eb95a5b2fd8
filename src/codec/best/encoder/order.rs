//! Sorts marks into lines of text, in which placements are cheap to code.
//!
//! One sweep from left to right grows all lines at once, each mark going to the nearest. A line's
//! middle follows its latest marks, so skew does no harm.

use super::extract::Mark;
use super::tuning::{
    GAP_DISCOUNT, LINE_SEARCH_ROWS, LINE_SPAN, MOST_GAP_IN_LINE, MOST_OFF_LINE, WORD_SPACE,
};
use crate::codec::best::placement::Spacing;

/// A line as it grows rightwards.
struct TextLine {
    marks: Vec<Mark>,
    right: i32,
    /// Running means, in 16ths of a pixel.
    middle: i32,
    height: i32,
}

fn middle_and_height(mark: &Mark) -> (i32, i32) {
    (16 * mark.corner[1] + 8 * mark.size[1], 16 * mark.size[1])
}

impl TextLine {
    fn starting_at(mark: &Mark) -> Self {
        let (middle, height) = middle_and_height(mark);
        Self { marks: Vec::new(), right: 0, middle, height }
    }

    /// How far a mark is from going on this line, unless too far.
    fn distance(&self, mark: &Mark) -> Option<i32> {
        let (middle, height) = middle_and_height(mark);
        let (off, gap) = ((middle - self.middle).abs(), 16 * (mark.corner[0] - self.right).max(0));
        let scale = self.height.max(height);
        let is_near = 16 * off <= scale * MOST_OFF_LINE && 16 * gap <= scale * MOST_GAP_IN_LINE;
        is_near.then_some(off + gap / GAP_DISCOUNT)
    }

    fn push(&mut self, mark: Mark) {
        let (middle, height) = middle_and_height(&mark);
        self.marks.push(mark);
        self.right = self.right.max(mark.corner[0] + mark.size[0]);
        // Dots and commas do not move the line. One that started with such moves all the way.
        if 2 * height > self.height {
            let started_small = height > 2 * self.height && self.marks.len() < LINE_SPAN;
            let span = if started_small { 1 } else { self.marks.len().min(LINE_SPAN) as i32 };
            self.middle += (middle - self.middle) / span;
            self.height += (height - self.height) / span;
        }
    }

    fn spaced(self) -> Vec<(Spacing, Mark)> {
        let mut heights: Vec<i32> = self.marks.iter().map(|mark| mark.size[1]).collect();
        heights.sort_unstable();
        let space = heights[heights.len() / 2] * WORD_SPACE / 16;
        let mut last_right = None;
        let with_spacing = |mark: Mark| match last_right.replace(mark.corner[0] + mark.size[0]) {
            None => (Spacing::Line, mark),
            Some(right) if mark.corner[0] - right > space => (Spacing::Word, mark),
            Some(_) => (Spacing::Letter, mark),
        };
        self.marks.into_iter().map(with_spacing).collect()
    }
}

/// The lines from the top down, each from left to right.
pub(super) fn text_lines(marks: &[Mark], tile_height: i32) -> Vec<Vec<(Spacing, Mark)>> {
    let mut marks = marks.to_vec();
    marks.sort_by_key(|mark| mark.corner);
    let mut lines: Vec<TextLine> = Vec::new();
    // The line whose middle half last passed through each row.
    let mut owners = vec![usize::MAX; tile_height as usize];
    let row = |y: i32| y.clamp(0, tile_height - 1) as usize;
    for mark in marks {
        let (top, bottom) = (mark.corner[1], mark.corner[1] + mark.size[1] - 1);
        let near = owners[row(top - LINE_SEARCH_ROWS)..=row(bottom + LINE_SEARCH_ROWS)]
            .chunk_by(|a, b| a == b);
        let nearest =
            near.filter_map(|rows| Some((lines.get(rows[0])?.distance(&mark)?, rows[0]))).min();
        let index = nearest.map_or(lines.len(), |(_, index)| index);
        if index == lines.len() {
            lines.push(TextLine::starting_at(&mark));
        }
        let line = &mut lines[index];
        line.push(mark);
        owners
            [row((line.middle - line.height / 4) / 16)..=row((line.middle + line.height / 4) / 16)]
            .fill(index);
    }
    lines.sort_by_key(|line| line.marks[0].corner[1] + line.marks[0].size[1]);
    lines.into_iter().map(TextLine::spaced).collect()
}
