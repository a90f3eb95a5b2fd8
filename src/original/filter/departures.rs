//! The places where a stream departs from what its coder makes: a bad fax line, an unknown
//! program's habit, or another ending. They are found by comparing bits, whatever the coding.

use crate::Result;
use crate::container::fields::{Fields, malformed, put_number};
use crate::huffman::{BitReader, BitWriter};
use std::collections::HashMap;

/// So many equal bits show that the two are in step again.
const ANCHOR_BITS: usize = 40;
/// How far to look for that at first, in bits, and at most. A row of noise is tens of thousands.
const FIRST_REACH: usize = 64;
const LAST_REACH: usize = 1 << 18;
/// What `BitReader::peek_at` is sure to give, in whole bytes.
const WORD_BITS: usize = 56;
/// About what a departure's three numbers take.
const NUMBER_BYTES: usize = 4;

#[derive(Clone, Debug, PartialEq)]
struct Departure {
    /// The bits that stay, since the last departure.
    kept: u32,
    dropped: u32,
    /// How many of the bits in `bytes` take their place.
    inserted: u32,
    bytes: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::original) struct Departures(Vec<Departure>);

impl Departures {
    /// What turns `made` into `wanted`, unless that takes more than `budget` bytes. It has been
    /// seen to do so.
    pub fn between(made: &[u8], wanted: &[u8], budget: usize) -> Option<Self> {
        let found = Self::search(made, wanted, budget)?;
        found.run(made).is_ok_and(|mended| mended == wanted).then_some(found)
    }

    fn search(made: &[u8], wanted: &[u8], budget: usize) -> Option<Self> {
        // Then every count of bits fits a number.
        u32::try_from(made.len().max(wanted.len()).checked_mul(8)?).ok()?;
        let mut made = BitSlice::of(made);
        let mut wanted = BitSlice::of(wanted);
        let mut departures = Vec::new();
        let mut cost = 0;
        loop {
            let kept = made.common_length(wanted);
            made = made.after(kept);
            wanted = wanted.after(kept);
            if made.length == 0 && wanted.length == 0 {
                return Some(Self(departures));
            }
            let (dropped, inserted) =
                next_agreement(made, wanted).unwrap_or((made.length, wanted.length));
            cost += NUMBER_BYTES + inserted.div_ceil(8);
            if cost > budget {
                return None;
            }
            let mut bits = BitWriter::default();
            wanted.copy(inserted, &mut bits);
            made = made.after(dropped);
            wanted = wanted.after(inserted);
            let [kept, dropped, inserted] = [kept, dropped, inserted].map(|count| count as u32);
            departures.push(Departure { kept, dropped, inserted, bytes: bits.finish() });
        }
    }

    /// About the bytes that they take in a recipe.
    pub fn cost(&self) -> usize {
        self.0.iter().map(|departure| NUMBER_BYTES + departure.bytes.len()).sum()
    }

    pub fn run(&self, input: &[u8]) -> Result<Vec<u8>> {
        input.len().checked_mul(8).ok_or_else(malformed)?;
        let mut rest = BitSlice::of(input);
        let mut output = BitWriter::with_capacity(input.len());
        for Departure { kept, dropped, inserted, bytes } in &self.0 {
            let passed = u64::from(*kept) + u64::from(*dropped);
            if passed > rest.length as u64 {
                return Err(malformed());
            }
            rest.copy(*kept as usize, &mut output);
            BitSlice::of(bytes).copy(*inserted as usize, &mut output);
            rest = rest.after(passed as usize);
        }
        rest.copy(rest.length, &mut output);
        Ok(output.finish())
    }

    pub fn write(&self, output: &mut Vec<u8>) {
        put_number(output, self.0.len() as u32);
        for Departure { kept, dropped, inserted, bytes } in &self.0 {
            [kept, dropped, inserted].into_iter().for_each(|&count| put_number(output, count));
            output.extend(bytes);
        }
    }

    pub fn read(fields: &mut Fields) -> Result<Self> {
        let departures = (0..fields.number()?).map(|_| {
            let kept = fields.number()?;
            let dropped = fields.number()?;
            let inserted = fields.number()?;
            let bytes = fields.bytes(inserted.div_ceil(8) as usize)?.to_vec();
            Ok(Departure { kept, dropped, inserted, bytes })
        });
        departures.collect::<Result<_>>().map(Self)
    }
}

/// The fewest bits to pass in each, or nearly, so that they agree again.
fn next_agreement(made: BitSlice, wanted: BitSlice) -> Option<(usize, usize)> {
    let mut reach = FIRST_REACH;
    loop {
        let mut first_places = HashMap::with_capacity(reach.min(made.length));
        for (at, anchor) in made.anchors(reach) {
            first_places.entry(anchor).or_insert(at);
        }
        let agreements = wanted
            .anchors(reach)
            .filter_map(|(at, anchor)| first_places.get(&anchor).map(|&in_made| (in_made, at)));
        let nearest = agreements.min_by_key(|(dropped, inserted)| dropped + inserted);
        if nearest.is_some() || reach >= LAST_REACH.min(made.length.max(wanted.length)) {
            return nearest;
        }
        reach *= 4;
    }
}

/// The bits of some bytes, from any place to their end.
#[derive(Clone, Copy)]
struct BitSlice<'a> {
    bytes: &'a [u8],
    length: usize,
}

impl<'a> BitSlice<'a> {
    fn of(bytes: &'a [u8]) -> Self {
        Self { bytes, length: 8 * bytes.len() }
    }

    fn after(self, count: usize) -> Self {
        Self { length: self.length - count, ..self }
    }

    /// From 1 to [`WORD_BITS`] bits, as a number.
    fn get(self, at: usize, count: usize) -> u64 {
        let start = 8 * self.bytes.len() - self.length;
        BitReader::new(self.bytes).peek_at(start + at) >> (64 - count)
    }

    fn copy(self, count: usize, output: &mut BitWriter) {
        for at in (0..count).step_by(WORD_BITS) {
            let part = WORD_BITS.min(count - at);
            output.put(self.get(at, part), part as u32);
        }
    }

    fn common_length(self, other: Self) -> usize {
        let length = self.length.min(other.length);
        let first_difference = (0..length).step_by(WORD_BITS).find_map(|at| {
            let differences = self.get(at, WORD_BITS) ^ other.get(at, WORD_BITS);
            differences.checked_ilog2().map(|highest| at + WORD_BITS - 1 - highest as usize)
        });
        first_difference.map_or(length, |at| at.min(length))
    }

    fn anchors(self, reach: usize) -> impl Iterator<Item = (usize, u64)> {
        let count = reach.min((self.length + 1).saturating_sub(ANCHOR_BITS));
        (0..count).map(move |at| (at, self.get(at, ANCHOR_BITS)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_few_changes_cost_a_few_bytes_each() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let made: Vec<u8> = (0..random.usize(200..2000)).map(|_| random.u8(..)).collect();
            let mut change = || Departure {
                kept: random.u32(..400),
                dropped: random.u32(..100),
                inserted: random.u32(..=16),
                bytes: vec![random.u8(..), random.u8(..)],
            };
            let wanted = Departures(vec![change(), change(), change()]).run(&made).unwrap();
            let found = Departures::between(&made, &wanted, 40).unwrap();
            assert_eq!(found.run(&made).unwrap(), wanted);
        }
    }

    #[test]
    fn unrelated_bytes_are_given_up_on() {
        assert_eq!(Departures::between(&[0x55; 500], &[0x0F; 500], 100), None);
    }
}
