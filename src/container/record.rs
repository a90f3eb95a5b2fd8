//! The frame round every record: marker, kind, length, contents, checksum.

use super::fields::{Fields, put_string};
use super::source::Source;
use crate::Result;
use std::io::Read;

/// Lets a reader find the next record after damage.
pub(super) const MARKER: [u8; 2] = [0xB7, 0x1C];

pub(super) const PAGE: u8 = 1;
pub(super) const END: u8 = 2;
/// From here up, a reader skips the kinds that it does not know.
pub(super) const FIRST_OPTIONAL: u8 = 0x80;

/// Holds the most metadata and the most tiles together.
const MAX_CONTENTS: usize = 1 << 25;
const LONGEST_HEAD: usize = MARKER.len() + 1 + 5;

/// The record's bytes; the last four are its checksum.
pub(super) fn frame(kind: u8, contents: &[u8]) -> Vec<u8> {
    let mut record = vec![MARKER[0], MARKER[1], kind];
    put_string(&mut record, contents);
    record.extend(crc32fast::hash(&record).to_le_bytes());
    record
}

/// Sums a file's start and its records' checksums in order, so that the end record notices any
/// record that was lost, added, moved or taken from another file.
#[derive(Clone)]
pub(super) struct Chain(crc32fast::Hasher);

impl Chain {
    pub(super) fn new() -> Self {
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(&super::FILE_START);
        Self(hasher)
    }

    pub(super) fn add(&mut self, record: &[u8]) {
        self.0.update(&record[record.len() - 4..]);
    }

    pub(super) fn value(&self) -> u32 {
        self.0.clone().finalize()
    }
}

pub(super) enum Probe {
    /// A sound record, whose contents start at `head`.
    Found { kind: u8, head: usize, length: usize },
    /// The input ends before the record would.
    Cut,
    /// Not a record; `examined` bytes were checksummed to learn that.
    Bad { examined: usize },
}

/// Looks for a record at the source's position, without moving on.
pub(super) fn probe(source: &mut Source<impl Read>) -> Result<Probe> {
    let start = source.peek(LONGEST_HEAD)?;
    // No record is shorter than the longest head.
    let Some(&[first, second, kind, ref rest @ ..]) = start.first_chunk::<LONGEST_HEAD>() else {
        return Ok(Probe::Cut);
    };
    let mut fields = Fields(rest);
    let contents = fields.number().map_or(usize::MAX, |length| length as usize);
    if [first, second] != MARKER || contents > MAX_CONTENTS {
        return Ok(Probe::Bad { examined: 0 });
    }
    let head = LONGEST_HEAD - fields.0.len();
    let length = head + contents + 4;
    let record = source.peek(length)?;
    Ok(match record.split_last_chunk() {
        _ if record.len() < length => Probe::Cut,
        Some((covered, sum)) if crc32fast::hash(covered).to_le_bytes() == *sum => {
            Probe::Found { kind, head, length }
        }
        _ => Probe::Bad { examined: length },
    })
}
