//! Coding a bit with a network, and learning from it by gradient descent.

use super::priors::{HIDDEN_SCALE, NetworkKind, OUTPUT_SCALE, starting_tables};
use super::squash::{LOGIT_SCALE, squash};
use crate::codec::best::coder::{CERTAIN, Coder};
use crate::codec::best::kernels::{Kernels, LARGEST_STEP, Row, Table};

/// An update takes longer than a prediction, and most errors are tiny. So errors below a quarter
/// are saved up, and the bit that brings them to a quarter is learnt from as if it had that error.
const LEAST_ERROR: i32 = CERTAIN as i32 / 4;

/// The learning rates that networks settle at: for hidden rows, then for output weights.
const PIXEL_RATES: [i32; 2] = [1024, 384];
const NUMBER_RATES: [i32; 2] = [1024, 512];
/// Rates start higher by this many times themselves, to leave the priors quickly for what the page
/// is like. The excess has halved after `HALVING_PERIODS` periods of `PERIOD` updates.
const EARLY_EXCESS: i32 = 2;
const HALVING_PERIODS: i32 = 16;
const PERIOD: i32 = 1024;
/// Counting stops here, where the excess is next to nothing.
const MOST_UPDATES: i32 = 1 << 24;

// A step is a rate times an error of at most one, so the largest is the highest early rate: 3,072.
const _: () = {
    let highest_allowed = LARGEST_STEP as i32 / (1 + EARLY_EXCESS);
    assert!(PIXEL_RATES[0] <= highest_allowed && PIXEL_RATES[1] <= highest_allowed);
    assert!(NUMBER_RATES[0] <= highest_allowed && NUMBER_RATES[1] <= highest_allowed);
};

#[derive(Clone)]
pub struct Network<const N: usize> {
    kind: NetworkKind,
    tables: Box<[Table; N]>,
    /// What was too small to add to the hidden rows yet.
    carry: Row,
    saved_error: i32,
    updates: i32,
    rates: [i32; 2],
}

impl<const N: usize> Network<N> {
    pub fn new(kind: NetworkKind, priors: &[u8]) -> Self {
        let tables = starting_tables(kind, priors);
        Self { kind, tables, carry: Row::ZERO, saved_error: 0, updates: 0, rates: [0; 2] }
    }

    #[inline(always)]
    pub(in crate::codec::best) fn code(
        &mut self,
        kernels: Kernels,
        coder: &mut impl Coder,
        input: &[u8; N],
        bit: bool,
    ) -> bool {
        if coder.intercept(self.kind as usize, input, bit) {
            return bit;
        }
        let (dot, pass) = kernels.predict(&self.tables, input);
        let probability = squash(dot >> (HIDDEN_SCALE + OUTPUT_SCALE - LOGIT_SCALE));
        let bit = coder.code(bit, probability);

        let mut error = if bit { CERTAIN - probability } else { probability } as i32;
        if error < LEAST_ERROR {
            self.saved_error += error;
            if self.saved_error < LEAST_ERROR {
                return bit;
            }
            self.saved_error -= LEAST_ERROR;
            error = LEAST_ERROR;
        }
        let steps = self.steps(if bit { error } else { -error });
        kernels.learn(&mut self.tables, input, &pass, &mut self.carry, steps);
        bit
    }

    /// Counts an update, and returns the error times each learning rate.
    #[inline(always)]
    fn steps(&mut self, error: i32) -> [i16; 2] {
        if self.updates % PERIOD == 0 {
            let settled =
                if self.kind == NetworkKind::Numbers { NUMBER_RATES } else { PIXEL_RATES };
            let periods = HALVING_PERIODS + self.updates / PERIOD;
            self.rates = settled.map(|rate| rate + rate * EARLY_EXCESS * HALVING_PERIODS / periods);
        }
        self.updates = (self.updates + 1).min(MOST_UPDATES);
        let step = |rate: i32| ((error * rate + (1 << 15)) >> 16) as i16;
        [step(self.rates[0]), step(self.rates[1])]
    }
}
