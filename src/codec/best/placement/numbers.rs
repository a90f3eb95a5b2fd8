//! Codes numbers a bit at a time. The counts that each of a number's contexts has for the bit are
//! the input of a network, which so does the work of a context mixer.

use crate::codec::best::classes::INDEX_BITS;
use crate::codec::best::coder::Coder;
use crate::codec::best::hashed::{HashedCounts, hash};
use crate::codec::best::kernels::Kernels;
use crate::codec::best::network::{NUMBER_FEATURES, Network, NetworkKind};

/// What a number means, numbered as in the format.
#[derive(Clone, Copy)]
pub(super) enum Field {
    Spacing,
    IsMatched,
    Class,
    IsCopy,
    Member,
    Width,
    Height,
    AnchorX,
    AnchorY,
    Joins,
    LineX,
    LineY,
    Gap,
    Top,
}

/// Each number is predicted in this many contexts, besides the empty one.
const CONTEXTS: usize = 5;
pub(super) type Contexts<'a> = [&'a [i32]; CONTEXTS];

/// A difference has at most this many bits after its leading one: enough to cross any tile.
const MOST_LOW_BITS: u32 = 17;

/// A bit's *role* tells the network which part of its number it is. These are a difference's.
const ROLE_IS_NONZERO: u32 = 0;
const ROLE_SIGN: u32 = 1;
const ROLE_FIRST_LENGTH: u32 = 2;
const ROLE_FIRST_LOW_BIT: u32 = 11;
/// Roles share a feature with the field, so later ones count as this.
const LAST_ROLE: u32 = 15;

#[derive(Clone)]
pub struct NumberModel {
    network: Network<NUMBER_FEATURES>,
    counts: HashedCounts,
    kernels: Kernels,
}

impl NumberModel {
    pub fn new(priors: &[u8], kernels: Kernels) -> Self {
        let network = Network::new(NetworkKind::Numbers, priors);
        Self { network, counts: HashedCounts::new(), kernels }
    }
}

/// Each method takes the encoder's value, and returns the value coded.
pub(super) struct NumberCoder<'a, C> {
    pub model: &'a mut NumberModel,
    pub coder: &'a mut C,
}

/// One number on its way through the coder.
struct Number {
    field: Field,
    /// The hashes of the empty context and the others.
    keys: [u64; CONTEXTS + 1],
    /// A one, then the bits so far.
    path: u64,
}

impl Number {
    fn new(field: Field, contexts: Contexts) -> Self {
        let mut keys = [0; CONTEXTS + 1];
        for (key, values) in keys[1..].iter_mut().zip(contexts) {
            *key = values.iter().fold(0, |key, &value| hash(key, u64::from(value as u32)));
        }
        Self { field, keys, path: 1 }
    }
}

impl<C: Coder> NumberCoder<'_, C> {
    fn bit(&mut self, number: &mut Number, role: u32, bit: bool) -> bool {
        let NumberModel { network, counts, kernels } = &mut *self.model;
        let field = number.field as u8;
        let mut hashes = number.keys;
        for (index, key) in hashes.iter_mut().enumerate() {
            let tag = u64::from(field) << 3 | index as u64;
            *key = hash(hash(tag, number.path), *key);
        }
        let mut input = [0; NUMBER_FEATURES];
        input[..=CONTEXTS].copy_from_slice(&counts.find(&hashes));
        // Which contexts have been met before selects the output weights, as the longest match
        // does in PPM.
        let met =
            input[1..=CONTEXTS].iter().fold(0, |met, &counts| met << 1 | u8::from(counts != 0));
        let kind = field << 4 | role.min(LAST_ROLE) as u8;
        input[CONTEXTS + 1..].copy_from_slice(&[kind, field, kind, field, met]);
        let bit = kernels.run(
            #[inline(always)]
            |kernels| network.code(kernels, self.coder, &input, bit),
        );
        counts.add(&hashes, bit);
        number.path = number.path << 1 | u64::from(bit);
        bit
    }

    pub fn flag(&mut self, field: Field, contexts: Contexts, value: bool) -> bool {
        self.bit(&mut Number::new(field, contexts), 0, value)
    }

    /// A number from 0 to `most`.
    pub fn unary(&mut self, field: Field, contexts: Contexts, most: u32, value: u32) -> u32 {
        let mut number = Number::new(field, contexts);
        (0..most).find(|&n| !self.bit(&mut number, n, value > n)).unwrap_or(most)
    }

    /// A number below `count`, from its top bit. Bits that must be zero are left out, but stay in
    /// the path, so that what has been learnt still holds as `count` grows.
    pub fn index(&mut self, field: Field, contexts: Contexts, count: usize, value: usize) -> usize {
        let mut number = Number::new(field, contexts);
        let mut result = 0;
        for place in (0..INDEX_BITS).rev() {
            if result | 1 << place >= count {
                number.path <<= 1;
            } else if self.bit(&mut number, place, value >> place & 1 != 0) {
                result |= 1 << place;
            }
        }
        result
    }

    /// A number by its difference from `guess`: whether it has one, its sign, then Elias's gamma code.
    pub fn near(&mut self, field: Field, contexts: Contexts, guess: i32, value: i32) -> i32 {
        let number = &mut Number::new(field, contexts);
        if !self.bit(number, ROLE_IS_NONZERO, value != guess) {
            return guess;
        }
        let is_less = self.bit(number, ROLE_SIGN, value < guess);
        let wanted = value.abs_diff(guess);
        let is_longer = |&n: &u32| {
            self.bit(number, (ROLE_FIRST_LENGTH + n).min(ROLE_FIRST_LOW_BIT - 1), wanted >> n > 1)
        };
        let length = (0..MOST_LOW_BITS).take_while(is_longer).count() as u32;
        let mut size = 1;
        for done in 0..length {
            let bit = wanted >> (length - 1 - done) & 1 != 0;
            size = size << 1 | i32::from(self.bit(number, ROLE_FIRST_LOW_BIT + done, bit));
        }
        if is_less { guess - size } else { guess + size }
    }
}
