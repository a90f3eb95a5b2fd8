//! The guided form: Huffman codes that know the page's letters.
//!
//! Letters repeat, but seldom to the pixel. So the encoder sorts a section's glyphs into classes,
//! and stores one *prototype* for each, with the places where it occurs. Pasted together, those
//! make a *guide*: a near copy of the page. Every pixel is then coded as in the context form, but
//! with the guide's pixels in its context, so nothing is ever substituted. A glyph that equals its
//! prototype is left out of the tile, and put back after decoding.

mod encode;
#[cfg(fuzzing)]
pub(super) mod fuzzing;
pub(super) mod layer;
mod layers;
#[cfg(feature = "learn")]
pub(crate) mod learn;
mod lookup_table;
mod paste;
pub(super) mod pixels;
mod search;
pub(super) mod section;
pub(super) mod sequence;
mod shape;
pub(super) mod tables;
#[cfg(test)]
mod tests;
// Elsewhere only the build script unfolds the tables.
#[cfg_attr(not(any(target_family = "wasm", feature = "learn")), allow(dead_code))]
mod unfold;

pub(super) use encode::{CodedSection, Prospect};
pub(crate) use layers::Layers;
