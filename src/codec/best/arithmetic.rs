//! The binary arithmetic coder: 32 bits of range, renormalised a byte at a time, with carries added
//! to the bytes already written. No crate has these exact roundings, which the format fixes.

use super::coder::Coder;
use crate::{Error, Result};

/// The range is topped up with a byte whenever it falls below this.
const LEAST_RANGE: u32 = 1 << 24;

/// The bytes that a decoder reads past the end of sound data.
const IMPLIED_ZEROS: usize = 3;

#[inline(always)]
fn share_of_one(range: u32, probability: u32) -> u32 {
    ((u64::from(range) * u64::from(probability)) >> 16) as u32
}

pub(super) struct Encoder {
    low: u32,
    range: u32,
    bytes: Vec<u8>,
}

impl Encoder {
    pub fn new() -> Self {
        Self { low: 0, range: u32::MAX, bytes: Vec::new() }
    }

    #[inline(always)]
    fn raise(&mut self, amount: u32) {
        let carry;
        (self.low, carry) = self.low.overflowing_add(amount);
        if carry {
            for byte in self.bytes.iter_mut().rev() {
                *byte = byte.wrapping_add(1);
                if *byte != 0 {
                    break;
                }
            }
        }
    }

    /// One more byte settles the value, since the decoder reads zeros past the end.
    pub fn finish(mut self) -> Vec<u8> {
        self.raise(LEAST_RANGE - 1);
        self.bytes.push((self.low >> 24) as u8);
        self.bytes
    }
}

impl Coder for Encoder {
    #[inline(always)]
    fn code(&mut self, bit: bool, probability: u32) -> bool {
        let share = share_of_one(self.range, probability);
        self.raise(if bit { 0 } else { share });
        self.range = if bit { share } else { self.range - share };
        while self.range < LEAST_RANGE {
            self.bytes.push((self.low >> 24) as u8);
            self.low <<= 8;
            self.range <<= 8;
        }
        bit
    }
}

pub(super) struct Decoder<'a> {
    value: u32,
    range: u32,
    data: &'a [u8],
    taken: usize,
}

impl<'a> Decoder<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        let mut decoder = Self { value: 0, range: u32::MAX, data, taken: 0 };
        (0..4).for_each(|_| decoder.take_byte());
        decoder
    }

    #[inline(always)]
    fn take_byte(&mut self) {
        self.value = self.value << 8 | u32::from(self.data.get(self.taken).copied().unwrap_or(0));
        self.taken += 1;
    }

    pub fn finish(&self) -> Result<()> {
        if self.taken < self.data.len() + IMPLIED_ZEROS {
            return Err(Error::invalid("there is data after the last pixel"));
        }
        self.check()
    }
}

impl Coder for Decoder<'_> {
    #[inline(always)]
    fn check(&self) -> Result<()> {
        if self.taken > self.data.len() + IMPLIED_ZEROS {
            return Err(Error::invalid("the data ends too soon"));
        }
        Ok(())
    }

    #[inline(always)]
    fn code(&mut self, _: bool, probability: u32) -> bool {
        let share = share_of_one(self.range, probability);
        let bit = self.value < share;
        self.value -= if bit { 0 } else { share };
        self.range = if bit { share } else { self.range - share };
        while self.range < LEAST_RANGE {
            self.take_byte();
            self.range <<= 8;
        }
        bit
    }
}
