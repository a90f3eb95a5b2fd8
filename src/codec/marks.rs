//! The few bytes of a long sequence that are not zero, coded as gaps and values.
//!
//! This is run-length coding of the zeros. The gaps' buckets and the values each get a Huffman
//! block of their own, and the gaps' extra bits follow, so that each loop does one simple thing.

use super::buckets;
use super::lanes::{Lanes, WIDTH};
use crate::huffman::{BitReader, BitWriter, block};
use crate::{Error, Result};

/// A position, which is below 2²⁴, above a value.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Mark(u32);

impl Mark {
    /// Ends a list that was read, so that loops need no other test.
    const END: Self = Self(u32::MAX);

    #[inline(always)]
    pub(crate) fn new(position: usize, value: u8) -> Self {
        Self((position as u32) << 8 | u32::from(value))
    }

    #[inline(always)]
    pub(crate) fn position(self) -> usize {
        (self.0 >> 8) as usize
    }

    #[inline(always)]
    pub(crate) fn value(self) -> u8 {
        self.0 as u8
    }

    /// The same value, further on.
    #[inline(always)]
    fn moved(self, steps: usize) -> Self {
        Self(self.0.wrapping_add((steps as u32) << 8))
    }
}

/// The step after the buckets of all gaps below 2²⁴: the last mark again at the next positions, as along a ruled line.
const REPEAT: u8 = 92;
const STEPS: usize = REPEAT as usize + 1;
/// A single repeat is as cheap as a gap of 0.
const LEAST_REPEATS: usize = 2;

pub(crate) fn write(v: impl Lanes, output: &mut BitWriter, marks: &[Mark]) {
    let mut list = v.apart(
        #[inline(always)]
        || Steps::one_for_each(marks),
    );
    let extras = v.apart(
        #[inline(always)]
        || list.join_repeats(v),
    );
    for (symbols, alphabet) in [(&list.steps, STEPS), (&list.values, 256)] {
        v.apart(
            #[inline(always)]
            || block::write(output, symbols, alphabet),
        );
    }
    v.apart(
        #[inline(always)]
        || output.append(&extras),
    );
}

/// Marks taken apart into columns, which vector instructions can fill.
struct Steps {
    steps: Vec<u8>,
    values: Vec<u8>,
    /// For each mark: its gap's extra bits, above a byte that counts them.
    extras: Vec<u32>,
    /// For each mark: 1 if it repeats the one before it. A vector of zeros follows.
    repeats: Vec<u8>,
}

impl Steps {
    #[inline(always)]
    fn one_for_each(marks: &[Mark]) -> Self {
        let count = marks.len();
        let mut steps = vec![0; count];
        let mut values = vec![0; count];
        let mut extras = vec![0; count];
        let mut repeats = vec![0; count + 2 * WIDTH];
        if let Some(first) = marks.first() {
            (steps[0], extras[0]) = split_gap(first.position() as u32);
            values[0] = first.value();
        }
        for at in 1..count {
            let last = marks[at - 1];
            let mark = marks[at];
            (steps[at], extras[at]) = split_gap((mark.0 >> 8) - (last.0 >> 8) - 1);
            values[at] = mark.value();
            repeats[at] = u8::from(mark == last.moved(1));
        }
        Self { steps, values, extras, repeats }
    }

    /// Puts one step in the place of each run of repeats, and gives all the extra bits.
    #[inline(always)]
    fn join_repeats(&mut self, v: impl Lanes) -> BitWriter {
        let count = self.steps.len();
        let mut extras = BitWriter::with_capacity(count);
        let mut start = 0;
        let mut step_count = 0;
        let mut value_count = 0;
        while start < count {
            let end = self.next_run(v, start).min(count);
            let (pairs, odd) = self.extras[start..end].as_chunks();
            for &[first, second] in pairs {
                let bits = u64::from(first >> 8) << (second as u8) | u64::from(second >> 8);
                extras.put(bits, u32::from(first as u8 + second as u8));
            }
            let odd = odd.first().copied().unwrap_or(0);
            extras.put((odd >> 8).into(), odd & 0xFF);
            self.steps.copy_within(start..end, step_count);
            self.values.copy_within(start..end, value_count);
            step_count += end - start;
            value_count += end - start;

            let repeats = self.repeats[end..].iter().take_while(|&&flag| flag != 0).count();
            if repeats > 0 {
                self.steps[step_count] = REPEAT;
                extras.put_number((repeats - LEAST_REPEATS) as u32);
                step_count += 1;
            }
            start = end + repeats;
        }
        self.steps.truncate(step_count);
        self.values.truncate(value_count);
        extras
    }

    /// Where two repeats next stand together, or somewhere past the marks.
    #[inline(always)]
    fn next_run(&self, v: impl Lanes, mut at: usize) -> usize {
        while let Some(flags) = self.repeats[at..].first_chunk() {
            let mask = v.nonzero(v.load(flags));
            if mask & mask >> 1 != 0 {
                return at + (mask & mask >> 1).trailing_zeros() as usize;
            }
            at += WIDTH - 1;
        }
        at
    }
}

/// The gap's bucket, and its extra bits above their count. Vectors cannot count leading zeros, but
/// a float's exponent and first two bits of fraction are the bucket, and hold any gap exactly.
#[inline(always)]
fn split_gap(gap: u32) -> (u8, u32) {
    let quarter_octaves = |number: u32| (number as i32 as f32).to_bits() >> 21;
    let bucket = if gap < 4 { gap } else { quarter_octaves(gap) - quarter_octaves(4) + 4 };
    let extra = (bucket / 4).saturating_sub(1);
    (bucket as u8, (gap & ((1 << extra) - 1)) << 8 | extra)
}

/// Replaces `marks` with those of a sequence of `length` bytes, and a last one past any sequence.
pub(crate) fn read(
    v: impl Lanes,
    input: &mut BitReader<'_>,
    marks: &mut Vec<Mark>,
    length: usize,
) -> Result<()> {
    let mut read_block = |alphabet: usize| {
        v.apart(
            #[inline(always)]
            || block::read(input, alphabet, length),
        )
    };
    let steps = read_block(STEPS)?;
    let values = read_block(256)?;
    marks.clear();
    *input = v
        .apart(
            #[inline(always)]
            || put_together(&steps, &values, input.clone(), marks, length),
        )
        .ok_or_else(|| Error::invalid("a tile's marks are malformed"))?;
    marks.push(Mark::END);
    Ok(())
}

/// Gives the input after the extra bits.
#[inline(always)]
fn put_together<'a>(
    steps: &[u8],
    mut values: &[u8],
    mut extras: BitReader<'a>,
    marks: &mut Vec<Mark>,
    length: usize,
) -> Option<BitReader<'a>> {
    // Wide enough for any sum of gaps.
    let mut next = 0u64;
    for (index, singles) in steps.split(|&step| step == REPEAT).enumerate() {
        if index > 0 {
            let repeats = LEAST_REPEATS + extras.get_number(length).ok()?;
            let last = *marks.last()?;
            next = Some(next + repeats as u64).filter(|&end| end <= length as u64)?;
            marks.extend((1..repeats + 1).map(|steps| last.moved(steps)));
        }
        let known = marks.len();
        marks.resize(known + singles.len(), Mark::END);
        for (mark, (&step, &value)) in
            marks[known..].iter_mut().zip(singles.iter().zip(values.split_off(..singles.len())?))
        {
            let (first, extra) = GAPS[usize::from(step)];
            next += u64::from(first | extras.get(extra));
            *mark = Mark::new(next as usize, value);
            next += 1;
        }
    }
    (values.is_empty() && next <= length as u64).then_some(extras)
}

/// For each step, its first gap and its extra bits.
static GAPS: [(u32, u32); 256] = {
    let mut gaps = [(0, 0); 256];
    let mut step = 0;
    while step < REPEAT {
        gaps[step as usize] = (buckets::first(step), buckets::extra_bits(step));
        step += 1;
    }
    gaps
};

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::lanes::Portable;

    #[test]
    fn floats_give_every_gap_its_bucket() {
        for gap in
            (0..1 << 12).chain((12..24).flat_map(|log| (4..8).map(move |top| top << log >> 2)))
        {
            for gap in [gap, gap.max(1) - 1] {
                let (bucket, extra) = buckets::split(gap);
                assert_eq!(split_gap(gap), (bucket, (gap - buckets::first(bucket)) << 8 | extra));
            }
        }
    }

    #[test]
    fn runs_of_any_length_at_any_place_take_one_step() {
        for (before, repeats) in (1..70).flat_map(|before| (0..70).map(move |run| (before, run))) {
            let mut marks: Vec<Mark> = (0..before).map(|at| Mark::new(9 * at, 7)).collect();
            marks.extend((1..=repeats).map(|steps| Mark::new(9 * (before - 1) + steps, 7)));
            let mut list = Steps::one_for_each(&marks);
            list.join_repeats(Portable);
            assert_eq!(list.steps.len(), before + repeats.min(1));

            let mut output = BitWriter::default();
            let mut back = Vec::new();
            write(Portable, &mut output, &marks);
            read(Portable, &mut BitReader::new(&output.finish()), &mut back, 1000).unwrap();
            assert!(back[..back.len() - 1] == marks);
        }
    }
}
