//! A place in fax data, and the codes that can be read there without knowing the row above.

use super::codes::{END_OF_LINE, LONGEST_CODE, RUNS};

/// The bits that [`CodeCursor::peek`] is sure to give.
pub(super) const PEEKED: u32 = 57;

#[derive(Clone, Copy)]
pub(super) struct CodeCursor<'a> {
    pub data: &'a [u8],
    /// In bits.
    pub position: usize,
    /// A run has been cut off at the row's end.
    pub has_overrun: bool,
}

impl<'a> CodeCursor<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        Self { data, position: 0, has_overrun: false }
    }

    /// The next bit is highest. Zeros follow the data, and are no code.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        let rest = self.data.get(self.position / 8..).unwrap_or_default();
        let word = rest.first_chunk().copied().unwrap_or_else(|| padded(rest));
        u64::from_be_bytes(word) << (self.position % 8)
    }

    pub fn is_past_end(&self) -> bool {
        self.position.div_ceil(8) > self.data.len()
    }

    /// Whether all that is left is the rest of a byte, or zeros.
    pub fn is_spent(&self) -> bool {
        let whole_bytes = self.data.get(self.position.div_ceil(8)..).unwrap_or_default();
        whole_bytes.is_empty() || self.peek() == 0 && whole_bytes.iter().all(|&byte| byte == 0)
    }

    /// Whether more zeros come next than any code but an end of line starts with.
    pub fn is_at_zeros(&self) -> bool {
        self.peek().leading_zeros() >= END_OF_LINE.length - 1
    }

    /// Passes an end-of-line code and the zeros that fill up to it, if one is next.
    pub fn end_of_line(&mut self) -> bool {
        if !self.is_at_zeros() {
            return false;
        }
        let mut after = *self;
        while after.peek() == 0 {
            after.position += PEEKED as usize;
            if after.is_past_end() {
                return false;
            }
        }
        self.position = after.position + after.peek().leading_zeros() as usize + 1;
        true
    }

    /// Moves up to the next end-of-line code. False if there is none.
    pub fn find_end_of_line(&mut self) -> bool {
        while !self.is_at_zeros() {
            self.position += self.peek().leading_zeros() as usize + 1;
        }
        { *self }.end_of_line()
    }

    /// The column after a run of this colour that starts at `start`, if a run comes next.
    #[inline(always)]
    pub fn run_end(&mut self, is_black: bool, start: u32, width: u32) -> Option<u32> {
        let mut end = u64::from(start);
        loop {
            let entry = RUNS[usize::from(is_black)][(self.peek() >> (64 - LONGEST_CODE)) as usize];
            if entry == 0 {
                std::hint::cold_path();
                // Some encoders leave out the empty run that should follow a full row's last code.
                return (end == u64::from(width) && self.is_at_zeros()).then_some(width);
            }
            self.position += usize::from(entry & 15);
            end += u64::from(entry >> 4);
            if end > u64::from(width) {
                std::hint::cold_path();
                end = width.into();
                self.has_overrun = true;
            }
            if entry >> 4 < 64 {
                return Some(end as u32);
            }
        }
    }
}

#[cold]
fn padded(bytes: &[u8]) -> [u8; 8] {
    std::array::from_fn(|i| bytes.get(i).copied().unwrap_or(0))
}
