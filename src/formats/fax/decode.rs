//! A strict decoder: every row must have exactly its width, and the data exactly its rows.

use super::codes::{END_OF_LINE, HORIZONTAL, LONGEST_CODE, LONGEST_VERTICAL, PASS, RUNS, STEPS};
use super::{Above, SENTINELS};
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Coding {
    /// Runs only, with each row padded to a multiple of so many bits.
    ModifiedHuffman(usize),
    Group3,
    /// A bit before each row says whether it refers to the row above.
    Group3TwoDimensional,
    Group4,
}

#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub width: u32,
    /// The page's row that comes first, for messages.
    pub top: u32,
    /// Rows that may follow those wanted, as in a last strip padded to full height.
    pub spare_rows: u32,
    /// False if the data's length is a guess, so that anything may follow the rows.
    pub is_delimited: bool,
}

#[derive(Clone, Copy)]
enum Fault {
    Code,
    Width,
    NoEndOfLine,
    EarlyEnd,
    Surplus,
    Extension,
}

type Step<T = ()> = std::result::Result<T, Fault>;

/// Decodes into `rows`, which must be zeroed.
pub(crate) fn decode(data: &[u8], coding: Coding, shape: Shape, rows: &mut [u8]) -> Result<()> {
    let mut decoder = Decoder::new(data, coding, shape.width);
    let Err(fault) = decoder.run(shape, rows) else {
        return Ok(());
    };
    // Some programs call modified Huffman "Group 3". Only the true reading fits every row.
    if coding == Coding::Group3 && !decoder.needs_end_of_line {
        rows.fill(0);
        if Decoder::new(data, Coding::ModifiedHuffman(8), shape.width).run(shape, rows).is_ok() {
            return Ok(());
        }
    }
    let row = u64::from(shape.top) + decoder.rows_done;
    let cause = match fault {
        Fault::Code if decoder.bits.is_exhausted() => "it ends early",
        Fault::EarlyEnd => "it ends early",
        Fault::Code => "a code is invalid",
        Fault::Width => "the row has the wrong width",
        Fault::NoEndOfLine => "an end-of-line code is missing",
        Fault::Surplus => "it goes on past the last row",
        Fault::Extension => "a code is invalid, or asks for uncompressed mode, which is not read",
    };
    Err(Error::invalid(format!("the fax data is damaged at row {row}: {cause}")))
}

#[derive(Clone, Copy)]
struct Bits<'a> {
    data: &'a [u8],
    position: usize,
}

const PEEKED: u32 = 57;

impl Bits<'_> {
    /// At least [`PEEKED`] bits, the next one highest. Zeros follow the data, and are no code.
    #[inline(always)]
    fn peek(&self) -> u64 {
        let rest = self.data.get(self.position / 8..).unwrap_or_default();
        let word = rest.first_chunk().copied().unwrap_or_else(|| padded(rest));
        u64::from_be_bytes(word) << (self.position % 8)
    }

    fn is_exhausted(&self) -> bool {
        self.position + LONGEST_CODE as usize > self.data.len() * 8
    }

    /// Passes an end-of-line code and the zeros that fill up to it, if one is next.
    fn end_of_line(&mut self) -> bool {
        if self.peek().leading_zeros() < END_OF_LINE.length - 1 {
            return false;
        }
        while self.peek() == 0 && self.position < self.data.len() * 8 {
            self.position += 56;
        }
        self.position += self.peek().leading_zeros() as usize + 1;
        true
    }

    /// The column after a run of this colour that starts at `start`.
    #[inline(always)]
    fn run_end(&mut self, is_black: bool, start: u32, width: u32) -> Step<u32> {
        let mut end = u64::from(start);
        loop {
            let entry = RUNS[usize::from(is_black)][(self.peek() >> (64 - LONGEST_CODE)) as usize];
            if entry == 0 {
                return Err(self.no_code());
            }
            self.position += usize::from(entry & 15);
            end += u64::from(entry >> 4);
            if end > u64::from(width) {
                return Err(Fault::Width);
            }
            if entry >> 4 < 64 {
                return Ok(end as u32);
            }
        }
    }

    #[cold]
    fn no_code(self) -> Fault {
        match self.peek().leading_zeros() {
            6 => Fault::Extension,
            11.. => Fault::EarlyEnd,
            _ => Fault::Code,
        }
    }
}

#[cold]
fn padded(bytes: &[u8]) -> [u8; 8] {
    std::array::from_fn(|i| bytes.get(i).copied().unwrap_or(0))
}

struct Decoder<'a> {
    bits: Bits<'a>,
    coding: Coding,
    width: u32,
    /// Group 3 that starts with an end-of-line code must have one before every row.
    needs_end_of_line: bool,
    rows_done: u64,
    /// An empty run leaves two changes at one column. The next row counts both, as in libtiff.
    changes: Vec<u32>,
    above: Vec<u32>,
}

impl<'a> Decoder<'a> {
    fn new(data: &'a [u8], coding: Coding, width: u32) -> Self {
        let bits = Bits { data, position: 0 };
        let needs_end_of_line = { bits }.end_of_line();
        let (changes, above) = (vec![width; SENTINELS], Vec::new());
        Self { bits, coding, width, needs_end_of_line, rows_done: 0, changes, above }
    }

    fn run(&mut self, shape: Shape, rows: &mut [u8]) -> Step {
        for row in rows.chunks_exact_mut(self.width.div_ceil(8) as usize) {
            self.next_row()?;
            paint(&self.changes[..self.changes.len() - SENTINELS], row);
        }
        // Damage often falls back into step with rows gained, which only the leftovers betray.
        if shape.is_delimited && !self.is_at_end() {
            let wanted = self.rows_done;
            if (0..shape.spare_rows).try_for_each(|_| self.next_row()).is_err() || !self.is_at_end()
            {
                self.rows_done = wanted;
                return Err(Fault::Surplus);
            }
        }
        Ok(())
    }

    fn is_at_end(&self) -> bool {
        let mut bits = self.bits;
        if bits.position + 8 > bits.data.len() * 8 {
            return true;
        }
        if !bits.end_of_line() {
            return false;
        }
        match self.coding {
            // One end-of-line code might start another row; two end the page.
            Coding::Group3 => bits.end_of_line(),
            Coding::Group3TwoDimensional => {
                bits.position += 1;
                bits.end_of_line()
            }
            _ => true,
        }
    }

    fn next_row(&mut self) -> Step {
        std::mem::swap(&mut self.changes, &mut self.above);
        self.changes.clear();
        if self.start_row()? { self.row_from_above() } else { self.row_of_runs() }?;
        if self.bits.position > self.bits.data.len() * 8 {
            return Err(Fault::EarlyEnd);
        }
        if let Coding::ModifiedHuffman(alignment) = self.coding {
            self.bits.position = self.bits.position.next_multiple_of(alignment);
        }
        self.changes.extend([self.width; SENTINELS]);
        self.rows_done += 1;
        Ok(())
    }

    /// Passes what precedes a row's codes, and says whether they refer to the row above.
    fn start_row(&mut self) -> Step<bool> {
        if matches!(self.coding, Coding::ModifiedHuffman(_) | Coding::Group4) {
            return Ok(self.coding == Coding::Group4);
        }
        loop {
            if !self.bits.end_of_line() && self.needs_end_of_line {
                return Err(Fault::NoEndOfLine);
            }
            let is_tagged = self.coding == Coding::Group3TwoDimensional;
            let refers_above = is_tagged && self.bits.peek() >> 63 == 0;
            self.bits.position += usize::from(is_tagged);
            // A page may open with several end-of-line codes.
            if self.rows_done > 0 || self.bits.is_exhausted() || !{ self.bits }.end_of_line() {
                return Ok(refers_above);
            }
        }
    }

    fn row_of_runs(&mut self) -> Step {
        let (mut column, mut is_black) = (0, false);
        while column < self.width {
            column = self.bits.run_end(is_black, column, self.width)?;
            self.changes.push(column);
            is_black = !is_black;
        }
        Ok(())
    }

    fn row_from_above(&mut self) -> Step {
        let (mut bits, width) = (self.bits, self.width);
        let mut above = Above { changes: &self.above, index: 0 };
        let changes = &mut self.changes;
        let (mut column, mut reference) = (0, above.seek(0));
        let (mut next, mut peeked_at) = (bits.peek(), bits.position);
        loop {
            // Which vertical code comes cannot be predicted, so they all take the same branch.
            let (length, step) = STEPS[(next >> (64 - LONGEST_VERTICAL)) as usize];
            if length > 0 {
                let target = i64::from(reference) + i64::from(step);
                if target < i64::from(column) || target > i64::from(width) {
                    return Err(Fault::Width);
                }
                column = target as u32;
                changes.push(column);
                above.turn(column);
                bits.position += usize::from(length);
                next <<= length;
                if bits.position - peeked_at > (PEEKED - LONGEST_VERTICAL) as usize {
                    (next, peeked_at) = (bits.peek(), bits.position);
                }
            } else {
                if next >> (64 - HORIZONTAL.length) == u64::from(HORIZONTAL.bits) {
                    bits.position += HORIZONTAL.length as usize;
                    let is_black = above.index % 2 == 1;
                    let middle = bits.run_end(is_black, column, width)?;
                    column = bits.run_end(!is_black, middle, width)?;
                    changes.push(middle);
                    changes.push(column);
                } else if next >> (64 - PASS.length) == u64::from(PASS.bits) {
                    bits.position += PASS.length as usize;
                    column = above.following();
                } else {
                    self.bits = bits;
                    return Err(bits.no_code());
                }
                (next, peeked_at) = (bits.peek(), bits.position);
            }
            if column == width {
                self.bits = bits;
                return Ok(());
            }
            reference = above.seek(column + 1);
        }
    }
}

/// Each change inverts the rest of its word; then each word that ends black inverts the next.
fn paint(changes: &[u32], row: &mut [u8]) {
    let Some(&first) = changes.first() else {
        return;
    };
    let (words, tail) = row.as_chunks_mut::<8>();
    let mut last_word = 0;
    for &column in changes {
        let rest = u64::MAX >> (column % 64);
        match words.get_mut(column as usize / 64) {
            Some(word) => *word = (u64::from_ne_bytes(*word) ^ rest.to_be()).to_ne_bytes(),
            None => last_word ^= rest,
        }
    }
    let mut carry = 0;
    for word in &mut words[first as usize / 64..] {
        let pixels = u64::from_be_bytes(*word) ^ carry;
        *word = pixels.to_be_bytes();
        carry = (pixels & 1).wrapping_neg();
    }
    tail.copy_from_slice(&(last_word ^ carry).to_be_bytes()[..tail.len()]);
}
