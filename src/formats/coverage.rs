//! How many of the rows that were wanted some coded data gave.

use std::ops::Range;

/// How far one strip's or tile's data matched the rows that were wanted of it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Coverage {
    /// Those after these are missing.
    pub rows_found: u32,
    /// Rows among those found whose pixels may be wrong, in order.
    pub guessed: Vec<Range<u32>>,
    /// Rows after those wanted.
    pub surplus_rows: u64,
    /// Whether the surplus is of more than one colour, and so no mere padding.
    pub has_drawn_surplus: bool,
    /// The data says where it ends, so any missing rows were never there.
    pub has_end_code: bool,
    /// The bytes that the rows and any end code take.
    pub length: u64,
}

impl Coverage {
    pub fn is_whole(&self, rows: u32) -> bool {
        self.rows_found == rows && self.guessed.is_empty()
    }

    pub fn has_sound_row(&self) -> bool {
        self.guessed.iter().map(Range::len).sum::<usize>() < self.rows_found as usize
    }

    /// Marks the row after those found so far as found.
    pub fn add_row(&mut self, is_guess: bool) {
        if is_guess {
            extend(&mut self.guessed, self.rows_found..self.rows_found + 1);
        }
        self.rows_found += 1;
    }
}

/// Adds rows that start no earlier than the last ones added.
pub(super) fn extend(ranges: &mut Vec<Range<u32>>, rows: Range<u32>) {
    match ranges.last_mut() {
        Some(last) if (last.start..=last.end).contains(&rows.start) => {
            last.end = last.end.max(rows.end);
        }
        _ => ranges.push(rows),
    }
}
