//! The records that say which source some pages came from, and hold its recipe.
//!
//! An origin precedes a source's pages. If it is an exact one, the pages are followed by the
//! recipe's sections, which are opaque here, and by a seal.

use super::attributes;
use super::fields::{Fields, malformed, put_number, put_string};
use super::lookahead::Lookahead;
use super::page_record::PageRecord;
use super::record::{self, Frame};
use super::version::{FILE_START, newer};
use crate::{Attributes, Field, Limits, Result, Writer};
use std::io::{Read, Seek, SeekFrom, Write};

const HOLDS_MORE: u8 = 1;

/// What an origin record says.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Label {
    pub name: Vec<u8>,
    /// The format's usual extension, or nothing for a file that is no image.
    pub format: Vec<u8>,
    pub fields: Vec<Field>,
}

impl Label {
    fn to_bytes(&self) -> Result<Vec<u8>> {
        let named = Attributes {
            name: self.name.clone(),
            metadata: self.fields.clone(),
            ..Attributes::default()
        };
        let mut bytes = Vec::new();
        attributes::check(&named)?;
        put_string(&mut bytes, &self.format);
        attributes::write(&mut bytes, &named);
        Ok(bytes)
    }

    pub(super) fn read(contents: &[u8]) -> Result<Self> {
        let mut fields = Fields(contents);
        let format = fields.string()?.to_vec();
        let named = attributes::read(&mut fields)?;
        fields.finish().map(|()| Self { name: named.name, format, fields: named.metadata })
    }
}

/// What is known of a source that can be restored byte for byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recipe {
    /// The source's length in bytes.
    pub length: u64,
    /// The source's SHA-256, as `sha256sum` would give it.
    pub sha256: [u8; 32],
    /// How many of its pages or images are kept as they were, and are not among the stored pages.
    pub carried_images: u32,
    /// Whether anything besides the layout of its bytes would be lost with the recipe: carried
    /// images, a PDF's text, bad fax lines, or metadata that the pages lack.
    pub holds_more: bool,
    /// The bytes that the recipe's sections take in the file.
    pub packed_bytes: u64,
}

impl Recipe {
    fn to_bytes(self) -> Vec<u8> {
        let mut bytes = vec![if self.holds_more { HOLDS_MORE } else { 0 }];
        for number in [self.length as u32, (self.length >> 32) as u32, self.carried_images] {
            put_number(&mut bytes, number);
        }
        bytes.extend(self.sha256);
        bytes
    }

    pub(super) fn read(contents: &[u8], packed_bytes: u64) -> Result<Self> {
        let mut fields = Fields(contents);
        let flags = fields.byte()?;
        if flags > HOLDS_MORE {
            return Err(newer(format_args!("seal flags {flags}")));
        }
        let length = u64::from(fields.number()?) | u64::from(fields.number()?) << 32;
        let carried_images = fields.number()?;
        let sha256 = fields.0.try_into().map_err(|_| malformed())?;
        Ok(Self { length, sha256, carried_images, holds_more: flags == HOLDS_MORE, packed_bytes })
    }
}

impl<W: Write> Writer<W> {
    pub(crate) fn write_origin(&mut self, label: &Label, is_exact: bool) -> Result<()> {
        let contents = label.to_bytes()?;
        self.is_origin_over = false;
        self.write_record(if is_exact { record::EXACT_ORIGIN } else { record::ORIGIN }, &contents)
    }

    pub(crate) fn write_section(&mut self, section: &[u8]) -> Result<()> {
        self.write_record(record::RECIPE, section)
    }

    /// Ends an exact origin, which may have turned out to have no recipe.
    pub(crate) fn write_seal(&mut self, recipe: Option<Recipe>) -> Result<()> {
        self.write_record(record::SEAL, &recipe.map(Recipe::to_bytes).unwrap_or_default())
    }

    /// Ends an origin that is not exact.
    pub(crate) fn end_origin(&mut self) {
        self.is_origin_over = true;
    }

    /// Makes sure that a file with half a source in it is never finished.
    pub(crate) fn abandon(&mut self) {
        self.file.is_broken = true;
    }
}

/// Whether a file that starts so opens with a source that has neither a recipe nor a bundle round it.
pub(crate) fn starts_with_lone_pages(head: &[u8], limits: Limits) -> bool {
    let mut records = Lookahead::new(head.strip_prefix(&FILE_START).unwrap_or_default());
    let Ok(record::Found::Record(Frame { kind, contents, .. })) = record::peek(&mut records) else {
        return false;
    };
    match kind {
        record::ORIGIN => Label::read(contents).is_ok_and(|label| label.fields.is_empty()),
        record::PAGE => {
            PageRecord::read(contents, limits).is_ok_and(|page| page.attributes.name.is_empty())
        }
        _ => false,
    }
}

/// Shows `visit` each section of the recipe that starts at `position`.
pub(crate) fn each_section(
    mut input: impl Read + Seek,
    position: u64,
    mut visit: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    input.seek(SeekFrom::Start(position))?;
    let mut input = Lookahead::new(input);
    loop {
        let at = position + input.position();
        let frame = record::peek(&mut input)?.or_damage_at(at)?;
        match frame.kind {
            record::RECIPE => visit(frame.contents)?,
            record::SEAL => return Ok(()),
            _ => {}
        }
        let length = frame.bytes.len() as u64;
        input.skip(length)?;
    }
}

/// The bytes that a section takes in a file.
pub(crate) fn framed_length(section: &[u8]) -> u64 {
    record::frame(record::RECIPE, section).len() as u64
}
