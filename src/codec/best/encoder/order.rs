//! Sorts marks into lines of text, in which placements are cheap to code.
//!
//! One sweep from left to right grows all lines at once, each mark going to the nearest. A line's
//! middle follows its latest marks, so skew does no harm.

use super::gain::Clustered;
use super::glyph::Glyph;
use super::tuning::{
    GAP_DISCOUNT, LINE_SEARCH_ROWS, LINE_SPAN, MOST_GAP_IN_LINE, MOST_OFF_LINE, WORD_SPACE,
};
use crate::codec::best::placement::Spacing;

/// A line as it grows rightwards.
struct TextLine {
    marks: Vec<Glyph>,
    right: i32,
    /// Running means, in 16ths of a pixel.
    middle: i32,
    height: i32,
}

fn middle_and_height(mark: &Glyph) -> (i32, i32) {
    (16 * mark.corner[1] + 8 * mark.shape.height, 16 * mark.shape.height)
}

impl TextLine {
    fn starting_at(mark: &Glyph) -> Self {
        let (middle, height) = middle_and_height(mark);
        Self { marks: Vec::new(), right: 0, middle, height }
    }

    /// How far a mark is from going on this line, unless too far.
    fn distance(&self, mark: &Glyph) -> Option<i32> {
        let (middle, height) = middle_and_height(mark);
        let off = (middle - self.middle).abs();
        let gap = 16 * (mark.corner[0] - self.right).max(0);
        let scale = self.height.max(height);
        let is_near = 16 * off <= scale * MOST_OFF_LINE && 16 * gap <= scale * MOST_GAP_IN_LINE;
        is_near.then_some(off + gap / GAP_DISCOUNT)
    }

    fn push(&mut self, mark: Glyph) {
        let (middle, height) = middle_and_height(&mark);

        self.right = self.right.max(mark.corner[0] + mark.shape.width);
        self.marks.push(mark);
        // Dots and commas do not move the line. One that started with such moves all the way.
        if 2 * height > self.height {
            let started_small = height > 2 * self.height && self.marks.len() < LINE_SPAN;
            let span = if started_small { 1 } else { self.marks.len().min(LINE_SPAN) as i32 };
            self.middle += (middle - self.middle) / span;
            self.height += (height - self.height) / span;
        }
    }
}

/// The lines from the top down, each from left to right.
pub(super) fn text_lines(mut marks: Vec<Glyph>, tile_height: i32) -> Vec<Vec<Glyph>> {
    marks.sort_by_key(|mark| mark.corner);
    let mut lines: Vec<TextLine> = Vec::new();
    // The line whose middle half last passed through each row.
    let mut owners = vec![usize::MAX; tile_height as usize];
    let row = |y: i32| y.clamp(0, tile_height - 1) as usize;
    for mark in marks {
        let top = mark.corner[1];
        let bottom = mark.corner[1] + mark.shape.height - 1;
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
    lines.sort_by_key(|line| line.marks[0].corner[1] + line.marks[0].shape.height);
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
