//! Lossless compression of black-and-white bitmaps.

mod bitmap;
mod error;
mod limits;
mod page;

pub use bitmap::{Bitmap, Region};
pub use error::{Error, Result};
pub use limits::Limits;
pub use page::{Attributes, Color, Field, Orientation, Page, Ratio, Resolution, Unit};
