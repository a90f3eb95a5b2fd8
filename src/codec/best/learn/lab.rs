//! Knobs and measurements for trying out changes.
#![allow(missing_docs)]
use super::super::{Model, coder::Coder, kernels::Kernels};
use crate::Bitmap;
use std::sync::atomic::{AtomicI32, AtomicU64, Ordering::Relaxed};

static KNOBS: [AtomicI32; 100] = [const { AtomicI32::new(0) }; 100];
static COUNTS: [AtomicU64; 8] = [const { AtomicU64::new(0) }; 8];

#[inline(always)]
pub(crate) fn tune(index: usize, value: i32) -> i32 {
    let set = KNOBS[index].load(Relaxed);
    if set == 0 { value } else { set - (1 << 24) }
}
#[inline(always)]
pub(crate) fn count(index: usize) {
    COUNTS[index].store(COUNTS[index].load(Relaxed) + 1, Relaxed);
}
pub fn set_knobs(text: &str) {
    KNOBS.iter().for_each(|knob| knob.store(0, Relaxed));
    for (index, value) in text.split(',').filter_map(|pair| pair.split_once('=')) {
        KNOBS[index.parse::<usize>().unwrap()]
            .store(value.parse::<i32>().unwrap() + (1 << 24), Relaxed);
    }
}
struct Scales {
    costs: Vec<f32>,
    pending: f32,
    parts: [f64; 20],
}
impl Coder for Scales {
    #[inline(always)]
    fn code(&mut self, bit: bool, probability: u32) -> bool {
        self.pending += self.costs[if bit { probability } else { 65536 - probability } as usize];
        bit
    }
    #[inline(always)]
    fn note(&mut self, what: usize) {
        self.parts[what] += f64::from(std::mem::take(&mut self.pending));
    }
}
/// Bytes by part, and counts of work.
pub fn measure(priors: &[u8], page: &Bitmap) -> ([f64; 20], [u64; 8]) {
    let costs = (0..=65536).map(|p| -(p as f32 / 65536.0).log2() / 8.0).collect();
    let mut scales = Scales { costs, pending: 0.0, parts: [0.0; 20] };
    Model::with(priors, Kernels::detect()).encode_with(&mut scales, page);
    (scales.parts, std::array::from_fn(|i| COUNTS[i].swap(0, Relaxed)))
}
