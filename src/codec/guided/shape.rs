//! Small pictures with one word to a row: glyphs and prototypes.

/// A row fits in a word wherever it starts in a byte.
pub(super) const MAX_WIDTH: usize = 56;
pub(super) const MAX_HEIGHT: usize = 256;

/// Rows from the top, each with its leftmost pixel in the highest bit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Shape<'a> {
    pub(crate) width: u32,
    pub(crate) rows: &'a [u64],
}

/// A list of shapes, with all their rows in one allocation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Shapes {
    rows: Vec<u64>,
    /// Each one's first row, height and width.
    entries: Vec<(u32, u16, u8)>,
}

impl Shapes {
    pub(super) fn with_capacity(shapes: usize, rows: usize) -> Self {
        Self { rows: Vec::with_capacity(rows), entries: Vec::with_capacity(shapes) }
    }

    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn row_count(&self) -> usize {
        self.rows.len()
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> Shape<'_> {
        let (start, height, width) = self.entries[index];
        Shape { width: width.into(), rows: &self.rows[start as usize..][..height.into()] }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Shape<'_>> {
        (0..self.len()).map(|index| self.get(index))
    }

    #[inline(always)]
    pub(super) fn push(&mut self, width: u32, rows: impl IntoIterator<Item = u64>) {
        let start = self.rows.len();
        self.rows.extend(rows);
        self.entries.push((start as u32, (self.rows.len() - start) as u16, width as u8));
    }

    /// Adds the box that holds the ink of `rows`, which must be no larger than a shape. Gives its
    /// first column and row, or nothing if there is no ink.
    #[inline(always)]
    pub(super) fn push_trimmed(&mut self, rows: &[u64]) -> Option<[i32; 2]> {
        let top = rows.iter().position(|&row| row != 0)?;
        let rows = &rows[top..=rows.iter().rposition(|&row| row != 0)?];
        let columns = rows.iter().fold(0, |columns, row| columns | row);
        let left = columns.leading_zeros();
        self.push(64 - left - columns.trailing_zeros(), rows.iter().map(|row| row << left));
        Some([left as i32, top as i32])
    }
}

impl Shape<'_> {
    pub(crate) fn size(self) -> [u32; 2] {
        [self.width, self.height()]
    }

    pub(crate) fn height(self) -> u32 {
        self.rows.len() as u32
    }
}
