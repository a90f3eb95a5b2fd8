//! Thirty-two bytes at a time: the few operations that finding contexts needs, in a portable form
//! and as vector instructions. `std::simd` is not stable, and the choice must be made at run
//! time, with `compress` among the operations.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;
#[cfg(any(all(target_arch = "aarch64", target_endian = "little"), target_feature = "simd128"))]
mod narrow;
mod operations;
mod portable;

pub(crate) use crate::base::simd::Portable;
pub(crate) use operations::{Lanes, Pair, WIDTH};

/// Evaluates `$work` with `$v` as the best lanes that this processor has. All that it calls with
/// them must be `#[inline(always)]` or use `apart`, or it is left without the wider instructions.
macro_rules! with_lanes {
    ($v:ident => $work:expr) => {
        if let Some($v) = $crate::base::simd::Vectors::detect() {
            $v.apart(
                #[inline(always)]
                || $work,
            )
        } else {
            let $v = $crate::codec::lanes::Portable;
            $work
        }
    };
}
pub(crate) use with_lanes;
