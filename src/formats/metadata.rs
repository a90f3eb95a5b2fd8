//! The keys under which metadata is kept, and the account of what was met in a source.

use super::source_page::SourcePage;
use crate::base::limits::MAX_METADATA_BYTES;
use crate::{Attributes, Error, Field, Orientation, Page, Resolution, Result, Unit};
use std::ops::Range;

pub(super) const ICC: &str = "icc";
pub(super) const XMP: &str = "xmp";
pub(super) const EXIF: &str = "exif";
/// Followed by a PNG keyword, such as `Title`.
pub(super) const TEXT: &str = "text:";
/// Marks a stored image of a PDF that is not the whole of a sheet.
pub(crate) const PART_OF_SHEET: &str = "pdf:part";
pub(super) const COMMENT: &str = "text:Comment";

/// A few make the point, and a forged file may have any number.
const ENOUGH_TO_TELL: usize = 16;

/// One format's way through a file's pages.
pub(super) trait PageReader: Send {
    /// What belongs to no page goes in `file_notes`. After `Error::Unsupported`, which refuses only
    /// that page, it may be asked for the next.
    fn next_page(&mut self, file_notes: &mut Notes) -> Option<Result<SourcePage>>;

    /// Passes a page that is not wanted, and so need not be readable.
    fn skip_page(&mut self, file_notes: &mut Notes) -> Option<Result<()>> {
        match self.next_page(file_notes)? {
            Ok(_) | Err(Error::Unsupported(_)) => Some(Ok(())),
            Err(error) => Some(Err(error)),
        }
    }
}

/// What a reader has learnt about a page, or about the file, besides pixels.
#[derive(Default)]
pub(super) struct Notes {
    pub resolution: Option<Resolution>,
    /// Used unless the format itself gives a resolution with a unit.
    pub exif_resolution: Option<Resolution>,
    pub orientation: Option<Orientation>,
    /// Images that a reader has left out by itself, rather than refusing them one by one.
    pub passed_over: u32,
    /// A document has a sheet that gives no page.
    pub has_gaps: bool,
    /// Pages that a reader could not decode and has warned of. They keep their numbers.
    pub lost_pages: u32,
    fields: Vec<Field>,
    bytes: u64,
    unstored: Vec<String>,
    warnings: Vec<String>,
}

impl Notes {
    /// Fails unless a value of this length would still fit.
    pub fn check_room(&self, length: u64) -> Result<()> {
        if self.bytes.saturating_add(length) > MAX_METADATA_BYTES as u64 {
            let limit = MAX_METADATA_BYTES >> 20;
            return Err(Error::Limit(format!("the metadata is past the limit of {limit} MiB")));
        }
        Ok(())
    }

    pub fn spend(&mut self, length: u64) -> Result<()> {
        self.check_room(length)?;
        self.bytes += length;
        Ok(())
    }

    pub fn keep(&mut self, key: impl Into<String>, value: impl Into<Vec<u8>>) -> Result<()> {
        let field = Field::new(key, value);
        self.spend((size_of::<Field>() + field.key.len() + field.value.len()) as u64)?;
        self.fields.push(field);
        Ok(())
    }

    /// Records that the source holds something that the page will not.
    pub fn skip(&mut self, what: impl Into<String>) {
        let what = what.into();
        if self.unstored.len() < ENOUGH_TO_TELL && !self.unstored.contains(&what) {
            self.unstored.push(what);
        }
    }

    /// Records that pixels are a guess, or that image data is left out.
    pub fn warn(&mut self, warning: impl Into<String>) {
        match self.warnings.len() {
            ..ENOUGH_TO_TELL => self.warnings.push(warning.into()),
            ENOUGH_TO_TELL => self.warnings.push("further warnings are not shown".into()),
            _ => {}
        }
    }

    pub fn warn_once(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        if !self.warnings.contains(&warning) {
            self.warn(warning);
        }
    }

    pub fn unstored(&self) -> &[String] {
        &self.unstored
    }

    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Records bytes that lie within an image's data, but after its end.
    pub fn skip_stray(&mut self, bytes: u64, data: &str) {
        /// A second stream has no signature to be known by, and can be this short.
        const ROOM_FOR_A_STREAM: u64 = 32;
        if bytes > 0 {
            self.skip(format!("bytes after the end of {data}"));
        }
        if bytes >= ROOM_FOR_A_STREAM {
            self.warn(format!("the bytes after the end of {data} may hold more pixels"));
        }
    }

    /// Unlike metadata, these are not the user's to give up with `--strip`.
    pub fn warn_of_unread(&mut self, Range { start, end }: Range<u64>) {
        let bytes = end - start;
        self.warn(format!("{bytes} bytes at offset {start} are part of no page, and may hold one"));
    }

    pub fn attach(self, mut page: Page) -> SourcePage {
        let is_vague = self.resolution.is_none_or(|own| own.unit == Unit::Aspect);
        page.attributes.resolution = self.exif_resolution.filter(|_| is_vague).or(self.resolution);
        page.attributes.orientation = self.orientation.unwrap_or(Orientation::TopLeft);
        page.attributes.metadata = self.fields;
        SourcePage { unstored: self.unstored, warnings: self.warnings, ..page.into() }
    }
}

pub(super) fn find<'a>(attributes: &'a Attributes, key: &str) -> Option<&'a Field> {
    attributes.metadata.iter().find(|field| field.key == key)
}

/// The colour spaces of ICC profiles that can describe a page.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Space {
    Gray,
    Rgb,
}

/// The page's ICC profile, if it is for RGB, or for grey on a grey page.
pub(super) fn profile(attributes: &Attributes) -> Option<(&Field, Space)> {
    let field = find(attributes, ICC)?;
    let is_gray =
        [attributes.paper, attributes.ink].into_iter().all(crate::page::two_tone::is_gray);
    match field.value.get(16..20)? {
        b"GRAY" if is_gray => Some((field, Space::Gray)),
        b"RGB " => Some((field, Space::Rgb)),
        _ => None,
    }
}

pub(super) fn from_latin1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

pub(super) fn to_latin1(text: &str) -> Option<Vec<u8>> {
    text.chars().map(|letter| u8::try_from(letter).ok()).collect()
}

/// A text field's value: UTF-8, or else taken as Latin-1.
pub(super) fn text(value: &[u8]) -> String {
    String::from_utf8(value.to_vec()).unwrap_or_else(|_| from_latin1(value))
}
