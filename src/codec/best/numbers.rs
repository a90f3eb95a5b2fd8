//! Codes the numbers that say which glyph stands where, a bit at a time, through a network.

use super::coder::Coder;
use super::kernels::Kernels;
use super::net::Net;
use super::tally::{Hashed, hash};

#[derive(Clone, Copy)]
pub(super) enum Field {
    Step,
    Known,
    Class,
    Copy,
    Member,
    Width,
    Height,
    AnchorX,
    AnchorY,
    Joins,
    LineX,
    LineY,
    Gap,
    Rise,
}

/// Each number is predicted in this many contexts, besides the empty one.
pub(super) const CONTEXTS: usize = 5;
pub(super) type Contexts = [u64; CONTEXTS];

pub(super) const FEATURES: usize = CONTEXTS + 6;

/// Signed numbers have at most this many bits after the leading one.
const MOST_BITS: u32 = 17;

#[derive(Clone)]
pub(super) struct NumberModel {
    net: Net<FEATURES>,
    contexts: Hashed,
}

/// One number on its way through the coder.
pub(super) struct Number<'a, C> {
    model: &'a mut NumberModel,
    coder: &'a mut C,
    field: Field,
    contexts: Contexts,
    /// A one, then the bits so far.
    path: u64,
}

impl NumberModel {
    pub fn new(priors: &[u8], kernels: Kernels) -> Self {
        Self { net: Net::new(2, priors, kernels), contexts: Hashed::new() }
    }

    pub fn number<'a, C>(
        &'a mut self,
        coder: &'a mut C,
        field: Field,
        contexts: Contexts,
    ) -> Number<'a, C> {
        Number { model: self, coder, field, contexts, path: 1 }
    }
}

impl<C: Coder> Number<'_, C> {
    /// `role` tells the network what kind of bit this is.
    fn bit(&mut self, role: u32, bit: bool) -> bool {
        let field = self.field as u32;
        let mut input = [0; FEATURES];
        let mut slots = [0; CONTEXTS + 1];
        for index in 0..=CONTEXTS {
            let context = if index == 0 { 0 } else { self.contexts[index - 1] };
            let seed = hash(u64::from(field) << 3 | index as u64, self.path);
            (slots[index], input[index]) = self.model.contexts.find(hash(seed, context));
        }
        let kind = (field << 4 | role.min(15)) as u8;
        let seen = (1..=CONTEXTS).fold(0, |seen, index| seen << 1 | u8::from(input[index] != 0));
        input[CONTEXTS + 1..].copy_from_slice(&[kind, field as u8, kind, field as u8, seen]);
        let bit = self.model.net.code(self.coder, &input, bit);
        slots.into_iter().for_each(|slot| self.model.contexts.add(slot, bit));
        self.path = self.path << 1 | u64::from(bit);
        bit
    }

    pub fn flag(&mut self, value: bool) -> bool {
        self.bit(0, value)
    }

    /// A number from 0 to `most`, in unary.
    pub fn choice(&mut self, most: u32, value: u32) -> u32 {
        (0..most).find(|&n| !self.bit(n, value > n)).unwrap_or(most)
    }

    /// A number below `count`, from the top of `bits` bits. Bits that must be zero are left out.
    pub fn index(&mut self, bits: u32, count: usize, value: usize) -> usize {
        let mut result = 0;
        for place in (0..bits).rev() {
            if result | 1 << place >= count {
                self.path <<= 1;
            } else if self.bit(place, value >> place & 1 != 0) {
                result |= 1 << place;
            }
        }
        result
    }

    /// Whether it is zero, its sign, its length in unary, then its lower bits.
    pub fn signed(&mut self, value: i32) -> i32 {
        if !self.bit(0, value != 0) {
            return 0;
        }
        let negative = self.bit(1, value < 0);
        let size = value.unsigned_abs();
        let length =
            (0..MOST_BITS).find(|&n| !self.bit(2 + n.min(8), size >> n > 1)).unwrap_or(MOST_BITS);
        let mut result = 1;
        for done in 0..length {
            result =
                result << 1 | i32::from(self.bit(11 + done, size >> (length - 1 - done) & 1 != 0));
        }
        if negative { -result } else { result }
    }
}
