//! What the guided form and `--best` share in sorting glyphs into lines of text.
//!
//! Both sweep once from left to right, and grow all lines at once. Each glyph goes to the nearest
//! line, or starts a new one. A line follows its latest glyphs, so skew does no harm. The two differ
//! in how widely they search and how finely they measure, since the guided form has far less time.

use std::ops::RangeInclusive;

/// A line with fewer glyphs than this may have started with dots.
const SETTLED_LENGTH: u32 = 4;

/// Where a glyph or a line runs.
#[derive(Clone, Copy)]
pub(in crate::codec) struct Course {
    /// How far down the page its bottom or its middle is, as the caller chooses.
    pub level: i32,
    pub height: i32,
}

impl Course {
    /// Moves a line towards its newest glyph, which brings it to `length` glyphs. It stays the mean
    /// of about the last `span`.
    #[inline]
    pub fn follow(&mut self, glyph: Self, length: u32, span: u32) {
        // Dots and commas do not move the line. One that started with such moves all the way.
        if 2 * glyph.height > self.height {
            let started_small = glyph.height > 2 * self.height && length < SETTLED_LENGTH;
            let span = if started_small { 1 } else { length.min(span) as i32 };
            self.level += (glyph.level - self.level) / span;
            self.height += (glyph.height - self.height) / span;
        }
    }
}

/// For each band of `BAND` rows, the line that last passed through it. Rows beyond the page count as
/// its first or last.
pub(in crate::codec) struct LineFinder<const BAND: usize> {
    lines: Vec<Option<u32>>,
    last_row: i32,
}

impl<const BAND: usize> LineFinder<BAND> {
    pub fn new(last_row: i32) -> Self {
        Self { lines: vec![None; last_row as usize / BAND + 1], last_row }
    }

    fn band(&self, row: i32) -> usize {
        row.clamp(0, self.last_row) as usize / BAND
    }

    fn bands(&self, rows: RangeInclusive<i32>) -> RangeInclusive<usize> {
        self.band(*rows.start())..=self.band(*rows.end())
    }

    pub fn enter(&mut self, line: usize, rows: RangeInclusive<i32>) {
        let bands = self.bands(rows);
        self.lines[bands].fill(Some(line as u32));
    }

    pub fn at(&self, row: i32) -> Option<usize> {
        self.lines[self.band(row)].map(|line| line as usize)
    }

    pub fn within(&self, rows: RangeInclusive<i32>) -> impl Iterator<Item = usize> {
        let stretches = self.lines[self.bands(rows)].chunk_by(|a, b| a == b);
        stretches.filter_map(|stretch| stretch[0]).map(|line| line as usize)
    }
}
