//! Canonical, length-limited Huffman codes. Knows nothing of images.

mod bits;
pub(crate) mod block;
mod code;
mod decoder;
mod lengths;
pub(crate) mod table;
#[cfg(test)]
mod tests;

pub(crate) use bits::{BitReader, BitWriter};
pub(crate) use code::Code;
pub(crate) use decoder::Decoder;

/// The longest code. It leaves room for 65,536 symbols of very unequal frequency.
pub(crate) const MAX_LENGTH: u8 = 20;

/// Codes up to this length decode in one look-up, and five of them fit in one load of 57 bits.
const FAST_LENGTH: u8 = 11;
