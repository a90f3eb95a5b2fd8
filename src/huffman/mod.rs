//! Canonical, length-limited Huffman codes. Knows nothing of images.
//!
//! `lengths` is Huffman's algorithm, and gives only each word's length. `code` numbers the words
//! from those lengths, so `table` need store nothing else, and `decoder` finds a word with one
//! look-up instead of walking a tree. It is written here because the tables' layout and the
//! interleaved streams are part of the format, and the loops must inline into the codec's.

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
