//! How a source is packed.

use crate::Options;
use crate::formats::ReadOptions;

/// How much of a source is kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Keep {
    /// The very bytes of a PDF, and of a TIFF, Netpbm or BMP file whose image data can be coded
    /// again or whose pages fall short of it. Of other sources, the pages.
    #[default]
    Auto,
    /// The very bytes of any source, at whatever cost in size.
    Exact,
    /// Only the pages, with their metadata.
    Pages,
    /// Like [`Keep::Exact`], but no file is refused. One that is no black-and-white image is kept
    /// whole, with no pages.
    All,
}

/// Choices for [`pack`](super::pack) and [`add`](super::add).
///
/// ```
/// use hcimg::original::{Keep, PackOptions};
/// use hcimg::{Method, Options};
/// let options = PackOptions::default().coding(Options::default().method(Method::Best));
/// let options = options.keep(Keep::Exact);
/// ```
#[derive(Clone, Debug, Default)]
pub struct PackOptions {
    pub(super) coding: Options,
    pub(super) reading: ReadOptions,
    pub(super) keep: Keep,
}

impl PackOptions {
    /// Sets how pages are coded. Its limits hold for reading the source too.
    #[must_use]
    pub fn coding(self, coding: Options) -> Self {
        Self { coding, ..self }
    }

    /// Sets how the source is read. With a threshold, only the pages are kept.
    #[must_use]
    pub fn reading(self, reading: ReadOptions) -> Self {
        Self { reading, ..self }
    }

    /// Sets how much is kept.
    #[must_use]
    pub fn keep(self, keep: Keep) -> Self {
        Self { keep, ..self }
    }
}
