//! Codes a picture beside a guide of the same size.
//!
//! The chunks and their order are those of the context form. Each chunk has a *forecast*, and what
//! is coded is the *residual*: the pixels in which it differs. A busy chunk's context names an
//! order, which turns the residual into a rank, and a class, whose sequence the rank joins.

mod decode;
pub(super) mod encode;
pub(super) mod exceptions;
mod nearby_strips;
pub(super) mod survey;
#[cfg(feature = "inspect")]
pub(crate) mod walk;

use super::tables::Tables;
use crate::Result;
use crate::codec::Rows;
use crate::codec::lanes::Lanes;
use crate::huffman::BitWriter;
use encode::Encoder;
use nearby_strips::StripMemory;
use std::cell::Cell;

pub(super) use decode::Sequences;

// Taken out for use, rather than borrowed in a closure, which would lose the wider instructions.
thread_local! {
    static ENCODER: Cell<Option<Box<Encoder>>> = const { Cell::new(None) };
    static STRIPS: Cell<Option<StripMemory>> = const { Cell::new(None) };
}

/// The guide's rows may stop short, and are blank from there on.
pub(super) fn write(v: impl Lanes, output: &mut BitWriter, picture: Rows<'_>, guide: &[u8]) {
    let mut encoder = ENCODER.take().unwrap_or_else(Encoder::new);
    let tables = Tables::built_in();
    v.apart(
        #[inline(always)]
        || encoder.rank(v, picture, guide, tables),
    );
    encoder.write(v, output, picture, tables);
    ENCODER.set(Some(encoder));
}

/// Replaces the guide in `bytes` with the picture.
pub(super) fn draw(
    v: impl Lanes,
    sequences: &Sequences,
    stride: usize,
    bytes: &mut [u8],
) -> Result<()> {
    let mut strips = STRIPS.take().unwrap_or_else(StripMemory::new);
    let outcome = v.apart(
        #[inline(always)]
        || decode::draw(&mut strips, v, sequences, stride, bytes),
    );
    STRIPS.set(Some(strips));
    outcome
}
