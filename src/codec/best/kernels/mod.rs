//! The arithmetic of networks and guides, with vectors or without. Both give the same bits.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;
#[cfg(any(all(target_arch = "aarch64", target_endian = "little"), target_feature = "simd128"))]
mod narrow;
mod operations;
mod portable;

use crate::base::simd::{Portable, Vectors};
use operations::RowOperations;
pub use operations::{Row, WIDTH};

/// A feature is a byte.
pub const VALUES: usize = 256;
/// The last features of an input pick output weights; the others pick hidden units.
pub const SELECTORS: usize = 3;
/// The largest step of learning, up or down. NEON and AVX2 differ on a step of -2^15.
pub const LARGEST_STEP: i16 = i16::MAX;
/// Changes to hidden rows are worked out with this many bits more than the rows hold.
const CARRY_BITS: i32 = 5;

/// A row for each value of a feature.
///
/// One more is never used. Without it, the tables' rows for 0, which most inputs pick many of,
/// would all compete for one set of the processor's cache.
pub type Table = [Row; VALUES + 1];

/// What a prediction leaves for learning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pass {
    hidden: Row,
    weights: Row,
}

#[derive(Clone, Copy)]
pub struct Kernels(Option<Vectors>);

/// Evaluates `$work` with `$v` as the operations that `$kernels` chose.
macro_rules! with_operations {
    ($kernels:expr, $v:ident => $work:expr) => {
        if let Some($v) = $kernels.0 {
            $work
        } else {
            let $v = Portable;
            $work
        }
    };
}

impl Kernels {
    pub const PORTABLE: Self = Self(None);

    pub fn detect() -> Self {
        Self(Vectors::detect())
    }

    /// Runs `work`, which if inlined is compiled a second time for CPUs that have the kernels.
    /// Each copy is handed kernels that the compiler knows, so that it holds only its own.
    #[inline(always)]
    pub fn run<T>(self, work: impl FnOnce(Self) -> T) -> T {
        match self.0 {
            Some(vectors) => vectors.run(
                #[inline(always)]
                move || work(Self(Some(vectors))),
            ),
            None => work(Self::PORTABLE),
        }
    }

    /// For each of 16 bits, the wrapping sum of the weights of those words that have it set.
    #[inline(always)]
    pub fn weigh_bits(self, words: &[u16], weights: &[u16]) -> [u16; 16] {
        with_operations!(self, v => v.weigh_bits(words, weights))
    }

    /// Hints that a value will soon be read.
    #[inline(always)]
    pub fn prefetch<T>(self, value: &T) {
        with_operations!(self, v => v.prefetch(value));
    }

    /// The dot product of the hidden units and the output weights that `input` picks.
    #[inline(always)]
    pub fn predict<const N: usize>(self, tables: &[Table; N], input: &[u8; N]) -> (i32, Pass) {
        with_operations!(self, v => {
            let mut hidden = Row::ZERO;
            let mut weights = Row::ZERO;
            for feature in 0..N - SELECTORS {
                hidden = v.add(hidden, tables[feature][usize::from(input[feature])]);
            }
            for feature in N - SELECTORS..N {
                weights = v.add(weights, tables[feature][usize::from(input[feature])]);
            }
            let hidden = v.rectify(hidden);
            (v.dot(hidden, weights), Pass { hidden, weights })
        })
    }

    /// Takes a step down the gradient: `steps[0]` for hidden rows, `steps[1]` for output weights.
    /// Neither may be past [`LARGEST_STEP`]. `carry` keeps what is too small to add to the hidden
    /// rows yet.
    #[inline(always)]
    pub fn learn<const N: usize>(
        self,
        tables: &mut [Table; N],
        input: &[u8; N],
        pass: &Pass,
        carry: &mut Row,
        steps: [i16; 2],
    ) {
        debug_assert!(steps.iter().all(|&step| step >= -LARGEST_STEP));
        with_operations!(self, v => {
            let due;
            (due, *carry) = v.split::<CARRY_BITS>(v.add(*carry, v.scale(pass.weights, steps[0])));
            let changes = [v.gate(due, pass.hidden), v.scale(pass.hidden, steps[1])];
            for (features, change) in [0..N - SELECTORS, N - SELECTORS..N].into_iter().zip(changes) {
                for feature in features {
                    let row = &mut tables[feature][usize::from(input[feature])];
                    *row = v.add(*row, change);
                }
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kernels_agree_on_every_step() {
        let extremes = [i16::MIN, i16::MIN + 1, -1 << 14, -1, 0, 1, 1 << 14, i16::MAX];
        let row = Row(std::array::from_fn(|unit| extremes[unit % extremes.len()]));
        let kernels = Kernels::detect();
        for step in -LARGEST_STEP..=LARGEST_STEP {
            assert_eq!(
                with_operations!(kernels, v => v.scale(row, step)),
                Portable.scale(row, step)
            );
        }
    }
}
