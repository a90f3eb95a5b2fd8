//! Finding the bytes that a damaged file once had.
//!
//! Every byte of a file is a constant, or lies in a *span* under a CRC-32: a record, a tile or a
//! layer. `walk` goes through the spans, and for each that fails lists the *fixes* that would make
//! it pass. They come from the checksum itself (`syndrome`) or from another copy (`span`).
//!
//! A checksum that has been used to find a fix says little about whether the fix is right. So the
//! result is only a [`Draft`], until the checksums of the pixels, the chain and the hashes of the
//! sources have confirmed it. `odds` says what is allowed where none of those reaches.

mod draft;
mod kinship;
mod odds;
mod records;
mod span;
mod syndrome;
mod tiles;
mod walk;

pub(crate) use draft::Draft;
pub(crate) use odds::{MOST_TRIALS, Proof};
pub(crate) use walk::draft;

pub(crate) fn unconfirmed() -> crate::Error {
    crate::Error::invalid("too much is wrong for a fix to be certain")
}
