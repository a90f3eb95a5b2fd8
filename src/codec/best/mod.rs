//! The `best` form. docs/format-best.md specifies it, and gives the ideas at more length.
//!
//! A page of print is mostly the same few shapes again and again. So letter-sized shapes, *glyphs*,
//! are coded first, each with a *guide* made from earlier glyphs of its *class*, and then the *rest*
//! of the tile. Small networks predict the bits for an arithmetic coder, and learn as they go.
//!
//! From the top down; each uses only those below it:
//!
//! | module | job |
//! |---|---|
//! | `group` | the way in: encodes or decodes the tiles of one group of pages |
//! | `encoder` | chooses glyphs, classes and taps. The only part that may change what is written |
//! | `tile` | the order of a tile's parts |
//! | `placement` | codes which class a glyph is of, and where it stands |
//! | `pixels` | codes the pixels of a glyph, or of the rest |
//! | `network`, `tally`, `hashed` | turn contexts into probabilities |
//! | `arithmetic`, `coder` | turn probabilities into bytes |
//! | `classes`, `shape`, `plane` | hold pictures |
//! | `kernels` | the arithmetic that has vector instructions |
//!
//! All from `tile` down is the frozen format: its numbers have reasons, but cannot be tuned. It is
//! written once for both directions, against [`coder::Coder`].

mod arithmetic;
mod classes;
mod coder;
mod encoder;
mod group;
mod hashed;
mod kernels;
#[cfg(feature = "learn")]
pub(crate) mod learn;
mod network;
mod pixels;
mod placement;
mod plane;
mod shape;
mod tally;
#[cfg(test)]
mod tests;
mod tile;
#[cfg(feature = "inspect")]
pub(crate) mod trace;

pub(crate) use encoder::Planner;
pub(crate) use group::{GroupCoder, encode_alone};
pub(crate) use tile::TilePlan;
