//! What reading a source will take, found from its headers without decoding.

use super::pages::open;
use super::{ReadOptions, SourceFormat, pdf};
use crate::Result;
use std::io::{BufRead, Seek};
use std::path::Path;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Survey {
    /// With any that will be passed over.
    pub pages: u32,
    /// The most memory that reading one page holds, the page itself included.
    pub peak_bytes: u64,
    /// It is a PDF with no image that a recipe could code again.
    pub has_nothing_to_recode: bool,
}

/// Leaves `input` at its start. A fault in the file is left for `read` to report.
pub(crate) fn survey(
    input: &mut (impl BufRead + Seek + Send),
    name: &Path,
    options: ReadOptions,
) -> Result<Survey> {
    let found = open(&mut *input, name).map(|(input, format)| match format {
        SourceFormat::Pdf => {
            let found = pdf::survey(input, options);
            let (pages, peak_bytes) = (found.pages, found.peak_bytes);
            Survey { pages, peak_bytes, has_nothing_to_recode: !found.has_streams }
        }
        _ => Survey { pages: 1, peak_bytes: input.length(), ..Survey::default() },
    });
    input.rewind()?;
    Ok(found.unwrap_or_default())
}
