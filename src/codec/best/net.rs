//! The integer network that predicts each hard bit, and goes on learning as it codes.
//!
//! Each feature is a byte that picks a row of its own table. The sum of most rows, with negatives
//! cut to zero, is the hidden layer; its dot product with the sum of the others is the logit.

use super::coder::{CERTAIN, Coder};
use super::kernels::{Kernels, Row, SELECTORS, Table, WIDTH};
use super::{features, numbers};

/// The networks' starting weights, learnt once from sample pages. They are part of the format.
pub(super) static PRIORS: &[u8] = include_bytes!("priors.bin");
/// One, in the priors, as a power of two.
pub(super) const PRIOR_SCALE: u32 = 6;

/// The number of features of each network, in the order of the priors.
pub(super) const SIZES: [usize; 3] = [features::PLAIN, features::GUIDED, numbers::FEATURES];

/// One, in a table row and in an output weight, as powers of two.
pub(super) const HIDDEN_SCALE: u32 = 10;
pub(super) const OUTPUT_SCALE: u32 = 13;
/// Logits are in 64ths, and below this in size.
pub(super) const LOGIT_LIMIT: i32 = 768;
pub(super) const LOGIT_SCALE: u32 = 6;

/// The probability for each logit from `-LOGIT_LIMIT` up.
pub(super) static SQUASH: [u16; 2 * LOGIT_LIMIT as usize] = {
    let mut table = [0; 2 * LOGIT_LIMIT as usize];
    // exp(-(i + 1/2) / 64), in units of 2^-32.
    let (mut odds, mut i) = (4_261_543_595u64, 0);
    while i < LOGIT_LIMIT as usize {
        let probability = ((1 << 48) / ((1 << 32) + odds)) as u16;
        table[LOGIT_LIMIT as usize + i] = probability;
        table[LOGIT_LIMIT as usize - 1 - i] = probability.wrapping_neg();
        odds = (odds * 4_228_380_000) >> 32;
        i += 1;
    }
    table
};

const LEAST_ERROR: i32 = 16384;

#[derive(Clone)]
pub(super) struct Net<const N: usize> {
    /// The network's place in the priors.
    index: usize,
    tables: Box<[Table; N]>,
    carry: Row,
    /// Error not yet learnt from.
    owed: i32,
    lessons: i32,
    rates: [i32; 2],
    kernels: Kernels,
}

impl<const N: usize> Net<N> {
    pub fn new(index: usize, priors: &[u8], kernels: Kernels) -> Self {
        let start = SIZES[..index].iter().sum::<usize>() * 256;
        let rows = priors.as_chunks::<WIDTH>().0.iter().skip(start);
        let mut tables = vec![[Row::ZERO; 256]; N];
        for (at, (row, prior)) in tables.as_flattened_mut().iter_mut().zip(rows).enumerate() {
            let scale = if at / 256 < N - SELECTORS { HIDDEN_SCALE } else { OUTPUT_SCALE };
            row.0 = prior.map(|byte| i16::from(byte as i8) << (scale - PRIOR_SCALE));
        }
        let tables = tables.try_into().expect("N tables");
        Self { index, tables, carry: Row::ZERO, owed: 0, lessons: 0, rates: [0; 2], kernels }
    }

    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, input: &[u8; N], bit: bool) -> bool {
        if coder.intercept(self.index, input, bit) {
            return bit;
        }
        let (dot, pass) = self.kernels.predict(&self.tables, input);
        let logit = dot >> (HIDDEN_SCALE + OUTPUT_SCALE - LOGIT_SCALE);
        let index = logit.clamp(-LOGIT_LIMIT, LOGIT_LIMIT - 1) + LOGIT_LIMIT;
        let probability = u32::from(SQUASH[index as usize]);
        let bit = coder.code(bit, probability);

        // Small errors are saved up and paid as one step, which is quicker.
        let mut error = if bit { CERTAIN - probability } else { probability } as i32;
        if error < LEAST_ERROR {
            self.owed += error;
            if self.owed < LEAST_ERROR {
                return bit;
            }
            self.owed -= LEAST_ERROR;
            error = LEAST_ERROR;
        }
        if self.lessons & 1023 == 0 {
            let base = if self.index == 2 { [1024, 512] } else { [1024, 384] };
            self.rates = base.map(|rate| rate + rate * 32 / (16 + (self.lessons >> 10)));
        }
        self.lessons = (self.lessons + 1).min(1 << 24);
        let error = if bit { error } else { -error };
        let steps = self.rates.map(|rate| ((error * rate + (1 << 15)) >> 16) as i16);
        self.kernels.learn(&mut self.tables, input, &pass, &mut self.carry, steps);
        bit
    }
}
