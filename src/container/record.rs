//! The start of a file, and the frame round every record: marker, kind, length, contents, checksum.

use super::fields::{Fields, put_number, put_string};
use super::lookahead::Lookahead;
use super::version::{FILE_START, MAGIC, other_version};
use crate::Error;
use std::io::{self, Read};

/// Lets a reader find the next record after damage.
pub(super) const MARKER: [u8; 2] = [0xB7, 0x1C];

pub(super) const PAGE: u8 = 1;
pub(super) const END: u8 = 2;
/// These three hold a source's recipe; `origin` says how.
pub(super) const EXACT_ORIGIN: u8 = 3;
pub(super) const RECIPE: u8 = 4;
pub(super) const SEAL: u8 = 5;
/// From here up, a reader skips the kinds that it does not know.
pub(super) const FIRST_OPTIONAL: u8 = 0x80;
pub(super) const ORIGIN: u8 = FIRST_OPTIONAL;

/// Holds the most metadata and the most tiles together.
const MAX_CONTENTS: usize = 1 << 25;
pub(super) const LONGEST_HEAD: usize = MARKER.len() + 1 + 5;
pub(crate) const CHECKSUM_BYTES: usize = 4;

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
        hasher.update(&FILE_START);
        Self(hasher)
    }

    pub(super) fn add(&mut self, record: &[u8]) {
        self.0.update(&record[record.len() - CHECKSUM_BYTES..]);
    }

    pub(super) fn value(&self) -> u32 {
        self.0.clone().finalize()
    }

    /// The record that ends a file of so many pages.
    pub(super) fn end_record(&self, pages: u32) -> Vec<u8> {
        let mut contents = Vec::new();
        put_number(&mut contents, pages);
        contents.extend(self.value().to_le_bytes());
        frame(END, &contents)
    }

    /// Compares it with the value in the end record.
    pub(super) fn check(&self, stated: u32) -> crate::Result<()> {
        if self.value() != stated {
            return Err(Error::invalid("records are missing, repeated, or from another file"));
        }
        Ok(())
    }
}

/// A record whose checksum holds.
pub(super) struct Frame<'a> {
    pub(super) kind: u8,
    pub(super) contents: &'a [u8],
    /// All of it, from the marker to the checksum.
    pub(super) bytes: &'a [u8],
}

impl<'a> Frame<'a> {
    /// The record that is exactly these bytes, if its head says so. Its checksum is taken on trust.
    pub(super) fn unchecked(bytes: &'a [u8]) -> Option<Self> {
        let Head { kind, contents, length } = Head::parse(bytes).ok()?;
        (length == bytes.len()).then(|| Self {
            kind,
            contents: &bytes[contents..length - CHECKSUM_BYTES],
            bytes,
        })
    }
}

/// Why there is no record at some place.
#[derive(Clone, Copy)]
pub(super) enum Flaw {
    /// The input ends before the record would.
    Cut,
    /// The marker or the length is wrong.
    Head,
    /// The checksum of the record at hand, whose length `peek_head` tells, is wrong.
    Checksum,
}

impl Flaw {
    pub(super) fn at(self, position: u64) -> Error {
        let cause = if matches!(self, Self::Cut) { "cut short or damaged" } else { "damaged" };
        Error::invalid(format!("the file is {cause} at byte {position}"))
    }
}

/// What lies at some place in a file.
pub(super) enum Found<'a> {
    Record(Frame<'a>),
    Flaw(Flaw),
}

impl<'a> Found<'a> {
    /// The record, or an error that names this position.
    pub(super) fn or_damage_at(self, position: u64) -> crate::Result<Frame<'a>> {
        match self {
            Self::Record(frame) => Ok(frame),
            Self::Flaw(flaw) => Err(flaw.at(position)),
        }
    }
}

/// Looks for a record at the input's position, without moving on.
pub(super) fn peek(input: &mut Lookahead<impl Read>) -> io::Result<Found<'_>> {
    let Head { kind, contents, length } = match Head::parse(input.peek(LONGEST_HEAD)?) {
        Ok(head) => head,
        Err(flaw) => return Ok(Found::Flaw(flaw)),
    };
    let bytes = input.peek(length)?;
    Ok(match bytes.split_last_chunk() {
        _ if bytes.len() < length => Found::Flaw(Flaw::Cut),
        Some((covered, sum)) if crc32fast::hash(covered).to_le_bytes() == *sum => {
            Found::Record(Frame { kind, contents: &covered[contents..], bytes })
        }
        _ => Found::Flaw(Flaw::Checksum),
    })
}

#[derive(Clone, Copy)]
pub(super) struct Head {
    pub(super) kind: u8,
    /// Where the contents start.
    pub(super) contents: usize,
    /// Of the whole record.
    pub(super) length: usize,
}

impl Head {
    /// That of the record which starts with these bytes.
    pub(super) fn parse(bytes: &[u8]) -> Result<Self, Flaw> {
        // No record is shorter than the longest head.
        let &[first, second, kind, ref rest @ ..] =
            bytes.first_chunk::<LONGEST_HEAD>().ok_or(Flaw::Cut)?;
        let mut fields = Fields(rest);
        let size = fields.number().map_or(usize::MAX, |size| size as usize);
        if [first, second] != MARKER || size > MAX_CONTENTS {
            return Err(Flaw::Head);
        }
        let contents = LONGEST_HEAD - fields.0.len();
        Ok(Self { kind, contents, length: contents + size + CHECKSUM_BYTES })
    }
}

pub(super) fn peek_head(input: &mut Lookahead<impl Read>) -> io::Result<Option<Head>> {
    Ok(Head::parse(input.peek(LONGEST_HEAD)?).ok())
}

/// Passes over the start of a file. Gives `false` if instead the input ends after an earlier file.
pub(super) fn start_file(input: &mut Lookahead<impl Read>) -> crate::Result<bool> {
    let position = input.position();
    match input.peek(FILE_START.len())? {
        [] if position > 0 => Ok(false),
        start if start == FILE_START => Ok(input.skip(FILE_START.len() as u64).map(|()| true)?),
        [magic @ .., version] if magic == MAGIC => Err(other_version(*version)),
        [] => Err(Error::invalid("the file is empty")),
        _ if position == 0 => Err(Error::invalid("not an .hci file, or its start is damaged")),
        _ => Err(Error::invalid(format!("stray data follows the end, at byte {position}"))),
    }
}
