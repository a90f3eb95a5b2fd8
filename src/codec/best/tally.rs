//! Counts of the zeros and ones seen in a context: to code with, or to show to a network.

use super::coder::{CERTAIN, Coder};

/// For each count, the last of 16 `starts` that it reaches: a scale of logarithms in four bits.
pub(super) const fn level_table<const COUNTS: usize>(starts: [usize; 16]) -> [u8; COUNTS] {
    let mut levels = [0; COUNTS];
    let mut count = 0;
    let mut level = 0;
    while count < COUNTS {
        if level < 15 && count == starts[level + 1] {
            level += 1;
        }
        levels[count] = level as u8;
        count += 1;
    }
    levels
}

/// Both counts in one feature, from which a network can tell the odds and how well founded they
/// are. Small counts are exact, and the levels then grow by about a half.
#[inline(always)]
pub(super) fn counts_feature(zeros: u8, ones: u8) -> u8 {
    static LEVELS: [u8; 256] =
        level_table([0, 1, 2, 3, 4, 5, 7, 10, 14, 20, 29, 42, 62, 92, 135, 200]);
    LEVELS[usize::from(zeros)] | LEVELS[usize::from(ones)] << 4
}

/// The odds at which a tally is trusted without a network. Lower odds are quicker, but files were
/// 0.9% larger at 256 than at 512.
const SURE_ODDS: u32 = 384;

/// Long counts, exact enough to code with: the zeros in the low half, the ones in the high.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally(u32);

impl Tally {
    #[inline(always)]
    fn counts(self) -> [u32; 2] {
        [self.0 & 0xFFFF, self.0 >> 16]
    }

    #[inline(always)]
    pub fn add(&mut self, bit: bool) {
        let shift = 16 * u32::from(bit);
        self.0 += 1 << shift;
        if (self.0 >> shift) as u16 == u16::MAX {
            std::hint::cold_path();
            let [zeros, ones] = self.counts();
            self.0 = (zeros / 2) | (ones / 2) << 16;
        }
    }

    /// Whether the odds pass `SURE_ODDS`, with half a count added to the rarer value.
    #[inline(always)]
    pub fn is_sure(self) -> bool {
        let [zeros, ones] = self.counts();
        zeros.max(ones) > (2 * zeros.min(ones) + 1) * (SURE_ODDS / 2)
    }

    /// Codes a bit by the Krichevsky-Trofimov estimate, and counts it.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, bit: bool) -> bool {
        let [zeros, ones] = self.counts();
        let probability = (2 * ones + 1) * (CERTAIN / 2) / (zeros + ones + 1);
        let bit = coder.code(bit, probability.max(1));
        self.add(bit);
        bit
    }

    /// Both counts, scaled to fit a byte, as a network's feature.
    #[inline(always)]
    pub fn feature(self) -> u8 {
        let [zeros, ones] = self.counts();
        let shift = ((zeros | ones) >> 7 | 1).ilog2();
        counts_feature((zeros >> shift) as u8, (ones >> shift) as u8)
    }
}
