//! Which tags are kept as a page's metadata fields, and in what form.

use super::date;
use super::directory::{Directory, TiffFile};
use super::tags::*;
use crate::formats::metadata::{self, ICC, Notes, TEXT, XMP};
use crate::{Error, Field, Result};

/// Followed by the tag's number, after those of the directories that it lies in: `tiff:34665/36867`.
const TAG: &str = "tiff:";

/// Tags that become PNG's text keywords, and come back from them.
const KEYWORDS: [(u16, &str); 10] = [
    (269, "Title"),
    (270, "Description"),
    (271, "Make"),
    (272, "Model"),
    (285, "PageName"),
    (305, "Software"),
    (DATE_TIME, "Creation Time"),
    (315, "Author"),
    (316, "HostComputer"),
    (33432, "Copyright"),
];

/// Keeps, or accounts for, each tag that is not part of the structure. `parents` are the tags that
/// led to this directory.
pub(crate) fn keep(
    file: &mut TiffFile,
    directory: &Directory,
    parents: &[u16],
    notes: &mut Notes,
) -> Result<()> {
    let mut previous = None;
    for entry in directory.entries.iter().filter(|entry| entry.count > 0) {
        let length = file.value_length(entry)?;
        let is_repeat = previous.replace(entry.tag) == Some(entry.tag);
        if !is_repeat && parents.is_empty() && is_structure(entry.tag) {
            continue;
        }
        let path = [parents, &[entry.tag]].concat();
        let is_kept = match length.filter(|_| !is_repeat) {
            Some(_) if SUBDIRECTORIES.contains(&entry.tag) => {
                keep_subdirectory(file, directory, &path, notes)?
            }
            Some(length) if is_portable(&path, entry.kind, length <= 4 && entry.is_zero()) => {
                notes.check_room(length)?;
                let value = file.value(entry, entry.count)?;
                let is_default = entry.tag == SUBFILE_TYPE && value.bytes == [0; 4];
                if !is_default {
                    let field = to_field(&path, value);
                    notes.keep(field.key, field.value)?;
                }
                true
            }
            _ => false,
        };
        if !is_kept {
            notes.skip(format!("TIFF tag {}", name(&path)));
        }
    }
    Ok(())
}

/// Programs that copy tags blindly leave such pointers dangling, which need not cost the page.
fn keep_subdirectory(
    file: &mut TiffFile,
    parent: &Directory,
    path: &[u16],
    notes: &mut Notes,
) -> Result<bool> {
    if path.len() > MAX_NESTING {
        return Ok(false);
    }
    let kept = file.number(parent, path[path.len() - 1]).and_then(|offset| match offset {
        None | Some(0) => Ok(()),
        Some(offset) => file.directory(offset).and_then(|inner| keep(file, &inner, path, notes)),
    });
    match kept {
        Err(Error::Invalid(_)) => Ok(false),
        other => other.map(|()| true),
    }
}

/// Whether a tag stays true when it is moved to another file and put beside one-bit pixels.
fn is_portable(path: &[u16], kind: u16, is_zero: bool) -> bool {
    let Some((&tag, parents)) = path.split_last() else {
        return false;
    };
    let is_about_samples = matches!(tag, 290 | 291 | 301 | 332..=336 | 342 | 512..=521);
    // A private tag of 32-bit numbers may be the offset of data that we cannot find the end of.
    // IPTC and the scanners' and Exif's known counters are not, and nor is a zero.
    let is_known = tag < 0x8000 || matches!(tag, 33723 | 34908 | 34910 | 40962 | 40963);
    (BYTE..=DOUBLE).contains(&kind)
        && (kind != LONG || is_known || is_zero)
        && !(is_about_samples || is_structure(tag) || SUBDIRECTORIES.contains(&tag))
        && tag != MAKER_NOTE
        && parents.len() <= MAX_NESTING
        && parents.iter().all(|parent| SUBDIRECTORIES.contains(parent))
}

fn name(path: &[u16]) -> String {
    path.iter().map(u16::to_string).collect::<Vec<_>>().join("/")
}

pub(crate) fn key(path: &[u16]) -> String {
    format!("{TAG}{}", name(path))
}

fn to_field(path: &[u16], Value { kind, mut bytes }: Value) -> Field {
    let keyword = KEYWORDS.iter().find(|&&(tag, _)| path == [tag]);
    match (path, kind, keyword) {
        ([XMP_PACKET], BYTE | UNDEFINED, _) => return Field::new(XMP, bytes),
        ([ICC_PROFILE], BYTE | UNDEFINED, _) => return Field::new(ICC, bytes),
        ([XMP_PACKET], ASCII, _) | (_, ASCII, Some(_)) => {
            while bytes.pop_if(|byte| *byte == 0).is_some() {}
            let key = keyword.map_or(XMP.into(), |(_, keyword)| format!("{TEXT}{keyword}"));
            return Field::new(key, bytes);
        }
        _ => bytes.insert(0, kind as u8),
    }
    Field::new(key(path), bytes)
}

/// The path and value in a field whose key is [`TAG`] and numbers.
pub(crate) fn parse_field(Field { key, value }: &Field) -> Option<(Vec<u16>, Value)> {
    let numbers = key.strip_prefix(TAG)?.split('/').map(|number| number.parse::<u16>().ok());
    let (&kind, bytes) = value.split_first()?;
    Some((numbers.collect::<Option<_>>()?, Value { kind: kind.into(), bytes: bytes.to_vec() }))
}

/// The tag for a field, unless TIFF has none. Fields come from files, and are not trusted.
pub(crate) fn from_field(field @ Field { key, value }: &Field) -> Option<(Vec<u16>, Value)> {
    let (path, kind, bytes) = if let Some(keyword) = key.strip_prefix(TEXT) {
        let (tag, _) = KEYWORDS.iter().find(|(_, known)| *known == keyword)?;
        let text = match *tag {
            DATE_TIME => date::to_tiff_form(&metadata::text(value))?.into_bytes(),
            _ => value.clone(),
        };
        (vec![*tag], ASCII, [text, vec![0]].concat())
    } else if key == XMP {
        (vec![XMP_PACKET], BYTE, value.clone())
    } else if key == ICC {
        (vec![ICC_PROFILE], UNDEFINED, value.clone())
    } else {
        let (path, Value { kind, bytes }) = parse_field(field)?;
        (path, kind, bytes)
    };
    let is_sound = bytes.len().is_multiple_of(size_of_type(kind)?)
        && is_portable(&path, kind, bytes == [0; 4]);
    is_sound.then_some((path, Value { kind, bytes }))
}
