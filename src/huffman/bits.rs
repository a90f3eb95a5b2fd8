//! Bit input and output, highest bit first.

use crate::{Error, Result};

/// A number has fewer leading zeros than this, so that its code fits in one `put`.
const TOO_MANY_ZEROS: u32 = 28;

#[derive(Default)]
pub(crate) struct BitWriter {
    /// Those from `end` on are room.
    bytes: Vec<u8>,
    end: usize,
    /// Its lowest `pending` bits do not make a whole byte yet.
    recent: u64,
    pending: u32,
}

impl BitWriter {
    /// What one store of eight bytes holds, beside an unfinished byte.
    pub(crate) const MOST_BITS: u32 = 56;

    pub(crate) fn with_capacity(bytes: usize) -> Self {
        Self { bytes: vec![0; bytes + 8], ..Self::default() }
    }

    /// Appends `value`, which must fit in `count` bits; `count` is at most `MOST_BITS`.
    #[inline(always)]
    pub(crate) fn put(&mut self, value: u64, count: u32) {
        debug_assert!(count <= Self::MOST_BITS && value >> count == 0);
        self.recent = self.recent << count | value;
        self.pending += count;
        // Storing all eight bytes, finished or not, needs no branch that is hard to predict.
        let word = self.recent.wrapping_shl(self.pending.wrapping_neg()).to_be_bytes();
        match self.bytes.get_mut(self.end..self.end + 8) {
            Some(room) => room.copy_from_slice(&word),
            None => self.bytes = grown(std::mem::take(&mut self.bytes), self.end, word),
        }
        self.end += self.pending as usize / 8;
        self.pending %= 8;
    }

    /// Appends a number in the Exp-Golomb code: small numbers are short.
    #[inline(always)]
    pub(crate) fn put_number(&mut self, number: u32) {
        let value = u64::from(number) + 1;
        self.put(value, 2 * value.ilog2() + 1);
    }

    /// Appends 0, 1, -1, 2, ... as the numbers 0, 1, 2, 3, ...
    pub(crate) fn put_signed(&mut self, number: i32) {
        self.put_number(2 * number.unsigned_abs() - u32::from(number > 0));
    }

    #[inline(always)]
    pub(crate) fn append(&mut self, other: &Self) {
        // A local writer stays in registers.
        let mut writer = std::mem::take(self);
        let mut input = BitReader::new(&other.bytes);
        for start in (0..other.position()).step_by(Self::MOST_BITS as usize) {
            let count = (other.position() - start).min(Self::MOST_BITS as usize);
            writer.put(input.peek() >> (64 - count), count as u32);
            input.skip(count);
        }
        *self = writer;
    }

    /// The number of bits written.
    pub(crate) fn position(&self) -> usize {
        self.end * 8 + self.pending as usize
    }

    /// Fills in `count` bits that were written as zeros, at least a byte ago.
    pub(super) fn patch(&mut self, position: usize, value: usize, count: u32) {
        for (bit, at) in (0..count).rev().zip(position..) {
            self.bytes[at / 8] |= ((value >> bit & 1) as u8) << (7 - at % 8);
        }
    }

    /// Pads with zeros to a whole byte.
    pub(crate) fn finish(mut self) -> Vec<u8> {
        self.put(0, 7);
        self.bytes.truncate(self.end);
        self.bytes
    }
}

/// Takes the bytes by value, so that a writer can stay in registers.
#[cold]
fn grown(mut bytes: Vec<u8>, end: usize, word: [u8; 8]) -> Vec<u8> {
    bytes.resize(2 * end + 64, 0);
    bytes[end..][..8].copy_from_slice(&word);
    bytes
}

/// Reads zeros past the end, so that hot loops need no checks; `finish` tells if that happened.
#[derive(Clone)]
pub(crate) struct BitReader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> BitReader<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// The number of bits read.
    pub(crate) fn position(&self) -> usize {
        self.position
    }

    pub(crate) fn bytes_left(&self) -> usize {
        self.bytes.len().saturating_sub(self.position / 8)
    }

    /// The next bits, from the highest down. At least 57 of them are real.
    #[inline(always)]
    pub(crate) fn peek(&self) -> u64 {
        self.peek_at(self.position)
    }

    #[inline(always)]
    pub(crate) fn peek_at(&self, position: usize) -> u64 {
        let start = position / 8;
        let word = match self.bytes.get(start..start + 8).and_then(<[u8]>::first_chunk) {
            Some(word) => *word,
            None => padded_tail(self.bytes, start),
        };
        u64::from_be_bytes(word) << (position % 8)
    }

    #[inline(always)]
    pub(crate) fn skip(&mut self, count: usize) {
        self.position += count;
    }

    /// Reads up to 32 bits.
    #[inline(always)]
    pub(crate) fn get(&mut self, count: u32) -> u32 {
        let value = (self.peek() >> 32 >> (32 - count)) as u32;
        self.skip(count as usize);
        value
    }

    /// Reads what `put_number` wrote, and refuses a number above `most`.
    #[inline(always)]
    pub(crate) fn get_number(&mut self, most: usize) -> Result<usize> {
        let zeros = self.peek().leading_zeros().min(TOO_MANY_ZEROS);
        self.skip(zeros as usize);
        let number = self.get(zeros + 1).wrapping_sub(1) as usize;
        if zeros == TOO_MANY_ZEROS || number > most {
            return Err(Error::invalid("a number in the coded data is out of range"));
        }
        Ok(number)
    }

    /// Reads what `put_signed` wrote.
    pub(crate) fn get_signed(&mut self) -> Result<i32> {
        let number = self.get_number(usize::MAX)? as i32;
        Ok(if number % 2 == 1 { number / 2 + 1 } else { -number / 2 })
    }

    /// Checks that `count` whole bytes are left, and gives them.
    pub(crate) fn finish(self, count: usize) -> Result<&'a [u8]> {
        let rest = self.bytes.get(self.position.div_ceil(8)..).filter(|rest| rest.len() == count);
        rest.ok_or_else(|| Error::invalid("the coded data has the wrong length"))
    }
}

#[cold]
fn padded_tail(bytes: &[u8], start: usize) -> [u8; 8] {
    std::array::from_fn(|i| bytes.get(start + i).copied().unwrap_or(0))
}
