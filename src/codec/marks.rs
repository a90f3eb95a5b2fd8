//! The few bytes of a long sequence that are not zero, coded as gaps and values.

use super::buckets;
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
        Self(self.0 + ((steps as u32) << 8))
    }
}

/// Follows the gaps' buckets: the last mark again at the next positions, as along a ruled line.
const REPEAT: u8 = 92;
const STEPS: usize = REPEAT as usize + 1;
const LEAST_REPEATS: usize = 2;

#[inline(always)]
pub(crate) fn write(output: &mut BitWriter, marks: &[Mark]) {
    let (mut steps, mut values) = (vec![0; marks.len()], vec![0; marks.len()]);
    let mut extras = BitWriter::with_capacity(marks.len() + 8);
    let (mut index, mut next, mut step_count, mut value_count) = (0, 0, 0, 0);
    while let Some(&mark) = marks.get(index) {
        let gap = (mark.position() - next) as u32;
        let bucket = buckets::of(gap);
        let extra = buckets::extra_bits(bucket);
        extras.put((gap & ((1 << extra) - 1)).into(), extra);
        (steps[step_count], values[value_count]) = (bucket, mark.value());
        (step_count, value_count) = (step_count + 1, value_count + 1);
        (index, next) = (index + 1, mark.position() + 1);
        if marks.get(index + LEAST_REPEATS - 1) == Some(&mark.moved(LEAST_REPEATS)) {
            let later = marks[index..].iter().zip(1..);
            let repeats = later.take_while(|&(&other, steps)| other == mark.moved(steps)).count();
            if repeats >= LEAST_REPEATS {
                steps[step_count] = REPEAT;
                extras.put_number((repeats - LEAST_REPEATS) as u32);
                (step_count, index, next) = (step_count + 1, index + repeats, next + repeats);
            }
        }
    }
    block::write(output, &steps[..step_count], STEPS);
    block::write(output, &values[..value_count], 256);
    output.append(extras);
}

/// Replaces `marks` with those of a sequence of `length` bytes, and a last one past any sequence.
#[inline(always)]
pub(crate) fn read(input: &mut BitReader<'_>, marks: &mut Vec<Mark>, length: usize) -> Result<()> {
    let malformed = || Error::invalid("a tile's marks are malformed");
    let steps = block::read(input, STEPS, length)?;
    let values = block::read(input, 256, steps.len())?;
    let (mut values, mut extras) = (values.iter(), input.clone());
    let (mut list, mut next) = (std::mem::take(marks), 0);
    list.clear();
    for step in steps {
        if step == REPEAT {
            let repeats = LEAST_REPEATS + extras.get_number(length)?;
            let last = *list.last().filter(|_| next + repeats <= length).ok_or_else(malformed)?;
            list.extend((1..repeats + 1).map(|steps| last.moved(steps)));
            next += repeats;
            continue;
        }
        next += (buckets::first(step) | extras.get(buckets::extra_bits(step))) as usize;
        let value = values.next().filter(|_| next < length).ok_or_else(malformed)?;
        list.push(Mark::new(next, *value));
        next += 1;
    }
    if values.next().is_some() {
        return Err(malformed());
    }
    list.push(Mark::END);
    (*marks, *input) = (list, extras);
    Ok(())
}
