//! Learns the networks' starting weights. The result is the same on any machine.

mod fit;

use super::GroupCoder;
use super::coder::Coder;
use super::kernels::Kernels;
use super::net::SIZES;
use crate::codec::context::learn::dither::error_diffused;
use crate::{Bitmap, Result};

const MOST_FEATURES: usize = SIZES[0];
/// So that no dense page outweighs the rest.
const SAMPLES_A_PAGE: usize = 200_000;

#[derive(Clone, Copy)]
struct Sample {
    input: [u8; MOST_FEATURES],
    bit: bool,
    /// How many like it this one stands for.
    weight: u8,
}

struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (((self.0 >> 32) * limit as u64) >> 32) as usize
    }

    /// Moves a random choice of `count` items to the front, in random order.
    fn shuffle<T>(&mut self, items: &mut [T], count: usize) {
        for at in 0..count.min(items.len()) {
            items.swap(at, at + self.below(items.len() - at));
        }
    }
}

/// Stands in for the coder, and keeps what the networks would have seen.
struct Collector {
    samples: [Vec<Sample>; 3],
    random: Random,
}

impl Coder for Collector {
    fn code(&mut self, bit: bool, _: u32) -> bool {
        bit
    }

    fn intercept(&mut self, net: usize, input: &[u8], bit: bool) -> bool {
        // Pixels that their gate's counts foretell teach little, so few of them are kept.
        let levels = [input[13 % input.len()] & 15, input[13 % input.len()] >> 4];
        let lead = levels[usize::from(bit)].saturating_sub(levels[usize::from(!bit)]);
        let weight = if net == 2 {
            1
        } else {
            [1, 1, 1, 1, 2, 2, 3, 4, 5, 6, 8, 10, 12, 12, 12, 12][usize::from(lead)]
        };
        if self.random.below(weight.into()) == 0 {
            let mut sample = Sample { input: [0; MOST_FEATURES], bit, weight };
            sample.input[..input.len()].copy_from_slice(input);
            self.samples[net].push(sample);
        }
        true
    }
}

/// Learns the priors of the `best` form from scans, and from generated dithers.
pub fn learn_best(scans: &[Bitmap]) -> Result<Vec<u8>> {
    let mut all: [Vec<Sample>; 3] = Default::default();
    let mut collector = Collector { samples: Default::default(), random: Random(1) };
    let mut collect = |page: &Bitmap, share: usize| {
        GroupCoder::with(&[], Kernels::detect()).encode_with(&mut collector, page);
        let most = SAMPLES_A_PAGE / share;
        for (all, samples) in all.iter_mut().zip(&mut collector.samples) {
            collector.random.shuffle(samples, most);
            all.extend(samples.drain(..).take(most));
        }
    };
    scans.iter().for_each(|scan| collect(scan, 1));
    for seed in 0..2 {
        collect(&error_diffused(seed)?, 4);
    }
    let mut priors = Vec::new();
    for (net, samples) in all.iter_mut().enumerate() {
        priors.extend(fit::fit(samples, SIZES[net], net));
    }
    Ok(priors)
}
