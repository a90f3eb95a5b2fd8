//! A TIFF's directories and their values, read within a budget that the file's length sets.

use super::tags::{self, Value};
use super::usage::Usage;
use crate::formats::byte_reader::{ByteReader, cut_short, from_little_endian, integer};
use crate::{Error, Result};

pub(crate) struct TiffFile<'a> {
    pub input: ByteReader<'a>,
    pub big_endian: bool,
    /// Bytes in an offset: 4, or 8 in BigTIFF.
    word: usize,
    /// Pages may share a value such as a profile, but a small file must not read as a huge one.
    value_budget: u64,
    pub usage: Usage,
}

pub(crate) struct Entry {
    pub tag: u16,
    pub kind: u16,
    pub count: u64,
    /// The values if they fit, or else their offset.
    field: [u8; 8],
}

pub(crate) struct Directory {
    /// By tag. Of a tag given twice, the first comes first.
    pub entries: Vec<Entry>,
    pub offset: u64,
    /// The next page's offset, or zero. `None` if the file ends first.
    pub next: Option<u64>,
}

impl Entry {
    /// Whether the entry's own four bytes of value are all zero.
    pub fn is_zero(&self) -> bool {
        self.field[..4] == [0; 4]
    }
}

impl Directory {
    pub fn get(&self, tag: u16) -> Option<&Entry> {
        let index = self.entries.partition_point(|entry| entry.tag < tag);
        self.entries.get(index).filter(|entry| entry.tag == tag && entry.count > 0)
    }
}

pub(crate) fn bad_tag(tag: u16) -> Error {
    Error::invalid(format!("TIFF tag {tag} is missing or has an impossible value"))
}

pub(crate) fn unsupported(what: impl std::fmt::Display) -> Error {
    Error::Unsupported(format!("hcimg does not read TIFFs with {what}; convert it first"))
}

pub(crate) fn overlap() -> Error {
    Error::invalid("the TIFF's strips, tiles or tags overlap one another")
}

fn is_whole(kind: u16) -> bool {
    matches!(kind, 1 | 3 | 4 | 6 | 8 | 9 | 13 | 16..=18)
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
            value_budget: length.saturating_mul(16).saturating_add(1 << 26),
            usage: Usage::default(),
        };
        file.usage.add(0..word as u64);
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
        self.usage.add(offset..offset + length);
        self.input.vec(length)
    }

    fn count_bytes(&self) -> u64 {
        if self.word == 8 { 8 } else { 2 }
    }

    fn entry_bytes(&self) -> u64 {
        4 + 2 * self.word as u64
    }

    /// The directory's entries as far as the file has room for them, and the number that it claims.
    fn entries(&mut self, offset: u64) -> Result<(Vec<Entry>, u64)> {
        let count = self.bytes(offset, self.count_bytes())?;
        let claimed = self.integer(&count);
        let count = claimed.min(self.input.remaining() / self.entry_bytes()).min(u16::MAX.into());
        let bytes = self.bytes(offset + self.count_bytes(), count * self.entry_bytes())?;
        let entry = |bytes: &[u8]| Entry {
            tag: self.integer(&bytes[..2]) as u16,
            kind: self.integer(&bytes[2..4]) as u16,
            count: self.integer(&bytes[4..4 + self.word]),
            field: std::array::from_fn(|i| bytes.get(4 + self.word + i).copied().unwrap_or(0)),
        };
        Ok((bytes.chunks_exact(self.entry_bytes() as usize).map(entry).collect(), claimed))
    }

    /// Whether the file ends too soon after `offset` to tell what is there.
    pub fn is_past_end(&self, offset: u64) -> bool {
        // The width comes third at the latest.
        offset.saturating_add(self.count_bytes() + 3 * self.entry_bytes()) > self.input.length()
    }

    /// Whether an image's directory starts here, though it may be cut short.
    pub fn has_image_at(&mut self, offset: u64) -> Result<bool> {
        if offset < 8 || self.is_past_end(offset) {
            return Ok(false);
        }
        let usage = std::mem::take(&mut self.usage);
        let entries = self.entries(offset);
        self.usage = usage;
        Ok(entries?.0.iter().any(|e| e.tag == tags::WIDTH && e.count == 1 && is_whole(e.kind)))
    }

    pub fn directory(&mut self, offset: u64) -> Result<Directory> {
        let (mut entries, claimed) = self.entries(offset)?;
        if claimed > u16::MAX.into() {
            return Err(Error::invalid("a TIFF directory has more entries than there are tags"));
        }
        if claimed > entries.len() as u64 {
            return Err(cut_short());
        }
        entries.sort_by_key(|entry| entry.tag);
        let link =
            self.bytes(self.input.position(), self.input.remaining().min(self.word as u64))?;
        let next = (link.len() == self.word).then(|| self.integer(&link));
        Ok(Directory { entries, offset, next })
    }

    /// Where the values that do not fit their entries start.
    pub fn value_offsets(&self, directory: &Directory) -> Vec<u64> {
        let is_apart = |entry: &&Entry| {
            let size = tags::size_of_type(entry.kind).unwrap_or(0);
            entry.count.saturating_mul(size as u64) > self.word as u64
        };
        let apart = directory.entries.iter().filter(is_apart);
        apart.map(|entry| self.integer(&entry.field[..self.word])).collect()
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
            self.usage.add(offset..offset + length);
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
        let size = tags::size_of_type(entry.kind)
            .filter(|_| is_whole(entry.kind))
            .ok_or_else(|| bad_tag(tag))?;
        let bytes = self.value(entry, most)?.bytes;
        Ok(bytes.chunks_exact(size).map(from_little_endian).collect())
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
