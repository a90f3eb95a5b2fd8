//! Thirty-two bytes at a time: the few operations that finding contexts needs, in a portable form
//! and as AVX2 instructions. `std::simd` is not stable, and the choice must be made at run
//! time, with `compress` among the operations.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;
mod operations;
mod portable;

pub(crate) use operations::{Lanes, Pair, WIDTH};
pub(crate) use portable::Portable;

/// Evaluates `$work` with `$v` as the best lanes that this processor has. All that it calls with
/// them must be `#[inline(always)]` or use `apart`, or it is left without the wider instructions.
macro_rules! with_lanes {
    ($v:ident => $work:expr) => {
        'chosen: {
            #[cfg(target_arch = "x86_64")]
            if let Some($v) = $crate::base::simd::Avx2::detect() {
                break 'chosen $v.apart(
                    #[inline(always)]
                    || $work,
                );
            }
            let $v = $crate::codec::lanes::Portable;
            $work
        }
    };
}
pub(crate) use with_lanes;
