//! Lists of numbers, each coded as a sequence of buckets and then their extra bits.

use crate::codec::buckets;
use crate::codec::guided::sequence;
use crate::codec::guided::tables::Tables;
use crate::codec::lanes::Lanes;
use crate::codec::marks::Mark;
use crate::huffman::{BitReader, BitWriter};
use crate::{Error, Result};

/// Numbers are below 2¹⁹, which any error in a forecast is.
const BUCKETS: u8 = 72;

/// 0, 1, -1, 2, ... as 0, 1, 2, 3, ...
pub(super) fn from_signed(signed: i32) -> u32 {
    2 * signed.unsigned_abs() - u32::from(signed > 0)
}

#[inline(always)]
fn to_signed(number: u32) -> i32 {
    let size = number.div_ceil(2) as i32;
    std::hint::select_unpredictable(number % 2 == 1, size, -size)
}

/// The buckets that are not 0.
pub(crate) fn marks(numbers: &[u32]) -> Vec<Mark> {
    let mut marks = vec![Mark::default(); numbers.len()];
    let mut count = 0;
    for (position, &number) in numbers.iter().enumerate() {
        marks[count] = Mark::new(position, buckets::split(number).0);
        count += usize::from(number > 0);
    }
    marks.truncate(count);
    marks
}

pub(super) fn write(output: &mut BitWriter, numbers: &[u32]) {
    sequence::write(output, &marks(numbers), numbers.len(), &Tables::built_in().stock);
    for &number in numbers {
        let extra = buckets::split(number).1;
        output.put((number & ((1 << extra) - 1)).into(), extra);
    }
}

#[inline(always)]
fn read(input: &mut BitReader<'_>, most: usize) -> Result<Vec<u32>> {
    let mut buckets = Vec::new();
    sequence::read(input, &mut buckets, most, &Tables::built_in().stock)?;
    let highest = buckets.iter().fold(0, |highest, &bucket| bucket.max(highest));
    if highest >= BUCKETS {
        return Err(malformed());
    }
    let mut numbers = Vec::from_iter(buckets.into_iter().map(u32::from));
    if buckets::extra_bits(highest) > 0 {
        // A local reader stays in registers.
        let mut reader = input.clone();
        for number in &mut numbers {
            let bucket = *number as u8;
            *number = buckets::first(bucket) | reader.get(buckets::extra_bits(bucket));
        }
        *input = reader;
    }
    Ok(numbers)
}

/// A list that was read, to be taken from the front.
#[derive(Default)]
pub(super) struct Numbers(std::vec::IntoIter<u32>);

impl Numbers {
    pub(super) fn read(v: impl Lanes, input: &mut BitReader<'_>, most: usize) -> Result<Self> {
        v.apart(
            #[inline(always)]
            || Ok(Self(read(input, most)?.into_iter())),
        )
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    pub(super) fn next(&mut self) -> Result<u32> {
        self.0.next().ok_or_else(malformed)
    }

    #[inline(always)]
    pub(super) fn next_signed(&mut self) -> Result<i32> {
        self.next().map(to_signed)
    }

    #[inline(always)]
    pub(super) fn next_flag(&mut self) -> Result<bool> {
        self.0.next().filter(|&number| number < 2).map(|number| number == 1).ok_or_else(malformed)
    }
}

#[cold]
pub(super) fn malformed() -> Error {
    Error::invalid("a list is malformed")
}
