//! Judges from samples of rows whether the periodic form is worth a try, and with which period.

use crate::codec::Rows;
use crate::codec::lanes::{Lanes, WIDTH};

/// Covers dither matrices up to 32x32, and those of up to 16x16 printed at twice the size.
const LONGEST_PERIOD_TRIED: usize = 32;
/// Enough to tell a screen from text, at a small part of the cost of coding the tile.
const ROWS_SAMPLED: usize = 23;
/// Smaller tiles are estimated from all their rows.
const SAMPLED_FROM_BYTES: usize = 1 << 15;
/// Prime, so that the sample meets every phase of a dither.
const ESTIMATE_EVERY: usize = 13;
/// Logarithms, and so costs, are counted in 256ths of a bit.
const BIT: u32 = 256;
/// Each pair seen is charged this, for the tables and for what the sample missed.
const PAIR_COST: u64 = 2 * BIT as u64;
/// About what a chunk costs that differs from the one a period above.
const BITS_A_CHANGE: usize = 6;
/// Text changes least between neighbouring rows, and the context form suits it better. So a change
/// is charged at least this many bits, divided by the period.
const SHORT_PERIOD_BITS: usize = 16;

/// The period that might code the tile in well under `to_beat` bytes.
#[inline(always)]
pub(crate) fn promising_period(v: impl Lanes, rows: Rows<'_>, to_beat: usize) -> Option<u8> {
    let steadiest = steadiest_period(v, rows, to_beat)?;
    // A nearer row of the same screen may differ more, and yet tell more.
    let divisors = (1..=steadiest).filter(|&period| steadiest.is_multiple_of(period));
    let (bytes, period) = divisors.map(|period| (estimate(rows, period.into()), period)).min()?;
    // A narrow win is not worth coding the tile twice, and decoding it more slowly.
    (bytes < to_beat - to_beat / 4).then_some(period)
}

/// The tile's size in bytes, from the entropy of chunks given the ones a period above.
fn estimate(rows: Rows<'_>, period: usize) -> usize {
    let every = if rows.bytes.len() < SAMPLED_FROM_BYTES { 1 } else { ESTIMATE_EVERY };
    let mut counts = vec![[0u32; 256]; 256];
    for (above, row) in rows.iter().zip(rows.iter().skip(period)).step_by(every) {
        for (&state, &chunk) in above.iter().zip(row) {
            counts[usize::from(state)][usize::from(chunk)] += 1;
        }
    }
    let cost = |counts: &[u32; 256]| -> u64 {
        let total = log2(counts.iter().sum::<u32>().max(1));
        let seen = counts.iter().filter(|&&count| count > 0);
        seen.map(|&count| u64::from(count) * u64::from(total - log2(count)) + PAIR_COST).sum()
    };
    (counts.iter().map(cost).sum::<u64>() / u64::from(8 * BIT)) as usize * every
}

/// In 256ths, and within a tenth. Floating point might choose differently on another processor.
fn log2(number: u32) -> u32 {
    // The eight bits after the leading one serve as the fraction.
    BIT * number.ilog2() + (number << number.leading_zeros() >> 23 & 0xFF)
}

/// The period at which rows change least, unless even those changes would take `to_beat` bytes.
#[inline(always)]
fn steadiest_period(v: impl Lanes, rows: Rows<'_>, to_beat: usize) -> Option<u8> {
    let stride = rows.stride();
    let height = rows.height();
    let longest = LONGEST_PERIOD_TRIED.min(height / 2);
    let every = ((height - longest) / ROWS_SAMPLED) | 1;
    let blocks = stride.div_ceil(WIDTH);
    let mut best = None;
    let mut least_bits = to_beat * 8 / every * blocks * WIDTH / stride;
    'periods: for period in 1..=longest {
        let mut bits = 0;
        let bits_a_change = (SHORT_PERIOD_BITS / period).max(BITS_A_CHANGE);
        for start in (longest * stride..rows.bytes.len()).step_by(every * stride) {
            // Whole vectors are compared, even if they run on into the next row.
            let [row, above] =
                [start, start - period * stride].map(|at| rows.bytes[at..].as_chunks().0);
            for block in 0..blocks.min(row.len()) {
                let changes = v.nonzero(v.xor(v.load(&row[block]), v.load(&above[block])));
                bits += changes.count_ones() as usize * bits_a_change;
            }
            if bits >= least_bits {
                continue 'periods;
            }
        }
        best = Some(period as u8);
        least_bits = bits;
    }
    best
}
