//! What an archive knows of each file that was packed into it.

use hcimg::formats::SourceFormat;
use hcimg::original::{self, Origin, Recipe};
use std::ffi::c_char;
use std::ptr::null;

/// A file that was packed into an archive, or a run of pages that came from none.
pub struct Source {
    origin: Origin,
    /// Like the format, it ends with a zero.
    name: Vec<u8>,
    format: Vec<u8>,
}

impl Source {
    pub(crate) fn new(origin: &Origin) -> Self {
        let terminated = |text: &[u8]| [text, b"\0"].concat();
        Self {
            origin: origin.clone(),
            name: terminated(&origin.name),
            format: terminated(origin.format.map_or("", SourceFormat::name).as_bytes()),
        }
    }
}

fn recipe(source: Option<&Source>) -> Option<&Recipe> {
    source?.origin.recipe.as_ref()
}

/// How much of a source can be had.
pub type State = i32;

/// Its very bytes.
pub const HCIMG_SOURCE_EXACT: State = 1;
/// Its pages, which are all that was kept.
pub const HCIMG_SOURCE_PAGES_ONLY: State = 2;
/// Less than was kept. Only `hcimg_archive_salvage` lists such a source.
pub const HCIMG_SOURCE_DAMAGED: State = 3;

/// Only an exact source can be restored.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_source_state(source: Option<&Source>) -> State {
    source.map_or(0, |source| match source.origin.state() {
        original::State::Exact => HCIMG_SOURCE_EXACT,
        original::State::PagesOnly => HCIMG_SOURCE_PAGES_ONLY,
        _ => HCIMG_SOURCE_DAMAGED,
    })
}

/// Its file name or, in a bundle, its relative path, followed by a zero. It may be empty or hold
/// any bytes: never use it as a path unchecked.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_source_name(source: Option<&Source>) -> *const c_char {
    source.map_or(null(), |source| source.name.as_ptr().cast())
}

/// In bytes. It is more than `strlen` gives if the name itself holds a zero.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_source_name_length(source: Option<&Source>) -> usize {
    source.map_or(0, |source| source.origin.name.len())
}

/// Such as "PDF" or "TIFF"; "" if it is unknown, or is no image.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_source_format(source: Option<&Source>) -> *const c_char {
    source.map_or(null(), |source| source.format.as_ptr().cast())
}

/// The index of its first page in a document of the same file.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_source_first_page(source: Option<&Source>) -> u32 {
    source.map_or(0, |source| source.origin.pages.start)
}

/// Its stored pages. Those of a PDF are images, which need not be its sheets.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_source_page_count(source: Option<&Source>) -> u32 {
    source.map_or(0, |source| source.origin.pages.end - source.origin.pages.start)
}

/// Its length in bytes, or 0 if those were not kept.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_source_length(source: Option<&Source>) -> u64 {
    recipe(source).map_or(0, |recipe| recipe.length)
}

/// The 32 bytes of its SHA-256, or null if its bytes were not kept.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_source_sha256(source: Option<&Source>) -> *const u8 {
    recipe(source).map_or(null(), |recipe| recipe.sha256.as_ptr())
}
