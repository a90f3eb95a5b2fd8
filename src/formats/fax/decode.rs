//! Decoding fax data a row at a time. A row is sound only if it has exactly its width.

use super::changes::{Above, SENTINELS};
use super::codes::{HORIZONTAL, LONGEST_VERTICAL, PASS, STEPS};
use super::cursor::{CodeCursor, PEEKED};

/// T.4 ends a page with six end-of-line codes, and T.6 with two.
const GROUP_3_END_CODES: usize = 6;
const GROUP_4_END_CODES: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Coding {
    /// Runs only, with each row padded to a multiple of so many bits.
    ModifiedHuffman(usize),
    Group3,
    /// A bit before each row says whether it refers to the row above.
    Group3TwoDimensional,
    /// The same without end-of-line codes, and with each row padded to whole bytes.
    AlignedGroup3TwoDimensional,
    Group4,
    /// With each row padded to whole bytes.
    AlignedGroup4,
}

impl Coding {
    fn is_tagged(self) -> bool {
        matches!(self, Self::Group3TwoDimensional | Self::AlignedGroup3TwoDimensional)
    }

    fn is_group_4(self) -> bool {
        matches!(self, Self::Group4 | Self::AlignedGroup4)
    }

    /// Whether rows may be parted by end-of-line codes, at which damage ends.
    pub(super) fn parts_rows(self) -> bool {
        matches!(self, Self::Group3 | Self::Group3TwoDimensional)
    }

    fn align(self, position: usize) -> usize {
        match self {
            Self::ModifiedHuffman(bits) => position.next_multiple_of(bits),
            Self::AlignedGroup3TwoDimensional | Self::AlignedGroup4 => position.next_multiple_of(8),
            _ => position,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Trust {
    Sound,
    /// It is damaged, or was coded against a row that is.
    Guess,
}

pub(super) struct RowDecoder<'a> {
    pub cursor: CodeCursor<'a>,
    coding: Coding,
    width: u32,
    /// Group 3 that starts with an end-of-line code must have one before every row.
    pub needs_end_of_line: bool,
    /// `None` before the first row.
    previous: Option<Trust>,
    /// An empty run leaves two changes at one column. The next row counts both, as in libtiff.
    changes: Vec<u32>,
    above: Vec<u32>,
}

impl<'a> RowDecoder<'a> {
    pub fn new(cursor: CodeCursor<'a>, coding: Coding, width: u32) -> Self {
        let needs_end_of_line = coding.parts_rows() && { cursor }.end_of_line();
        let changes = vec![width; SENTINELS];
        Self {
            cursor,
            coding,
            width,
            needs_end_of_line,
            previous: None,
            changes,
            above: Vec::new(),
        }
    }

    /// The latest row's changes.
    pub fn changes(&self) -> &[u32] {
        &self.changes[..self.changes.len() - SENTINELS]
    }

    /// `None`, without moving, if no more rows can be made out. Anything may follow the last row.
    pub fn next_row(&mut self, is_last: bool) -> Option<Trust> {
        let start = self.cursor;
        let row = self.try_row(is_last);
        match row {
            Some(_) => self.previous = row,
            None => self.cursor = start,
        }
        row
    }

    fn try_row(&mut self, is_last: bool) -> Option<Trust> {
        std::mem::swap(&mut self.changes, &mut self.above);
        self.changes.clear();
        let refers_above = self.start_row()?;
        self.cursor.has_overrun = false;
        let start = self.cursor;
        let filled = if refers_above { self.row_from_above() } else { self.row_of_runs() };
        let is_filled = filled.is_some() && !self.cursor.is_past_end();
        let is_too_long = self.cursor.has_overrun
            || self.needs_end_of_line
                && !is_last
                && !self.cursor.is_at_zeros()
                && !self.cursor.is_spent();
        let is_damaged = !is_filled || is_too_long;
        if is_damaged {
            // A damaged code may have swallowed some of the zeros, so search from the row's start.
            let mut next = start;
            if self.coding.parts_rows() && next.find_end_of_line() {
                self.cursor = next;
            } else if !is_filled {
                return None;
            }
            if !is_filled && self.changes.len() % 2 == 1 {
                self.changes.pop();
            }
        }
        self.cursor.position = self.coding.align(self.cursor.position);
        self.changes.extend([self.width; SENTINELS]);
        let is_guess = is_damaged || refers_above && self.previous == Some(Trust::Guess);
        Some(if is_guess { Trust::Guess } else { Trust::Sound })
    }

    /// Passes what precedes a row's codes, and says whether they refer to the row above.
    fn start_row(&mut self) -> Option<bool> {
        if self.coding.parts_rows() {
            // A page may open with several end-of-line codes. Later, two enclose a lost row.
            let mut count = 0;
            let mut after = self.cursor;
            let most = if self.previous.is_none() { usize::MAX } else { GROUP_3_END_CODES };
            while count < most && after.end_of_line() {
                if count == 0 || self.previous.is_none() {
                    self.cursor = after;
                }
                after.position += usize::from(self.coding.is_tagged());
                count += 1;
            }
            if count == most || count > 1 && after.is_spent() && after.is_at_zeros() {
                return None;
            }
            if count == 0 && self.needs_end_of_line {
                return None;
            }
        }
        if !self.coding.is_tagged() {
            return Some(self.coding.is_group_4());
        }
        let refers_above = self.cursor.peek() >> 63 == 0;
        self.cursor.position += 1;
        Some(refers_above)
    }

    /// Passes the codes that end a page, and says whether there were any. Some programs write too
    /// many, but where the data's length is a guess, more may belong to something else.
    pub fn end_page(&mut self, is_delimited: bool) -> bool {
        let usual = if self.coding.is_group_4() { GROUP_4_END_CODES } else { GROUP_3_END_CODES };
        let most = if is_delimited { usize::MAX } else { usual };
        let mut count = 0;
        while count < most && self.cursor.end_of_line() {
            self.cursor.position += usize::from(self.coding.is_tagged());
            count += 1;
        }
        // One alone might have begun another row.
        count > usize::from(self.coding.parts_rows())
    }

    fn row_of_runs(&mut self) -> Option<()> {
        let mut column = 0;
        let mut is_black = false;
        while column < self.width {
            column = self.cursor.run_end(is_black, column, self.width)?;
            self.changes.push(column);
            is_black = !is_black;
        }
        Some(())
    }

    fn row_from_above(&mut self) -> Option<()> {
        let mut cursor = self.cursor;
        let width = self.width;
        let mut above = Above { changes: &self.above, index: 0 };
        let changes = &mut self.changes;
        let mut column = 0;
        let mut reference = above.seek(0);
        let mut next = cursor.peek();
        let mut peeked_at = cursor.position;
        loop {
            // Which vertical code comes cannot be predicted, so they all take the same branch.
            let (length, step) = STEPS[(next >> (64 - LONGEST_VERTICAL)) as usize];
            if length > 0 {
                let target = i64::from(reference) + i64::from(step);
                cursor.position += usize::from(length);
                if target < i64::from(column) || target > i64::from(width) {
                    std::hint::cold_path();
                    changes.push(width);
                    self.cursor.position = cursor.position;
                    self.cursor.has_overrun = true;
                    return (target > i64::from(width)).then_some(());
                }
                column = target as u32;
                changes.push(column);
                above.turn(column);
                next <<= length;
                if cursor.position - peeked_at > (PEEKED - LONGEST_VERTICAL) as usize {
                    next = cursor.peek();
                    peeked_at = cursor.position;
                }
            } else {
                if next >> (64 - HORIZONTAL.length) == u64::from(HORIZONTAL.bits) {
                    cursor.position += HORIZONTAL.length as usize;
                    let is_black = above.index % 2 == 1;
                    let middle = cursor.run_end(is_black, column, width)?;
                    column = cursor.run_end(!is_black, middle, width)?;
                    changes.push(middle);
                    changes.push(column);
                } else if next >> (64 - PASS.length) == u64::from(PASS.bits) {
                    cursor.position += PASS.length as usize;
                    column = above.following();
                } else {
                    return None;
                }
                next = cursor.peek();
                peeked_at = cursor.position;
            }
            if column == width {
                self.cursor = cursor;
                return Some(());
            }
            reference = above.seek(column + 1);
        }
    }
}
