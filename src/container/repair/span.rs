//! A span as the file has it and as its copy does, and the fixes that the two suggest.

use super::syndrome::{Burst, bursts};
use crate::base::shared_input::SharedInput;
use crate::{Error, Result};
use std::cell::Cell;
use std::cmp::Reverse;
use std::io;
use std::ops::Range;
use std::rc::Rc;

/// Where the two differ is cut into at most so many parts, and every choice of them is tried.
const MOST_PARTS: usize = 12;
/// Damage often ends with a sector. So the edge of one of these sizes is as good a place for a cut
/// as so many bytes that agree.
const SECTOR_EDGES: [(u64, usize); 2] = [(4096, 64), (512, 8)];
/// False lengths could make a search quadratic. So the bytes that it reads are bounded, by about a
/// second's worth and so many for each byte of the file.
const FREE_BYTES: u64 = 1 << 30;
const BYTES_A_BYTE: u64 = 64;

/// The damaged file and its copy, which is empty if there is none.
pub(super) struct Copies<'a> {
    pub file: SharedInput<'a>,
    pub copy: SharedInput<'a>,
    bytes_read: Rc<Cell<u64>>,
}

impl<'a> Copies<'a> {
    pub fn new(file: SharedInput<'a>, copy: SharedInput<'a>) -> Self {
        Self { file, copy, bytes_read: Rc::default() }
    }

    pub fn without_copy(&self) -> io::Result<Self> {
        let copy = SharedInput::new(io::empty())?;
        Ok(Self { file: self.file.clone(), copy, bytes_read: self.bytes_read.clone() })
    }

    /// The length of the longer one.
    pub fn length(&self) -> u64 {
        self.file.length().max(self.copy.length())
    }

    /// So many of the file's bytes, or as many as it has.
    pub fn own(&self, start: u64, length: usize) -> Result<Vec<u8>> {
        self.read(&self.file, start, length)
    }

    pub fn other(&self, start: u64, length: usize) -> Result<Vec<u8>> {
        self.read(&self.copy, start, length)
    }

    /// `None` if neither is long enough to hold it.
    pub fn span(&self, start: u64, length: usize) -> Result<Option<Span>> {
        if start + length as u64 > self.length() {
            return Ok(None);
        }
        let mut own = self.own(start, length)?;
        let mut other = self.other(start, length)?;
        let own_length = own.len();
        own.extend_from_slice(other.get(own_length..).unwrap_or_default());
        other.extend_from_slice(&own[other.len()..]);
        Ok(Some(Span { start, own, other, own_length }))
    }

    fn read(&self, input: &SharedInput, start: u64, length: usize) -> Result<Vec<u8>> {
        let end = input.length().min(start + length as u64);
        let mut bytes = Vec::new();
        input.append(start.min(end)..end, &mut bytes)?;
        self.bytes_read.update(|total| total + bytes.len() as u64);
        if self.bytes_read.get() > FREE_BYTES + BYTES_A_BYTE * self.length() {
            return Err(Error::invalid("the file is too damaged to search"));
        }
        Ok(bytes)
    }
}

/// What to put in place of some of the file's bytes. Positions count from the start of the file.
#[derive(Clone, Default)]
pub(super) struct Fix {
    /// Taken from the same places in the copy.
    pub borrowed: Vec<Range<u64>>,
    /// Put in after that, at this position.
    pub written: Option<(u64, Vec<u8>)>,
}

impl Fix {
    pub fn writing(position: u64, bytes: &[u8]) -> Self {
        Self { borrowed: Vec::new(), written: Some((position, bytes.to_vec())) }
    }

    /// Changes `bytes`, which are the file's from `start` on.
    pub fn apply(&self, start: u64, bytes: &mut [u8], copy: &SharedInput) -> io::Result<()> {
        let end = start + bytes.len() as u64;
        for range in &self.borrowed {
            let shared = range.start.max(start)..range.end.min(end);
            if !shared.is_empty() {
                let place = (shared.start - start) as usize..(shared.end - start) as usize;
                copy.read_at(shared.start, &mut bytes[place])?;
            }
        }
        if let Some((first, new)) = &self.written {
            for (position, &byte) in (*first..).zip(new).filter(|(at, _)| (start..end).contains(at))
            {
                bytes[(position - start) as usize] = byte;
            }
        }
        Ok(())
    }
}

/// Where one of the two is cut short, its version goes on with the other's bytes.
pub(super) struct Span {
    pub start: u64,
    pub own: Vec<u8>,
    other: Vec<u8>,
    /// How many of its bytes the file really has.
    own_length: usize,
}

impl Span {
    pub fn range(&self) -> Range<u64> {
        self.start..self.start + self.own.len() as u64
    }

    /// The fix that takes these parts from the copy, and whatever the file lacks.
    fn borrowing(&self, parts: impl Iterator<Item = Range<usize>>) -> Fix {
        let parts = parts.chain(Some(self.own_length..self.own.len())).filter(|p| !p.is_empty());
        let placed = parts.map(|part| self.start + part.start as u64..self.start + part.end as u64);
        Fix { borrowed: placed.collect(), written: None }
    }

    /// From the first byte in which the two differ to the last.
    fn differing(&self) -> Option<Range<usize>> {
        let pairs = || self.own.iter().zip(&self.other);
        Some(pairs().position(|(a, b)| a != b)?..pairs().rposition(|(a, b)| a != b)? + 1)
    }

    /// The fix that gives the span this checksum by taking some or all of it from the copy.
    pub fn merged(&self, checksum: u32) -> Option<Fix> {
        if crc32fast::hash(&self.other) == checksum {
            return Some(self.borrowing(self.differing().into_iter()));
        }
        let parts = self.parts();
        let own_checksum = crc32fast::hash(&self.own);
        // A checksum is linear, so each part changes it in the same way whatever else is taken.
        let mut sums = vec![own_checksum];
        for part in &parts {
            let mut hasher = crc32fast::Hasher::new();
            hasher.update(&self.own[..part.start]);
            hasher.update(&self.other[part.clone()]);
            hasher.update(&self.own[part.end..]);
            let change = hasher.finalize() ^ own_checksum;
            sums.extend(sums.clone().into_iter().map(|sum| sum ^ change));
        }
        let choice = sums.iter().position(|&sum| sum == checksum)?;
        let chosen = parts.into_iter().enumerate().filter(|(index, _)| choice >> index & 1 == 1);
        Some(self.borrowing(chosen.map(|(_, part)| part)))
    }

    /// Cuts what differs at the places where one copy's damage most likely gives way to the other's.
    fn parts(&self) -> Vec<Range<usize>> {
        let Some(whole) = self.differing() else { return Vec::new() };
        let mut cuts = Vec::new();
        let mut last = whole.start;
        for offset in whole.clone().skip(1).filter(|&at| self.own[at] != self.other[at]) {
            let sector = |at: usize, size: u64| (self.start + at as u64) / size;
            let edge = SECTOR_EDGES.iter().find(|e| sector(last, e.0) != sector(offset, e.0));
            let merit = offset - last + edge.map_or(0, |(_, worth)| *worth);
            let place = cuts.partition_point(|&(other, _)| other <= Reverse(merit));
            cuts.insert(place, (Reverse(merit), offset));
            cuts.truncate(MOST_PARTS - 1);
            last = offset;
        }
        let mut edges: Vec<usize> = cuts.into_iter().map(|(_, offset)| offset).collect();
        edges.extend([whole.start, whole.end]);
        edges.sort_unstable();
        edges.array_windows().map(|&[start, end]| start..end).collect()
    }

    /// The fixes that give the span this checksum by changing a burst in the file's version or in
    /// the copy's. Only the narrowest are given, since wider ones then nearly always fit by accident.
    pub fn corrections(&self, checksum: u32, widest: usize) -> Vec<Correction<'_>> {
        let mut versions = vec![(&self.own, None)];
        versions.extend(self.differing().map(|differing| (&self.other, Some(differing))));
        let mut found = Vec::new();
        for (hurt, borrowed) in versions {
            for burst in bursts(hurt, checksum, widest) {
                let written = Some((self.start + burst.offset as u64, burst.corrected(hurt)));
                let fix = Fix { written, ..self.borrowing(borrowed.clone().into_iter()) };
                found.push(Correction { fix, burst, hurt });
            }
        }
        let narrowest = found.iter().map(|correction| correction.burst.width()).min();
        found.retain(|correction| Some(correction.burst.width()) == narrowest);
        found
    }
}

pub(super) struct Correction<'a> {
    pub fix: Fix,
    pub burst: Burst,
    /// The version that has the burst.
    pub hurt: &'a [u8],
}
