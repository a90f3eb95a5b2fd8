//! Lists of paths, as `--files-from` takes them.

use super::paths::{cannot, exists, from_bytes, is_dash};
use crate::{Error, Result};
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

/// Paths separated by NUL bytes if there are any, and otherwise by line ends.
pub(super) struct List {
    text: Vec<u8>,
    nul_separated: bool,
}

impl List {
    pub(super) fn new(bytes: Vec<u8>) -> Result<Self> {
        let text = text_of(bytes)?;
        Ok(Self { nul_separated: text.contains(&0), text })
    }

    pub(super) fn paths(&self) -> impl Iterator<Item = PathBuf> {
        let ends: &[u8] = if self.nul_separated { b"\0" } else { b"\r\n" };
        let entries = self.text.split(|byte| ends.contains(byte));
        let entries = entries.filter(|entry| !entry.trim_ascii().is_empty());
        entries.map(|entry| if self.nul_separated { from_bytes(entry).into() } else { line(entry) })
    }
}

/// The text in a file that may start with a byte-order mark.
pub(crate) fn text_of(bytes: Vec<u8>) -> Result<Vec<u8>> {
    let text = match bytes.as_slice() {
        [0xEF, 0xBB, 0xBF, rest @ ..] => rest.to_vec(),
        // As Windows PowerShell redirects a listing.
        [0xFF, 0xFE, rest @ ..] => from_utf16(rest, u16::from_le_bytes)?,
        [0xFE, 0xFF, rest @ ..] => from_utf16(rest, u16::from_be_bytes)?,
        _ => bytes,
    };
    // Read as NUL-separated, such text would be a list of single letters, "/" and "." too.
    if text.len() >= 8 && text.chunks_exact(2).take(4).all(|pair| pair.contains(&0)) {
        return Err(not_text());
    }
    Ok(text)
}

/// Reads a file, or standard input for `-`. An error names it.
pub(crate) fn read<T>(path: &Path, parse: impl FnOnce(Vec<u8>) -> Result<T>) -> Result<T> {
    let mut bytes = Vec::new();
    let read = match is_dash(path) {
        true => io::copy(&mut io::stdin(), &mut bytes),
        false => File::open(path).and_then(|mut file| io::copy(&mut file, &mut bytes)),
    };
    read.map_err(|error| cannot("read the list", path, error))?;
    parse(bytes).map_err(|error| Error::invalid(format!("{}: {error}", path.display())))
}

/// The line as it stands if there is such a file; else without the blanks, quotes and backslashes
/// that editors and Windows add, if there is such a file.
fn line(line: &[u8]) -> PathBuf {
    let literal = PathBuf::from(from_bytes(line));
    let bare = match line.trim_ascii() {
        [b'"', inner @ .., b'"'] => inner,
        trimmed => trimmed,
    };
    let bare: Vec<u8> = bare.iter().map(|&byte| if byte == b'\\' { b'/' } else { byte }).collect();
    let tidy = PathBuf::from(from_bytes(&bare));
    if bare != line && !exists(&literal) && exists(&tidy) { tidy } else { literal }
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Vec<u8>> {
    let (pairs, odd) = bytes.as_chunks();
    let units: Vec<u16> = pairs.iter().copied().map(unit).collect();
    let text = String::from_utf16(&units).ok().filter(|_| odd.is_empty());
    text.map(String::into_bytes).ok_or_else(not_text)
}

fn not_text() -> Error {
    Error::invalid("the list is in an unknown encoding; save it as UTF-8")
}
