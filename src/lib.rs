//! Lossless compression of black-and-white bitmaps.

mod bitmap;
mod error;
#[cfg(feature = "cli")]
mod formats;
mod limits;
mod page;
#[cfg(feature = "image")]
mod two_tone;

pub use bitmap::{Bitmap, Region};
pub use error::{Error, Result};
pub use limits::Limits;
pub use page::{Attributes, Color, Field, Orientation, Page, Ratio, Resolution, Unit};
