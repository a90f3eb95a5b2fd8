//! A symbol stands for a run of zeros and the value after it, each in one of 16 buckets.

use crate::codec::guided::lookup_table::{BUCKETS, RUN_EXTRA_BITS, VALUE_EXTRA_BITS};
use crate::codec::marks::Mark;

pub(crate) use crate::codec::guided::lookup_table::SYMBOLS;

const FIRST_RUNS: [u32; BUCKETS] = firsts(0, RUN_EXTRA_BITS);
const FIRST_VALUES: [u32; BUCKETS] = firsts(1, VALUE_EXTRA_BITS);

/// The bucket of each run up to the first of the last bucket but one, and of each value.
static RUN_BUCKETS: [u8; FIRST_RUNS[BUCKETS - 2] as usize + 1] = buckets(FIRST_RUNS);
static VALUE_BUCKETS: [u8; 256] = {
    let mut buckets = buckets(FIRST_VALUES);
    // Values wrap round, so 0 is written as 256.
    buckets[0] = buckets[255];
    buckets
};

/// What a symbol stands for. Its extra bits, read as one number, hold the run's above the value's.
#[derive(Clone, Copy)]
#[repr(align(16))]
pub(crate) struct Meaning {
    pub(crate) first_run: u16,
    pub(crate) first_value: u8,
    pub(crate) value_bits: u8,
    pub(crate) extra_bits: u8,
    /// So many low bits are set.
    pub(super) value_mask: u8,
    pub(super) extra_mask: u32,
}

#[cfg(feature = "inspect")]
impl Meaning {
    pub(crate) fn values(self) -> std::ops::Range<usize> {
        let first = usize::from(self.first_value);
        first..(first + (1 << self.value_bits)).min(256)
    }
}

pub(crate) static MEANINGS: [Meaning; SYMBOLS] = {
    let blank = Meaning {
        first_run: 0,
        first_value: 0,
        value_bits: 0,
        extra_bits: 0,
        value_mask: 0,
        extra_mask: 0,
    };
    let mut meanings = [blank; SYMBOLS];
    let mut symbol = 0;
    while symbol < SYMBOLS {
        let run = symbol % BUCKETS;
        let value = symbol / BUCKETS;
        meanings[symbol] = Meaning {
            first_run: FIRST_RUNS[run] as u16,
            first_value: FIRST_VALUES[value] as u8,
            value_bits: VALUE_EXTRA_BITS[value] as u8,
            extra_bits: (RUN_EXTRA_BITS[run] + VALUE_EXTRA_BITS[value]) as u8,
            value_mask: !(u8::MAX << VALUE_EXTRA_BITS[value]),
            extra_mask: !(u32::MAX << (RUN_EXTRA_BITS[run] + VALUE_EXTRA_BITS[value])),
        };
        symbol += 1;
    }
    meanings
};

/// A symbol with the value of its extra bits.
pub(crate) type Token = (u8, u32);

/// The tokens of a sequence whose values other than zero are `marks`. The last is for a 1 just
/// past its end.
#[inline(always)]
pub(crate) fn tokens(marks: &[Mark], length: usize) -> Vec<Token> {
    let mut next = 0;
    let mut token = |mark: &Mark| {
        let first = std::mem::replace(&mut next, mark.position() + 1);
        token((mark.position() - first) as u32, mark.value())
    };
    let mut tokens = Vec::with_capacity(marks.len() + 1);
    tokens.extend(marks.iter().map(&mut token));
    tokens.push(token(&Mark::new(length, 1)));
    tokens
}

#[inline(always)]
pub(crate) fn token(run: u32, value: u8) -> Token {
    let run_bucket = RUN_BUCKETS[(run as usize).min(RUN_BUCKETS.len() - 1)]
        + u8::from(run >= FIRST_RUNS[BUCKETS - 1]);
    let symbol = value_bucket(value) * BUCKETS as u8 + run_bucket;
    let Meaning { first_run, first_value, value_bits, .. } = MEANINGS[usize::from(symbol)];
    (
        symbol,
        (run - u32::from(first_run)) << value_bits | u32::from(value.wrapping_sub(first_value)),
    )
}

#[inline(always)]
pub(crate) fn value_bucket(value: u8) -> u8 {
    VALUE_BUCKETS[usize::from(value)]
}

#[inline(always)]
pub(crate) fn count(tokens: &[Token]) -> [u32; SYMBOLS] {
    let mut counts = [0; SYMBOLS];
    tokens.iter().for_each(|&(symbol, _)| counts[usize::from(symbol)] += 1);
    counts
}

const fn firsts(first: u32, extra_bits: [u32; BUCKETS]) -> [u32; BUCKETS] {
    let mut firsts = [first; BUCKETS];
    let mut bucket = 1;
    while bucket < BUCKETS {
        firsts[bucket] = firsts[bucket - 1] + (1 << extra_bits[bucket - 1]);
        bucket += 1;
    }
    firsts
}

const fn buckets<const N: usize>(firsts: [u32; BUCKETS]) -> [u8; N] {
    let mut buckets = [0; N];
    let mut number = 0;
    let mut bucket = 0;
    while number < N {
        if bucket + 1 < BUCKETS && number as u32 == firsts[bucket + 1] {
            bucket += 1;
        }
        buckets[number] = bucket as u8;
        number += 1;
    }
    buckets
}
