//! Bounds on what an input may ask for, checked before allocating.

use crate::{Error, Result};

/// The most that a file may ask of a reader. The defaults are far above real documents.
///
/// ```
/// let limits = hcimg::Limits::default().max_pixels(100_000_000);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub(crate) pixels: u64,
    pub(crate) pages: u32,
}

/// Bytes of name and metadata in a page. Printers' ICC profiles reach a few megabytes.
pub(crate) const MAX_METADATA_BYTES: usize = 1 << 24;

impl Default for Limits {
    fn default() -> Self {
        // A0 at 1200 dpi is 2.2 gigapixels; a million pages fill a hundred metres of shelf.
        Self { pixels: 1 << 32, pages: 1 << 20 }
    }
}

impl Limits {
    /// Sets the most pixels in a page. The default is 2³².
    #[must_use]
    pub fn max_pixels(self, pixels: u64) -> Self {
        Self { pixels, ..self }
    }

    /// Sets the most pages in a file. The default is 2²⁰.
    #[must_use]
    pub fn max_pages(self, pages: u32) -> Self {
        Self { pages, ..self }
    }

    pub(crate) fn check_size(&self, width: u32, height: u32) -> Result<()> {
        // Padding counts, or a page one pixel wide would take eight times the memory allowed.
        let padded = u64::from(width).next_multiple_of(8) * u64::from(height);
        let exact = u64::from(width) * u64::from(height);
        if exact > self.pixels || padded > self.pixels.max(Self::default().pixels) {
            return Err(Error::Limit(format!(
                "a page of {width}x{height} pixels is past the limit of {} pixels; \
                 raise it with --max-pixels",
                self.pixels
            )));
        }
        Ok(())
    }

    pub(crate) fn check_page_count(&self, count: u64) -> Result<()> {
        if count > u64::from(self.pages) {
            return Err(Error::Limit(format!(
                "the file is past the limit of {} pages",
                self.pages
            )));
        }
        Ok(())
    }
}
