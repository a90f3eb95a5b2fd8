//! The names of bundled pages, and the safe paths that they are unpacked to.

use super::date_and_mode::DateAndMode;
use super::paths::{cannot, folded, format_of, from_bytes, without_extension};
use crate::container::file_fields::{is_of_file, number_field};
use crate::formats::Format;
use crate::{Field, Page, Result};
use std::collections::{HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::{fs, io};

/// The longest name that common file systems take.
const MAX_NAME_BYTES: usize = 255;
/// Deeper than real archives; bounds the folders that one forged name can make.
const MAX_DEPTH: usize = 128;

/// The name that a bundle stores for a relative path.
pub(crate) fn name_of(relative: &Path) -> Vec<u8> {
    relative.iter().map(OsStr::as_encoded_bytes).collect::<Vec<_>>().join(&b'/')
}

/// Gives a page the name, date and permissions of its source, and its number if that has several.
pub(crate) fn name_page(page: &mut Page, name: &[u8], fields: &[Field], number: Option<u32>) {
    let attributes = &mut page.attributes;
    attributes.name = name.into();
    attributes.metadata.retain(|field| !is_of_file(field));
    attributes.metadata.extend(DateAndMode::default().with_fields(fields).fields());
    attributes.metadata.extend(number.map(number_field));
}

/// The suffix for a numbered page, wide enough to sort among numbers up to `highest`.
pub(crate) fn number_suffix(number: u32, highest: u32) -> String {
    format!("-{number:0width$}", width = highest.to_string().len().max(4))
}

/// A relative path of ordinary parts, whatever the name holds.
pub(crate) fn safe_path(name: &[u8]) -> PathBuf {
    let parts = name.rsplit(|&byte| byte == b'/').filter(|part| !matches!(*part, b"" | b"."));
    let parts: Vec<OsString> =
        parts.take(MAX_DEPTH).map(|part| from_bytes(&safe_part(part, cfg!(windows)))).collect();
    if parts.is_empty() { "page".into() } else { parts.iter().rev().collect() }
}

fn safe_part(part: &[u8], is_for_windows: bool) -> Vec<u8> {
    let forbidden =
        |byte: u8| byte == 0 || is_for_windows && (byte < b' ' || b"\\:*?\"<>|".contains(&byte));
    let leads_up = part == b"..";
    let replace = |&byte: &u8| if leads_up || forbidden(byte) { b'_' } else { byte };
    let prefix = (is_for_windows && is_windows_device(part)).then_some(b'_');
    let part: Vec<u8> = prefix.into_iter().chain(part.iter().map(replace)).collect();
    let mut part = shortened(&part, MAX_NAME_BYTES).to_vec();
    // Windows drops final dots and spaces, which would make two names one, or `.. ` a way out.
    if let Some(last @ (b'.' | b' ')) = part.last_mut().filter(|_| is_for_windows) {
        *last = b'_';
    }
    part
}

fn is_windows_device(part: &[u8]) -> bool {
    let stem = part.split(|&byte| byte == b'.').next().unwrap_or(part).to_ascii_uppercase();
    match stem.trim_ascii_end() {
        b"CON" | b"CONIN$" | b"CONOUT$" | b"PRN" | b"AUX" | b"NUL" => true,
        [b'C', b'O', b'M', digit @ ..] | [b'L', b'P', b'T', digit @ ..] => {
            matches!(digit, [b'0'..=b'9']) || matches!(str::from_utf8(digit), Ok("¹" | "²" | "³"))
        }
        _ => false,
    }
}

/// At most `most` bytes, not ending within a UTF-8 character.
fn shortened(bytes: &[u8], most: usize) -> &[u8] {
    let inside = |end: usize| bytes.get(end).is_some_and(|byte| byte & 0xC0 == 0x80);
    let end = (most.saturating_sub(3)..=most).rfind(|&end| !inside(end)).unwrap_or(most);
    &bytes[..end.min(bytes.len())]
}

/// What an output file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    /// A source's own bytes.
    Original,
    Pages(Format),
}

impl Content {
    /// Whether each page needs a file of its own.
    pub(crate) fn is_numbered(self) -> bool {
        matches!(self, Self::Pages(format) if !format.holds_many_pages())
    }
}

/// What an output would like to be called.
pub(crate) struct Wanted {
    /// The safe path of its source.
    pub path: PathBuf,
    /// A page's number, or nothing.
    pub suffix: String,
    pub content: Content,
}

impl Wanted {
    /// The format whose extension it takes, unless it keeps its own.
    fn other_format(&self) -> Option<Format> {
        match self.content {
            Content::Pages(format) if format_of(&self.path) != Some(format) => Some(format),
            _ => None,
        }
    }

    fn keeps_extension(&self) -> bool {
        self.other_format().is_none()
    }
}

/// Gives each output a path of its own.
///
/// Names that already have the right extension come first, so `a.png` and `a.tif` unpack to
/// `a.png` and `a.tif.png`. Outright repeats get `~2`, `~3` and so on.
pub(crate) fn distinct_paths(outputs: &[Wanted]) -> Vec<PathBuf> {
    let folders = outputs.iter().flat_map(|output| output.path.ancestors().skip(1));
    let mut taken: HashSet<OsString> = folders.map(|folder| folded(folder.as_os_str())).collect();
    let mut repeats: HashMap<PathBuf, u32> = HashMap::new();
    // The first source to want a stem and an extension keeps them for all its pages.
    let mut owners: HashMap<OsString, &Path> = HashMap::new();
    let mut order: Vec<usize> = (0..outputs.len()).collect();
    order.sort_by_key(|&i| (!outputs[i].keeps_extension(), !outputs[i].suffix.is_empty()));

    let mut paths = vec![PathBuf::new(); outputs.len()];
    let mut repeated = Vec::new();
    for i in order {
        let output @ Wanted { path, suffix, .. } = &outputs[i];
        let short = without_extension(path);
        let extension = match output.other_format() {
            Some(format) => [b".", format.extension().as_bytes()].concat(),
            None => path.as_os_str().as_encoded_bytes()[short.as_os_str().len()..].to_vec(),
        };
        let claim = ending_in(&short, &extension.to_ascii_lowercase());
        let owner = *owners.entry(claim.into()).or_insert(path);
        let stem = if owner == path || output.keeps_extension() { short } else { path.clone() };
        let named = move |tag: &str| {
            ending_in(&stem, &[suffix.as_bytes(), tag.as_bytes(), &extension].concat())
        };
        let plain = named("");
        if !taken.insert(folded(plain.as_os_str())) {
            repeated.push((i, named));
        }
        paths[i] = plain;
    }
    // These come last, so that a source that is really called `a~2.png` keeps its name.
    for (i, named) in repeated {
        let count = repeats.entry(named("")).or_insert(1);
        while !taken.insert(folded(paths[i].as_os_str())) {
            *count += 1;
            paths[i] = named(&format!("~{count}"));
        }
    }
    paths
}

/// Adds an ending, and shortens the name before it if the whole would be too long.
pub(crate) fn ending_in(stem: &Path, ending: &[u8]) -> PathBuf {
    let name = stem.file_name().unwrap_or_default().as_encoded_bytes();
    let name = shortened(name, MAX_NAME_BYTES.saturating_sub(ending.len()));
    stem.with_file_name(from_bytes(&[name, ending].concat()))
}

/// Checks that no folder between `root` and the file is a link, which could lead outside.
/// With `create`, it makes those that are missing.
pub(crate) fn check_folders(root: &Path, relative: &Path, create: bool) -> Result<()> {
    let mut folder = root.to_owned();
    for part in relative.parent().into_iter().flatten() {
        folder.push(part);
        if create
            && let Err(error) = fs::create_dir(&folder)
            && error.kind() != io::ErrorKind::AlreadyExists
        {
            return Err(cannot("make the folder", &folder, error));
        }
        if folder.symlink_metadata().is_ok_and(|metadata| !metadata.is_dir()) {
            let cause = io::Error::other("it is a link or a file, not a real folder");
            return Err(cannot("write pages into", &folder, cause));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::safe_part;

    #[test]
    fn names_that_windows_would_misread_are_changed_only_for_windows() {
        for (name, safe) in [
            ("con", "_con"),
            ("Nul .tar.png", "_Nul .tar.png"),
            ("CONOUT$", "_CONOUT$"),
            ("lpt1.tif", "_lpt1.tif"),
            ("COM².tif", "_COM².tif"),
            ("com10.tif", "com10.tif"),
            ("c:a.png:stream", "c_a.png_stream"),
            ("what?\t.png", "what__.png"),
            ("a\\b.tif", "a_b.tif"),
            ("a.png.", "a.png_"),
            ("...", ".._"),
            (".. ", ".._"),
        ] {
            assert_eq!(safe_part(name.as_bytes(), true), safe.as_bytes());
            assert_eq!(safe_part(name.as_bytes(), false), name.as_bytes());
        }
    }
}
