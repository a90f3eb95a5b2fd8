//! What became of a source.

use crate::container::origin::Recipe;
use crate::formats::SourceFormat;

/// A few make the point, and a forged file may give any number.
const MOST_WARNINGS: usize = 100;
const MOST_UNSTORED: usize = 16;

/// What became of a source that was packed. The texts are for people, and may be reworded.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// What the source turned out to be.
    pub format: SourceFormat,
    /// The pages that were stored.
    pub pages: u32,
    /// `Some` if the source can be restored byte for byte.
    pub recipe: Option<Recipe>,
    /// The source's bytes that are coded again from the pages, rather than carried.
    pub recoded_bytes: u64,
    /// The bytes of JBIG2 that are carried, but that [`Method::Best`](crate::Method) would code
    /// again in less room.
    pub jbig2_bytes_for_best: u64,
    /// A page had more than two colours, and was converted.
    pub thresholded: bool,
    /// Where pixels are a guess, or pages were left out. Always show these, and without a recipe
    /// keep a source that has any.
    pub warnings: Vec<String>,
    /// What the source holds and its pages do not, as noun phrases. A recipe has it all.
    pub unstored: Vec<String>,
}

impl Summary {
    pub(super) fn new(format: SourceFormat) -> Self {
        Self {
            format,
            pages: 0,
            recipe: None,
            recoded_bytes: 0,
            jbig2_bytes_for_best: 0,
            thresholded: false,
            warnings: Vec::new(),
            unstored: Vec::new(),
        }
    }

    pub(super) fn note(&mut self, warnings: &[String], unstored: &[String]) {
        for warning in warnings {
            match self.warnings.len() {
                ..MOST_WARNINGS => self.warnings.push(warning.clone()),
                MOST_WARNINGS => self.warnings.push("further warnings are not shown".into()),
                _ => {}
            }
        }
        for item in unstored {
            if self.unstored.len() < MOST_UNSTORED && !self.unstored.contains(item) {
                self.unstored.push(item.clone());
            }
        }
    }
}
