//! PNG. `fdeflate` inflates the pixels; the rest is ours.
//!
//! `--rm` must learn of everything in a file that its page does not keep. The `png` crate (0.18)
//! can name the chunks that it skips, but only in its `StreamingDecoder`, which leaves the rows
//! filtered. It also takes surplus rows, a missing checksum and bytes after the checksum in silence.

mod chunks;
mod filters;
mod inflate;
mod names;
mod read;
mod write;

pub(super) use filters::unfilter;
pub(super) use read::{peak_bytes, read};
pub(super) use write::{holds, write};
