//! What every layer needs: errors, limits, memory, threads and the choice of vector kernels.

pub(crate) mod error;
#[cfg(fuzzing)]
pub(crate) mod fuzzing;
pub(crate) mod limits;
pub(crate) mod memory;
pub(crate) mod parallel;
#[cfg(any(feature = "original", feature = "salvage"))]
pub(crate) mod shared_input;
pub(crate) mod simd;
