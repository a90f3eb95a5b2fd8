//! Lossless compression of black-and-white bitmaps.

mod bitmap;
mod codec;
mod container;
mod error;
#[cfg(feature = "cli")]
mod formats;
mod huffman;
#[cfg(feature = "learn")]
#[doc(hidden)]
pub mod learn;
mod limits;
mod options;
mod page;
mod parallel;
mod simd;
#[cfg(feature = "image")]
mod two_tone;

pub use bitmap::{Bitmap, Region};
pub use container::{Header, Reader, Writer, decode, decode_all, encode};
pub use error::{Error, Result};
pub use limits::Limits;
pub use options::{Method, Options};
pub use page::{Attributes, Color, Field, Orientation, Page, Ratio, Resolution, Unit};
