//! Goes through a file's spans in order, and finds fixes for those that fail.

use super::draft::{Doubt, Draft};
use super::kinship;
use super::records::{self, HurtRecord};
use super::span::{Copies, Fix};
use super::tiles::{self, Choices};
use crate::base::shared_input::SharedInput;
use crate::container::fields::malformed;
use crate::container::page_record::PageRecord;
use crate::container::record::{CHECKSUM_BYTES, Chain, EXACT_ORIGIN, Frame, MARKER, ORIGIN, PAGE};
use crate::container::record_kinds::Record;
use crate::container::version::{FILE_START, MAGIC, newer};
use crate::{Error, Limits, Result};
use std::collections::BTreeMap;

/// Fails if some span has no fix. `copy` may be empty.
pub(crate) fn draft<'a>(
    file: &SharedInput<'a>,
    copy: &SharedInput<'a>,
    limits: Limits,
) -> Result<Draft<'a>> {
    let copies = Copies::new(file.clone(), copy.clone());
    let mut walk = Walk {
        copies: &copies,
        limits,
        position: 0,
        pages: 0,
        doubts: Vec::new(),
        choices: BTreeMap::new(),
        first_summed_afresh: None,
        is_disputed: false,
        has_own_ends: true,
    };
    walk.joined_files()?;
    let Walk { position: length, doubts, choices, is_disputed, has_own_ends, .. } = walk;
    let mut draft =
        Draft { file: file.clone(), copy: copy.clone(), doubts, length, position: 0, has_own_ends };
    if !has_own_ends {
        if is_disputed {
            return Err(kinship::stranger());
        }
        kinship::check(&copies, &draft)?;
    }
    tiles::choose(&mut draft, &choices, limits)?;
    Ok(draft)
}

struct Walk<'a, 'b> {
    copies: &'b Copies<'a>,
    limits: Limits,
    position: u64,
    /// Counts on through files that were joined.
    pages: u32,
    doubts: Vec<Doubt>,
    /// By the page's index.
    choices: BTreeMap<u32, Choices>,
    /// Where a record was given a new checksum. If the walk then fails, that is the likely cause.
    first_summed_afresh: Option<u64>,
    /// A record was taken from the copy, though the file's own bytes point to another.
    is_disputed: bool,
    /// The file itself has confirmed every chain so far.
    has_own_ends: bool,
}

impl Walk<'_, '_> {
    fn joined_files(&mut self) -> Result<()> {
        let length = self.copies.file.length();
        loop {
            self.one_file()?;
            // A file that was cut goes on for as long as its copy does.
            if self.position == length || self.position == self.copies.length() {
                return Ok(());
            } else if self.is_rest_stray()? {
                // The copy has nothing there, and that is what is taken from it.
                let nothing = self.position..self.position;
                let fix = Fix { borrowed: vec![nothing], written: None };
                self.doubts.push(Doubt::new(self.position..length, vec![fix]));
                return Ok(());
            }
        }
    }

    /// Whether the copy ends here, and what follows in the file has no trace of a joined one.
    fn is_rest_stray(&self) -> Result<bool> {
        let rest = self.position..self.copies.file.length();
        Ok(self.has_own_ends
            && self.position == self.copies.copy.length()
            && self.copies.own(self.position, MAGIC.len())? != MAGIC
            && !kinship::has_record(self.copies, rest, |_, _| Ok(true))?)
    }

    fn one_file(&mut self) -> Result<()> {
        let first = self.position;
        let start = self.copies.own(first, FILE_START.len())?;
        self.position += FILE_START.len() as u64;
        if start != FILE_START {
            // The chain covers these bytes, so it tells a damaged version from a newer one.
            self.doubts
                .push(Doubt::new(first..self.position, vec![Fix::writing(first, &FILE_START)]));
        }
        self.records().map_err(|error| match (&start[..], error) {
            ([magic @ .., version], Error::Invalid(_)) if magic == MAGIC && start != FILE_START => {
                newer(format_args!("format version {version}"))
            }
            (_, error) => error,
        })
    }

    /// Goes up to the end record, and past it.
    fn records(&mut self) -> Result<()> {
        let first_page = self.pages;
        let mut chain = Chain::new();
        loop {
            let start = self.position;
            let bytes = match records::sound(self.copies, start)? {
                Some(bytes) => bytes,
                None if self.mend_end(&chain.end_record(self.pages - first_page))? => return Ok(()),
                None => self.mend_record()?,
            };
            self.position += bytes.len() as u64;
            let frame = Frame::unchecked(&bytes).ok_or_else(malformed)?;
            match Record::parse(&frame, self.limits)? {
                Record::Page(page) => self.page(&page)?,
                Record::End { chain: stated, .. } => return self.end(&chain, stated, &bytes),
                Record::Optional => {}
            }
            chain.add(&bytes);
        }
    }

    /// All of an end record is known beforehand, so either of its two sums is enough to confirm it.
    fn mend_end(&mut self, expected: &[u8]) -> Result<bool> {
        let found = self.copies.own(self.position, expected.len())?;
        let mut sums = found.rchunks(CHECKSUM_BYTES).zip(expected.rchunks(CHECKSUM_BYTES)).take(2);
        let is_end = found.len() == expected.len() && sums.any(|(found, right)| found == right);
        if is_end {
            let start = self.position;
            self.position += expected.len() as u64;
            self.doubts.push(Doubt::new(start..self.position, vec![Fix::writing(start, expected)]));
        }
        Ok(is_end)
    }

    fn end(&mut self, chain: &Chain, stated: u32, record: &[u8]) -> Result<()> {
        if let Err(error) = chain.check(stated) {
            let borrows = self.doubts.iter().any(|doubt| !doubt.fix().borrowed.is_empty());
            return Err(match self.first_summed_afresh {
                Some(position) => self.too_wide(position),
                None if borrows => kinship::stranger(),
                None => error,
            });
        }
        // A longer version of the file goes on here with another source or page.
        let found = self.copies.own(self.position - record.len() as u64, MARKER.len() + 1)?;
        self.is_disputed |=
            matches!(found.strip_prefix(&MARKER), Some([PAGE | EXACT_ORIGIN | ORIGIN]));
        // If bytes were dropped on the way, the record comes early.
        let end = self.position.min(self.copies.file.length());
        let start = end.saturating_sub(record.len() as u64);
        self.has_own_ends &= self.copies.own(start, record.len())? == record;
        Ok(())
    }

    fn mend_record(&mut self) -> Result<Vec<u8>> {
        let hurt = HurtRecord { copies: self.copies, start: self.position, page: self.pages };
        let doubt = if let Some(merged) = hurt.merge()? {
            self.is_disputed |= self.is_disputed_by_file(&merged)?;
            merged
        } else if let Some(corrected) = hurt.correct()? {
            corrected
        } else {
            self.first_summed_afresh.get_or_insert(self.position);
            hurt.sum_afresh()?.ok_or_else(|| self.too_wide(self.position))?
        };
        let bytes = self.mended(&doubt)?;
        self.doubts.push(doubt);
        Ok(bytes)
    }

    /// Whether the file alone would make another record of it, and with another checksum.
    fn is_disputed_by_file(&self, merged: &Doubt) -> Result<bool> {
        let alone = self.copies.without_copy()?;
        let hurt = HurtRecord { copies: &alone, start: self.position, page: self.pages };
        let own = hurt.correct()?.filter(|own| own.proof == super::Proof::Reading);
        let Some(own) = own else { return Ok(false) };
        Ok(self.mended(&own)?.last_chunk::<CHECKSUM_BYTES>() != self.mended(merged)?.last_chunk())
    }

    fn mended(&self, doubt: &Doubt) -> Result<Vec<u8>> {
        let length = (doubt.range.end - doubt.range.start) as usize;
        let mut bytes = self.copies.own(doubt.range.start, length)?;
        bytes.resize(length, 0);
        doubt.fix().apply(doubt.range.start, &mut bytes, &self.copies.copy)?;
        Ok(bytes)
    }

    fn page(&mut self, page: &PageRecord) -> Result<()> {
        self.limits.check_page_count(u64::from(self.pages) + 1)?;
        let tiles = page.tiles.iter().copied().enumerate();
        let layers =
            page.layers.iter().map(|&(section, entry)| (page.tiles.len() + section, entry));
        for (index, entry) in tiles.chain(layers).filter(|(_, entry)| entry.length > 0) {
            if !tiles::is_sound(self.copies, self.position, entry)? {
                let doubt = tiles::mend(self.copies, self.position, entry)?;
                let doubt = doubt.ok_or_else(|| self.too_wide(self.position))?;
                if doubt.fixes.len() > 1 {
                    let choices = Choices { grid: page.grid, doubts: BTreeMap::new() };
                    let choices = self.choices.entry(self.pages).or_insert(choices);
                    choices.doubts.insert(index, self.doubts.len());
                }
                self.doubts.push(doubt);
            }
            self.position += u64::from(entry.length);
        }
        self.pages += 1;
        Ok(())
    }

    fn too_wide(&self, position: u64) -> Error {
        let position = self.first_summed_afresh.map_or(position, |first| first.min(position));
        Error::invalid(match self.copies.copy.length() {
            0 => format!("too much is wrong or missing after byte {position}"),
            _ => format!("too much is wrong or missing after byte {position}, in the copy too"),
        })
    }
}
