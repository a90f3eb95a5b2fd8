//! BMP, read and written a row at a time.
//!
//! `image` gives no resolution, takes three bytes for a one-bit pixel, makes up the pixels that run
//! lengths leave out, rounds fields of over eight bits, and writes no one-bit BMP.

mod header;
mod read;
mod write;

pub(super) use read::{peak_bytes, read};
pub(super) use write::{holds, write};
