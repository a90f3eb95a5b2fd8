//! A TIFF's directories and their values, read within a budget that the file's length sets.

use super::tags::{self, Value};
use crate::formats::byte_reader::{ByteReader, cut_short, integer};
use crate::{Error, Result};
use std::collections::HashSet;
use std::ops::Range;

pub(super) struct TiffFile<'a> {
    pub input: ByteReader<'a>,
    pub big_endian: bool,
    /// Bytes in an offset: 4, or 8 in BigTIFF.
    word: usize,
    visited: HashSet<u64>,
    /// Pages may share a value such as a profile, but a small file must not read as a huge one.
    value_budget: u64,
    filler_budget: u64,
    /// The end of the furthest bytes that anything has pointed to.
    pub extent: u64,
}

pub(super) struct Entry {
    pub tag: u16,
    pub kind: u16,
    pub count: u64,
    /// The values if they fit, or else their offset.
    field: [u8; 8],
}

pub(super) struct Directory {
    /// By tag. Of a tag given twice, the first comes first.
    pub entries: Vec<Entry>,
    pub offset: u64,
    /// The next page's offset, or zero.
    pub next: u64,
}

impl Directory {
    pub fn get(&self, tag: u16) -> Option<&Entry> {
        let index = self.entries.partition_point(|entry| entry.tag < tag);
        self.entries.get(index).filter(|entry| entry.tag == tag && entry.count > 0)
    }
}

pub(super) fn bad_tag(tag: u16) -> Error {
    Error::invalid(format!("TIFF tag {tag} is missing or has an impossible value"))
}

pub(super) fn overlap() -> Error {
    Error::invalid("the TIFF's strips, tiles or tags overlap one another")
}

impl<'a> TiffFile<'a> {
    /// Reads the header, and gives the first directory's offset too.
    pub fn open(mut input: ByteReader<'a>) -> Result<(Self, u64)> {
        let signature = input.vec(4)?;
        let word = if signature.contains(&b'+') { 8 } else { 4 };
        let length = input.length();
        let mut file = Self {
            input,
            big_endian: signature[0] == b'M',
            word,
            visited: HashSet::new(),
            value_budget: length.saturating_mul(16).saturating_add(1 << 26),
            filler_budget: length.saturating_mul(2).saturating_add(1 << 26),
            extent: 0,
        };
        let first = file.bytes(word as u64, word as u64)?;
        let first = file.integer(&first);
        Ok((file, first))
    }

    fn integer(&self, bytes: &[u8]) -> u64 {
        integer(bytes, self.big_endian)
    }

    fn bytes(&mut self, offset: u64, length: u64) -> Result<Vec<u8>> {
        self.input.go_to(offset)?;
        self.input.require(length)?;
        self.value_budget = self.value_budget.checked_sub(length).ok_or_else(overlap)?;
        self.extent = self.extent.max(offset + length);
        self.input.vec(length)
    }

    /// Accounts for a strip or tile that is about to be read, and expands to so many bytes.
    /// Pages may share their data, but not so that a few pixels cost a long read again and again.
    pub fn claim(&mut self, range: &Range<u64>, expanded: u64) -> Result<()> {
        /// Fax codes spend up to seven bits on a pixel.
        const WORST_GROWTH: u64 = 8;
        let filler =
            (range.end - range.start).saturating_sub(expanded.saturating_mul(WORST_GROWTH));
        self.filler_budget = self.filler_budget.checked_sub(filler).ok_or_else(overlap)?;
        self.extent = self.extent.max(range.end);
        Ok(())
    }

    /// Reads the directory of a page, which no other page may have.
    pub fn page_directory(&mut self, offset: u64) -> Result<Directory> {
        if !self.visited.insert(offset) {
            return Err(Error::invalid("the TIFF's pages form a loop"));
        }
        self.directory(offset)
    }

    pub fn directory(&mut self, offset: u64) -> Result<Directory> {
        let (word, entry_bytes) = (self.word, 4 + 2 * self.word);
        let count_bytes = if word == 8 { 8 } else { 2 };
        let count = self.bytes(offset, count_bytes)?;
        let count = u16::try_from(self.integer(&count))
            .map_err(|_| Error::invalid("a TIFF directory has more entries than there are tags"))?;
        let length = usize::from(count) * entry_bytes;
        let bytes = self.bytes(offset + count_bytes, (length + word) as u64)?;
        let entry = |bytes: &[u8]| Entry {
            tag: self.integer(&bytes[..2]) as u16,
            kind: self.integer(&bytes[2..4]) as u16,
            count: self.integer(&bytes[4..4 + word]),
            field: std::array::from_fn(|i| bytes.get(4 + word + i).copied().unwrap_or(0)),
        };
        let mut entries: Vec<_> = bytes[..length].chunks_exact(entry_bytes).map(entry).collect();
        entries.sort_by_key(|entry| entry.tag);
        Ok(Directory { entries, offset, next: self.integer(&bytes[length..]) })
    }

    /// The length of an entry's values, unless their type or place makes no sense. Values that
    /// only just miss the file show that it was cut, which is an error.
    pub fn value_length(&mut self, entry: &Entry) -> Result<Option<u64>> {
        let size = tags::size_of_type(entry.kind);
        let Some(length) = size.and_then(|size| entry.count.checked_mul(size as u64)) else {
            return Ok(None);
        };
        if length > self.word as u64 {
            let offset = self.integer(&entry.field[..self.word]);
            if offset > self.input.length().next_multiple_of(8) {
                return Ok(None);
            }
            if offset.saturating_add(length) > self.input.length() {
                return Err(cut_short());
            }
            self.extent = self.extent.max(offset + length);
        }
        Ok(Some(length))
    }

    /// An entry's first values: `most` of them, or all if there are fewer.
    pub fn value(&mut self, entry: &Entry, most: u64) -> Result<Value> {
        let whole = self.value_length(entry)?.ok_or_else(|| bad_tag(entry.tag))?;
        let length = whole / entry.count.max(1) * entry.count.min(most);
        let bytes = match entry.field[..self.word].get(..whole as usize) {
            Some(inline) => inline[..length as usize].to_vec(),
            None => self.bytes(self.integer(&entry.field[..self.word]), length)?,
        };
        let mut value = Value { kind: entry.kind, bytes };
        if self.big_endian {
            value.swap_byte_order();
        }
        Ok(value)
    }

    /// As [`Self::value`], for whole numbers. A missing tag has none.
    pub fn numbers(&mut self, directory: &Directory, tag: u16, most: u64) -> Result<Vec<u64>> {
        let Some(entry) = directory.get(tag) else {
            return Ok(Vec::new());
        };
        let is_whole = matches!(entry.kind, 1 | 3 | 4 | 6 | 8 | 9 | 13 | 16..=18);
        let size =
            tags::size_of_type(entry.kind).filter(|_| is_whole).ok_or_else(|| bad_tag(tag))?;
        let bytes = self.value(entry, most)?.bytes;
        Ok(bytes.chunks_exact(size).map(|b| integer(b, false)).collect())
    }

    pub fn number(&mut self, directory: &Directory, tag: u16) -> Result<Option<u64>> {
        Ok(self.numbers(directory, tag, 1)?.pop())
    }

    /// A width or height, which must be there.
    pub fn side(&mut self, directory: &Directory, tag: u16) -> Result<u32> {
        let side = self.number(directory, tag)?.and_then(|side| u32::try_from(side).ok());
        side.filter(|&side| side > 0).ok_or_else(|| bad_tag(tag))
    }
}
