//! A page as it was read, with an account of how it falls short of its source.

use super::stream::Stream;
use crate::Page;

/// A page of an image file. The texts are for people, and may be reworded.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SourcePage {
    /// The pixels and attributes.
    pub page: Page,
    /// The source had more than two colours, so these are not its pixels.
    pub thresholded: bool,
    /// Metadata that the source holds and the page does not, as noun phrases.
    pub unstored: Vec<String>,
    /// Where pixels are a guess, or image data was left out. Always show these, and do not delete
    /// a source that has any unless it can be restored.
    pub warnings: Vec<String>,
    /// Where the file keeps the pixels, if that is known.
    pub(crate) streams: Vec<Stream>,
}

/// A page that lacks nothing.
impl From<Page> for SourcePage {
    fn from(page: Page) -> Self {
        Self {
            page,
            thresholded: false,
            unstored: Vec::new(),
            warnings: Vec::new(),
            streams: Vec::new(),
        }
    }
}
