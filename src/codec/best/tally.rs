//! Counts of the zeros and ones seen in a context.

use super::coder::{CERTAIN, Coder};

/// The least count of each of the 16 levels in which a network sees counts.
const LEVEL_STARTS: [u8; 16] = [0, 1, 2, 3, 4, 5, 7, 10, 14, 20, 29, 42, 62, 92, 135, 200];

const LEVELS: [u8; 256] = {
    let (mut levels, mut count, mut level) = ([0; 256], 0, 0);
    while count < 256 {
        if level < 15 && count == LEVEL_STARTS[level + 1] as usize {
            level += 1;
        }
        levels[count] = level as u8;
        count += 1;
    }
    levels
};

fn levels(zeros: u8, ones: u8) -> u8 {
    LEVELS[usize::from(zeros)] | LEVELS[usize::from(ones)] << 4
}

/// Lower odds are quicker, and make larger files.
const SURE_ODDS: u32 = 384;

/// Long counts, exact enough to code with.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally([u16; 2]);

impl Tally {
    #[inline]
    pub fn add(&mut self, bit: bool) {
        self.0[usize::from(bit)] += 1;
        if self.0[usize::from(bit)] == u16::MAX {
            self.0 = self.0.map(|count| count / 2);
        }
    }

    /// Whether one value has outnumbered the other by more than `SURE_ODDS` to one.
    #[inline]
    pub fn is_sure(self) -> bool {
        let [zeros, ones] = self.0.map(u32::from);
        zeros.max(ones) > (2 * zeros.min(ones) + 1) * (SURE_ODDS / 2)
    }

    #[inline]
    pub fn code(&mut self, coder: &mut impl Coder, bit: bool) -> bool {
        let [zeros, ones] = self.0.map(u32::from);
        let probability = (2 * ones + 1) * (CERTAIN / 2) / (zeros + ones + 1);
        let bit = coder.code(bit, probability.max(1));
        self.add(bit);
        bit
    }

    /// Both counts, scaled to fit a byte, as a network's feature.
    #[inline]
    pub fn feature(self) -> u8 {
        let [zeros, ones] = self.0;
        let shift = 8u32.saturating_sub((zeros | ones).leading_zeros());
        levels((zeros >> shift) as u8, (ones >> shift) as u8)
    }
}

#[derive(Clone, Copy, Default)]
struct Slot {
    check: u16,
    counts: [u8; 2],
}

/// Short counts for contexts too many to list. A newcomer evicts whatever holds its slot.
#[derive(Clone)]
pub(super) struct Hashed(Vec<Slot>);

/// More slots would save a few tenths of a percent, but waiting for memory would cost a tenth of the time.
const SLOT_BITS: u32 = 18;

/// Spreads a key over the high bits.
#[inline]
pub(super) fn hash(seed: u64, key: u64) -> u64 {
    (seed.rotate_left(32) ^ key).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

impl Hashed {
    pub fn new() -> Self {
        Self(vec![Slot::default(); 1 << SLOT_BITS])
    }

    /// Claims the slot of a hash. Returns its index, and its counts as a network's feature.
    #[inline]
    pub fn find(&mut self, hash: u64) -> (usize, u8) {
        let (index, check) =
            ((hash >> (64 - SLOT_BITS)) as usize, (hash >> (48 - SLOT_BITS)) as u16);
        let slot = &mut self.0[index];
        let counts = std::hint::select_unpredictable(slot.check == check, slot.counts, [0; 2]);
        *slot = Slot { check, counts };
        (index, levels(counts[0], counts[1]))
    }

    #[inline]
    pub fn add(&mut self, index: usize, bit: bool) {
        let counts = &mut self.0[index].counts;
        if counts[usize::from(bit)] == u8::MAX {
            *counts = counts.map(|count| count / 2);
        }
        counts[usize::from(bit)] += 1;
    }
}
