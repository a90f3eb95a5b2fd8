//! The context form, which most tiles take.
//!
//! A chunk in surroundings of both colours is *busy*: built-in tables turn it into a rank, which
//! is small for likely chunks. Any other chunk nearly always has the colour around it and costs
//! nothing; the few that do not are *surprises*, whose positions are listed as *marks*.

mod decode;
mod encode;
mod lanes;
#[cfg(feature = "learn")]
pub(crate) mod learn;
mod marks;
mod model;
mod strip;

use super::Rows;
use super::ranks::Buffers;
use crate::Result;
use lanes::Portable;

/// Memory that is kept from tile to tile.
pub(super) struct Scratch {
    strip: Box<strip::Strip>,
    marks: [Vec<marks::Mark>; 2],
}

impl Default for Scratch {
    fn default() -> Self {
        Self { strip: Box::new(strip::Strip::new()), marks: Default::default() }
    }
}

#[allow(unsafe_code)]
pub(super) fn encode(rows: Rows<'_>, scratch: &mut Scratch, buffers: &mut Buffers) -> Vec<u8> {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = crate::simd::Avx2::detect() {
        // SAFETY: `avx2` proves that the processor has the features that the function enables.
        return unsafe { avx2::encode(avx2, rows, scratch, buffers) };
    }
    encode::encode(Portable, rows, scratch, buffers)
}

/// Decodes into `bytes`, which must be zero. Leaves the rows' padding to the caller.
#[allow(unsafe_code)]
pub(super) fn decode(
    data: &[u8],
    stride: usize,
    bytes: &mut [u8],
    scratch: &mut Scratch,
    buffers: &mut Buffers,
) -> Result<()> {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = crate::simd::Avx2::detect() {
        // SAFETY: `avx2` proves that the processor has the features that the function enables.
        return unsafe { avx2::decode(avx2, data, stride, bytes, scratch, buffers) };
    }
    decode::decode(Portable, data, stride, bytes, scratch, buffers)
}

/// The same code as the portable twins, compiled for wider instructions.
#[cfg(target_arch = "x86_64")]
mod avx2 {
    use super::{Buffers, Result, Rows, Scratch};
    use crate::simd::Avx2;

    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    pub(super) fn encode(
        v: Avx2,
        rows: Rows<'_>,
        scratch: &mut Scratch,
        buffers: &mut Buffers,
    ) -> Vec<u8> {
        super::encode::encode(v, rows, scratch, buffers)
    }

    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    pub(super) fn decode(
        v: Avx2,
        data: &[u8],
        stride: usize,
        bytes: &mut [u8],
        scratch: &mut Scratch,
        buffers: &mut Buffers,
    ) -> Result<()> {
        super::decode::decode(v, data, stride, bytes, scratch, buffers)
    }
}
