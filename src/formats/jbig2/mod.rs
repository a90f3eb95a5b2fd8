//! JBIG2 (ITU-T T.88), as PDF embeds it. Set bits are what that standard calls black.
//!
//! `hayro-jbig2` decodes. The encoder is our own because recipes need the very bytes that other
//! programs wrote, under any template and choice of skipped rows, and need them never to change.

mod generic;
mod mq;
mod read;
mod segment;
#[cfg(test)]
mod tests;
mod write;

pub(crate) use generic::Generic;
pub(super) use read::Decoder;
pub(super) use segment::{GenericRegion, generic_regions};
pub(super) use write::encode;
