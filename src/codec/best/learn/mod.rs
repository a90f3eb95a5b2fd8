//! Learns the networks' starting weights. The result is the same on any machine.
//!
//! The encoder runs over sample pages with a coder that only collects what each network would have
//! seen. The samples follow from the encoder's choices, so the priors in use come from release 1.0.0.

mod fit;
mod sample;

use super::coder::Coder;
use super::encoder::Planner;
use super::group::GroupCoder;
use super::kernels::Kernels;
use super::network::{NetworkKind, PIXEL_FEATURES};
use super::pixels::features::GATE_FEATURE;
use crate::codec::context::learn::dither::error_diffused;
use crate::{Bitmap, Result};
use sample::{Random, Sample};

/// So that no dense page outweighs the rest.
const SAMPLES_A_PAGE: usize = 200_000;

/// A generated dither gets this fraction of a scan's samples.
const DITHERS_A_PAGE: usize = 4;
/// Pixels that their gate's counts foretell teach little. So one in this many is kept, by how many
/// levels the true value's count leads the other's.
const THINNING: [u8; 16] = [1, 1, 1, 1, 2, 2, 3, 4, 5, 6, 8, 10, 12, 12, 12, 12];

/// Stands in for the coder, and keeps what the networks would have seen.
struct Collector {
    samples: [Vec<Sample>; 3],
    random: Random,
}

impl Coder for Collector {
    fn code(&mut self, bit: bool, _: u32) -> bool {
        bit
    }

    fn intercept(&mut self, network: usize, input: &[u8], bit: bool) -> bool {
        let weight = if network == NetworkKind::Numbers as usize {
            1
        } else {
            let levels = [input[GATE_FEATURE] & 15, input[GATE_FEATURE] >> 4];
            THINNING
                [usize::from(levels[usize::from(bit)].saturating_sub(levels[usize::from(!bit)]))]
        };
        if self.random.below(weight.into()) == 0 {
            let mut sample = Sample { input: [0; PIXEL_FEATURES], bit, weight };
            sample.input[..input.len()].copy_from_slice(input);
            self.samples[network].push(sample);
        }
        true
    }
}

/// Learns the priors of the `best` form from scans, and from generated dithers.
pub fn learn_best(scans: &[Bitmap]) -> Result<Vec<u8>> {
    let mut all: [Vec<Sample>; 3] = Default::default();
    let mut collector = Collector { samples: Default::default(), random: Random(1) };
    let mut collect = |page: &Bitmap, share: usize| {
        let plan = Planner::default().plan(page);
        GroupCoder::with(&[], Kernels::detect()).encode_with(&mut collector, &plan);
        let most = SAMPLES_A_PAGE / share;
        for (all, samples) in all.iter_mut().zip(&mut collector.samples) {
            collector.random.shuffle(samples, most);
            all.extend(samples.drain(..).take(most));
        }
    };
    scans.iter().for_each(|scan| collect(scan, 1));
    for seed in 0..2 {
        collect(&error_diffused(seed)?, DITHERS_A_PAGE);
    }
    let mut priors = Vec::new();
    for (kind, samples) in NetworkKind::ALL.into_iter().zip(&mut all) {
        priors.extend(fit::fit(samples, kind));
    }
    Ok(priors)
}
