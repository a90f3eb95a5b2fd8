//! PNG. `fdeflate` inflates the pixels; the rest is ours.
//!
//! The `png` crate passes over chunks that it does not know, and `--rm` must learn of every one. It
//! also stops at the last row, so that it misses surplus rows and may never reach the checksum.

mod chunks;
mod filters;
mod inflate;
mod names;
mod read;
mod write;

pub(super) use filters::unfilter;
pub(super) use read::{peak_bytes, read};
pub(super) use write::{holds, write};
