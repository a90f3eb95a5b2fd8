//! Codes the pixels of a rectangle: a glyph, or the rest of the tile.
//!
//! Nearly all the bits go on the few pixels at the edges of ink, so three tiers keep the others
//! quick. Rows are cut into *cells* of 16 pixels, and a cell in uniform surroundings takes one flag
//! (`uniform`). A pixel whose small context has proved sure is coded by that context's counts
//! (`gate`). Only what is left goes through a network.
//!
//! A network sees the pixels nearby (`window`), an earlier place on the page that looks the same
//! (`echo`), and where the pixel is in its glyph (`box_place`). `features` has what both networks
//! make of these. `guided` adds what the glyph's class expects (`guide`), and `unguided` looks
//! further afield instead.

mod box_place;
mod echo;
pub(super) mod features;
mod gate;
mod guide;
mod guided;
mod rectangle;
mod unguided;
mod uniform;
mod window;

pub(super) use echo::Canvas;
pub(super) use guide::Guide;
pub(super) use rectangle::PixelCoder;
pub(super) use unguided::{TAP_REACH, TAPS, Tap, Taps};
