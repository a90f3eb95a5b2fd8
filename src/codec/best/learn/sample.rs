//! What is learnt from, and the shuffling of it.

use crate::codec::best::network::PIXEL_FEATURES;

#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub input: [u8; PIXEL_FEATURES],
    pub bit: bool,
    /// How many like it this one stands for.
    pub weight: u8,
}

/// Knuth's MMIX generator. A crate's might change, and the priors with it.
pub(super) struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (((self.0 >> 32) * limit as u64) >> 32) as usize
    }

    /// Moves a random choice of `count` items to the front, in random order.
    pub fn shuffle<T>(&mut self, items: &mut [T], count: usize) {
        for at in 0..count.min(items.len()) {
            items.swap(at, at + self.below(items.len() - at));
        }
    }
}
