//! What every layer needs: errors, limits, memory, threads and the choice of vector kernels.

pub(crate) mod error;
pub(crate) mod limits;
pub(crate) mod memory;
pub(crate) mod parallel;
pub(crate) mod simd;
