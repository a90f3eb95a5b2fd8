//! A page's metadata in a PDF: the document's properties, XMP and an ICC profile.

use super::syntax::{Dictionary, Document, StreamObject};
use crate::formats::metadata::{self, ICC, Notes, TEXT, XMP};
use crate::{Attributes, Field, Result};
use std::collections::HashSet;

/// Text keywords that have other names among a document's properties.
const RENAMED: [(&str, &str); 2] = [("Description", "Subject"), ("Software", "Creator")];
/// Properties that are taken, or are not plain text.
const RESERVED: [&str; 6] =
    ["Subject", "Creator", "Producer", "CreationDate", "ModDate", "Trapped"];
/// Some readers refuse longer names and strings.
const MAX_NAME_BYTES: usize = 127;
const MAX_TEXT_BYTES: usize = 16_000;

pub(in crate::formats) fn holds(attributes: &Attributes, field: &Field) -> bool {
    let has_place = field.key == XMP || property_name(field).is_some();
    has_place && metadata::find(attributes, &field.key) == Some(field)
        || metadata::profile(attributes).is_some_and(|(profile, _)| profile == field)
}

fn property_name(field: &Field) -> Option<&str> {
    let keyword = field.key.strip_prefix(TEXT)?;
    let fits = (1..=MAX_NAME_BYTES).contains(&keyword.len()) && field.value.len() <= MAX_TEXT_BYTES;
    let name = RENAMED.iter().find(|(known, _)| *known == keyword).map_or(keyword, |pair| pair.1);
    (fits && !keyword.contains('\0') && !RESERVED.contains(&keyword)).then_some(name)
}

/// Names are escaped and text is hexadecimal UTF-16, so nothing in them can be taken for syntax.
pub(super) fn entries(attributes: &Attributes) -> String {
    let escape = |byte: u8| match byte.is_ascii_alphanumeric() {
        true => char::from(byte).to_string(),
        false => format!("#{byte:02X}"),
    };
    let mut written = HashSet::new();
    let property = |field: &Field| {
        let name: String = property_name(field)?.bytes().map(escape).collect();
        let text = metadata::text(&field.value);
        let digits: String = text.encode_utf16().map(|unit| format!("{unit:04X}")).collect();
        written.insert(name.clone()).then(|| format!("/{name}<FEFF{digits}>"))
    };
    attributes.metadata.iter().filter_map(property).collect()
}

/// The document's properties go with the first page, as they came from it.
pub(super) fn read(
    document: &mut Document,
    sheet: &Dictionary,
    profile: Option<&StreamObject>,
    is_first_page: bool,
    notes: &mut Notes,
) -> Result<()> {
    let xmp = document.get(sheet, "Metadata");
    for (key, stream) in [(ICC, profile), (XMP, xmp.stream().map(|stream| &**stream))] {
        let data = stream.and_then(|stream| document.contents(stream));
        if let Some(data) = data.filter(|data| data.expanded.is_whole()) {
            notes.keep(key, data.expanded.bytes)?;
        }
    }
    // Only streams are decrypted.
    if !is_first_page || document.is_encrypted() {
        return Ok(());
    }
    for (name, value) in document.trailer_entry("Info").dictionary().entries() {
        let name = metadata::text(name);
        let keyword = RENAMED.iter().find(|pair| pair.1 == name).map_or(&*name, |pair| pair.0);
        let text = text(document.resolve(value).string());
        if !text.is_empty() && !RESERVED.contains(&keyword) {
            notes.keep(format!("{TEXT}{keyword}"), text)?;
        }
    }
    Ok(())
}

fn text(string: &[u8]) -> String {
    match string {
        [0xFE, 0xFF, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        [0xFF, 0xFE, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] => metadata::text(rest),
        _ => string.iter().copied().map(from_pdf_doc_encoding).collect(),
    }
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
}

/// Latin-1, but for two runs (ISO 32000-1, D.2).
fn from_pdf_doc_encoding(byte: u8) -> char {
    let own = match byte {
        0x18..=0x1F => "˘ˇˆ˙˝˛˚˜".chars().nth(usize::from(byte - 0x18)),
        0x80..=0x9E => "•†‡…—–ƒ⁄‹›−‰„“”‘’‚™ﬁﬂŁŒŠŸŽıłœšž".chars().nth(usize::from(byte - 0x80)),
        0xA0 => Some('€'),
        _ => None,
    };
    own.unwrap_or(char::from(byte))
}
