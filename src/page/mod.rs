//! A page: its pixels, and everything else that is kept about it.

pub(crate) mod attributes;
pub(crate) mod bitmap;
mod turn;
#[cfg(feature = "image")]
pub(crate) mod two_tone;

use attributes::Attributes;
use bitmap::Bitmap;

/// One image of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Page {
    /// The pixels as they were scanned, before [`Attributes::orientation`] is applied.
    pub bitmap: Bitmap,
    /// Colours, resolution and metadata.
    pub attributes: Attributes,
}

impl Page {
    /// Makes a page of black on white with no metadata.
    pub fn new(bitmap: Bitmap) -> Self {
        Self { bitmap, attributes: Attributes::default() }
    }
}
