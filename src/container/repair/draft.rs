//! A file as it would be with its fixes, which can be read before anything is written.

use super::odds::Proof;
use super::span::Fix;
use crate::base::shared_input::{SharedInput, sought};
use crate::{Limits, Reader, Result};
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

/// A span that fails its checksum, and the fixes that would make it pass.
pub(super) struct Doubt {
    pub range: Range<u64>,
    /// At least one, and the likeliest first.
    pub fixes: Vec<Fix>,
    pub chosen: usize,
    pub proof: Proof,
}

impl Doubt {
    pub fn new(range: Range<u64>, fixes: Vec<Fix>) -> Self {
        Self { range, fixes, chosen: 0, proof: Proof::Reading }
    }

    pub fn fix(&self) -> &Fix {
        &self.fixes[self.chosen]
    }
}

/// Reading it gives the file with the chosen fixes.
pub(crate) struct Draft<'a> {
    pub(super) file: SharedInput<'a>,
    pub(super) copy: SharedInput<'a>,
    /// In the file's order. They cover whatever lies past its end.
    pub(super) doubts: Vec<Doubt>,
    pub(super) length: u64,
    pub(super) position: u64,
    /// If not, the end came from the copy, which may be of another version of the file.
    pub(crate) has_own_ends: bool,
}

impl Draft<'_> {
    /// The spans that have a fix, with what must confirm it.
    pub(crate) fn hurt_spans(&self) -> impl Iterator<Item = (Range<u64>, &Proof)> {
        self.doubts.iter().map(|doubt| (doubt.range.clone(), &doubt.proof))
    }

    /// Whether any bytes come from the copy.
    pub(crate) fn borrows(&self) -> bool {
        self.doubts.iter().any(|doubt| !doubt.fix().borrowed.is_empty())
    }

    /// Decodes every tile, and checks the chain.
    pub(crate) fn check_pages(&mut self, limits: Limits) -> Result<()> {
        self.rewind()?;
        Reader::seekable(self).limits(limits).check(drop).map(drop)
    }

    /// Moves on to the next combination of the fixes for the sections in `range`, if there is one.
    pub(crate) fn try_other_sections(&mut self, range: Range<u64>) -> bool {
        let is_section = |&index: &usize| self.doubts[index].proof == Proof::Source;
        let sections: Vec<usize> = self.doubts_within(range).filter(is_section).collect();
        self.try_others(&sections)
    }

    /// Counts on through the combinations of these doubts' fixes, as an odometer does.
    pub(super) fn try_others(&mut self, doubts: &[usize]) -> bool {
        doubts.iter().any(|&index| {
            let doubt = &mut self.doubts[index];
            doubt.chosen = (doubt.chosen + 1) % doubt.fixes.len();
            doubt.chosen > 0
        })
    }

    fn doubts_within(&self, range: Range<u64>) -> Range<usize> {
        self.doubts.partition_point(|doubt| doubt.range.end <= range.start)
            ..self.doubts.partition_point(|doubt| doubt.range.start < range.end)
    }

    pub(super) fn read_at(&self, start: u64, bytes: &mut [u8]) -> io::Result<()> {
        let own = self.file.length().saturating_sub(start).min(bytes.len() as u64);
        self.file.read_at(start, &mut bytes[..own as usize])?;
        let mut doubts = self.doubts_within(start..start + bytes.len() as u64);
        doubts.try_for_each(|index| self.doubts[index].fix().apply(start, bytes, &self.copy))
    }
}

impl Read for Draft<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.length.saturating_sub(self.position).min(buffer.len() as u64);
        self.read_at(self.position, &mut buffer[..count as usize])?;
        self.position += count;
        Ok(count as usize)
    }
}

impl Seek for Draft<'_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.position = sought(target, self.position, self.length)?;
        Ok(self.position)
    }
}
