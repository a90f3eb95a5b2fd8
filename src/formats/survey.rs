//! What reading a source will take, found from its headers without decoding.

use super::ReadOptions;
use super::pages::open;
use crate::Result;
use std::io::{BufRead, Seek};
use std::path::Path;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Survey {
    /// With any that will be passed over.
    pub pages: u32,
    /// The most memory that reading one page holds, the page itself included.
    pub peak_bytes: u64,
}

/// Leaves `input` at its start. A fault in the file is left for `read` to report.
pub(crate) fn survey(
    input: &mut (impl BufRead + Seek + Send),
    name: &Path,
    _options: ReadOptions,
) -> Result<Survey> {
    let found =
        open(&mut *input, name).map(|(input, _)| Survey { pages: 1, peak_bytes: input.length() });
    input.rewind()?;
    Ok(found.unwrap_or_default())
}
