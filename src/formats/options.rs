//! How a source is read.

use super::threshold::Threshold;
use crate::Limits;

/// How [`read`](super::read) treats a file. By default, every page must have two colours at most.
///
/// ```
/// use hcimg::formats::{ReadOptions, Threshold};
/// let options = ReadOptions::default().threshold(Threshold::Sauvola);
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct ReadOptions {
    pub(crate) limits: Limits,
    pub(crate) threshold: Option<Threshold>,
    pub(crate) passes_over: bool,
}

impl ReadOptions {
    /// Sets the most that a file may ask for.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Converts a page of more than two colours to black and white, instead of refusing it.
    #[must_use]
    pub fn threshold(self, threshold: impl Into<Option<Threshold>>) -> Self {
        Self { threshold: threshold.into(), ..self }
    }

    /// Leaves out, with a warning, the pages that would be refused for their colours or their
    /// compression. It is for callers that keep the original. A file with no other page is still
    /// refused. A PDF then gives its images as it stores them, rather than a page for each sheet.
    #[must_use]
    pub fn pass_over_other_pages(self, passes_over: bool) -> Self {
        Self { passes_over, ..self }
    }

    /// The limit for deep samples that are held whole, or that a small file can ask for at will.
    pub(super) fn most_sample_bytes(self) -> u64 {
        self.limits.pixels.max(Limits::default().pixels)
    }
}
