//! The context form, which most tiles take.
//!
//! Only the edges of ink carry information, so only they are given any time or bits.
//! A chunk in surroundings of both colours is *busy*: built-in tables turn it into a rank, which
//! is small for likely chunks. Any other chunk nearly always has the colour around it and costs
//! nothing; the few that do not are *exceptions*, which are listed as marks.

mod decode;
mod encode;
#[cfg(feature = "learn")]
pub(crate) mod learn;
pub(super) mod strip;
mod survey;
mod tables;
#[cfg(feature = "inspect")]
mod walk;

#[cfg(feature = "inspect")]
pub(super) use walk::{CONTEXT_PIXELS, each_rank};

pub(super) use encode::is_mostly_ink;

use super::Rows;
use super::lanes::Lanes;
use crate::Result;
use decode::Decoder;
use encode::Encoder;
use std::cell::Cell;

// Taken out for use, rather than borrowed in a closure, which would lose the wider instructions.
thread_local! {
    static ENCODER: Cell<Option<Box<Encoder>>> = const { Cell::new(None) };
    static DECODER: Cell<Option<Box<Decoder>>> = const { Cell::new(None) };
}

#[inline(always)]
pub(super) fn encode(v: impl Lanes, rows: Rows<'_>) -> Vec<u8> {
    let mut encoder = ENCODER.take().unwrap_or_else(Encoder::new);
    let data = encoder.run(v, rows);
    ENCODER.set(Some(encoder));
    data
}

/// Decodes into `bytes`, which must be zero. Leaves the rows' padding to the caller.
#[inline(always)]
pub(super) fn decode(v: impl Lanes, data: &[u8], stride: usize, bytes: &mut [u8]) -> Result<()> {
    let mut decoder = DECODER.take().unwrap_or_else(Decoder::new);
    let outcome = decoder.run(v, data, stride, bytes);
    DECODER.set(Some(decoder));
    outcome
}
