//! The few bytes of a long sequence that are not zero, coded as gaps and values.
//!
//! This is run-length coding of the zeros. The gaps' buckets and the values each get a Huffman
//! block of their own, and the gaps' extra bits follow, so that each loop does one simple thing.

use super::buckets;
use super::lanes::Lanes;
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
    let (mut steps, mut values) = (vec![0; marks.len()], vec![0; marks.len()]);
    let (step_count, value_count, extras) = v.apart(
        #[inline(always)]
        || take_apart(marks, &mut steps, &mut values),
    );
    for (symbols, alphabet) in [(&steps[..step_count], STEPS), (&values[..value_count], 256)] {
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

/// Gives the number of steps, the number of values, and the extra bits.
#[inline(always)]
fn take_apart(marks: &[Mark], steps: &mut [u8], values: &mut [u8]) -> (usize, usize, BitWriter) {
    let mut extras = BitWriter::with_capacity(marks.len());
    let (mut rest, mut next, mut step_count, mut value_count) = (marks, 0, 0, 0);
    while !rest.is_empty() {
        let single = rest.windows(LEAST_REPEATS + 1).position(|run| {
            (run[LEAST_REPEATS] == run[0].moved(LEAST_REPEATS)) && run[1] == run[0].moved(1)
        });
        let singles;
        (singles, rest) = rest.split_at(single.map_or(rest.len(), |last| last + 1));
        let slots = steps[step_count..].iter_mut().zip(&mut values[value_count..]);
        for ((step, value), mark) in slots.zip(singles) {
            let gap = (mark.position() - next) as u32;
            let (bucket, extra) = buckets::split(gap);
            extras.put((gap & ((1 << extra) - 1)).into(), extra);
            (*step, *value, next) = (bucket, mark.value(), mark.position() + 1);
        }
        (step_count, value_count) = (step_count + singles.len(), value_count + singles.len());
        if let Some(last) = single {
            let is_repeat = |&(&mark, steps): &(&Mark, usize)| mark == singles[last].moved(steps);
            let repeats = rest.iter().zip(1..).take_while(is_repeat).count();
            steps[step_count] = REPEAT;
            extras.put_number((repeats - LEAST_REPEATS) as u32);
            (rest, next, step_count) = (&rest[repeats..], next + repeats, step_count + 1);
        }
    }
    (step_count, value_count, extras)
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
    let (steps, values) = (read_block(STEPS)?, read_block(256)?);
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
            let (repeats, last) = (LEAST_REPEATS + extras.get_number(length).ok()?, *marks.last()?);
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
    let (mut gaps, mut step) = ([(0, 0); 256], 0);
    while step < REPEAT {
        gaps[step as usize] = (buckets::first(step), buckets::extra_bits(step));
        step += 1;
    }
    gaps
};
