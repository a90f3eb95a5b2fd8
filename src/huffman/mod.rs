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
mod limits;
pub(crate) mod table;
#[cfg(test)]
mod tests;

pub(crate) use bits::{BitReader, BitWriter};
pub(crate) use code::Code;
pub(crate) use decoder::Decoder;
pub(crate) use limits::MAX_LENGTH;
