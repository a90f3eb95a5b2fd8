//! Walks a file's records like the ordinary scanner, but after damage searches for the next marker
//! and takes the first record whose checksum holds. The pages' indices then tell what was lost.

use super::finding::Finding;
use super::remains::Remains;
use crate::container::fields::malformed;
use crate::container::lookahead::Lookahead;
use crate::container::numbering::{Jump, Membership, Numbering};
use crate::container::packed_page::{PackedPage, TileAhead};
use crate::container::page_record::PageRecord;
use crate::container::record::{self, Chain, Flaw};
use crate::container::record_kinds::Record;
use crate::container::request::Request;
use crate::container::version::FILE_START;
use crate::{Error, Result};
use std::collections::VecDeque;
use std::io::Read;
use std::ops::Range;

/// Bytes searched for a marker at a time.
const WINDOW: usize = 4096;
/// A file full of false starts could take quadratic time. So the bytes checksummed in vain are
/// bounded, by about a second's worth and so many for each byte passed.
const FREE_WASTE: u64 = 1 << 30;
const WASTE_A_BYTE: u64 = 64;

/// What comes between pages.
pub(super) enum Interruption {
    Jump(Jump),
    Damage(Error),
    /// Not the file's damage, or too much of it to go on.
    Failure(Error),
}

impl Interruption {
    pub(super) fn into_finding<P>(self) -> Result<Finding<P>> {
        match self {
            Self::Jump(Jump::Over { first, count }) => Ok(Finding::LostPages { first, count }),
            Self::Jump(back) => Ok(Finding::Damage(back.into())),
            Self::Damage(error) => Ok(Finding::Damage(error)),
            Self::Failure(error) => Err(error),
        }
    }
}

/// A sound record that is not a page's, by where it lies.
pub(super) struct Sighting {
    pub kind: u8,
    pub bytes: Range<u64>,
    pub contents: Range<u64>,
    /// The index that the next page would have.
    pub pages: u32,
}

#[derive(PartialEq)]
enum State {
    /// At the start of the input, or after an end record.
    BetweenFiles,
    AtRecord,
    /// After damage: anything up to the next sound record is passed over.
    Searching,
    Done,
}

pub(super) struct Searcher<R> {
    input: Lookahead<R>,
    request: Request,
    numbering: Numbering,
    state: State,
    found: VecDeque<std::result::Result<Remains, Interruption>>,
    /// `None` once damage in this file has been reported.
    chain: Option<Chain>,
    is_end_due: bool,
    /// Bytes that were checksummed in vain.
    wasted: u64,
    /// `None` unless they are wanted.
    sightings: Option<Vec<Sighting>>,
}

impl<R: Read> Iterator for Searcher<R> {
    type Item = std::result::Result<Remains, Interruption>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.found.is_empty() {
            let step = match self.state {
                State::BetweenFiles => self.start_file(),
                State::AtRecord | State::Searching => self.read_record(),
                State::Done => return None,
            };
            if let Err(error) = step {
                self.state = State::Done;
                self.found = [Err(Interruption::Failure(error))].into();
            }
        }
        self.found.pop_front()
    }
}

impl<R: Read> Searcher<R> {
    pub(super) fn new(input: Lookahead<R>, request: Request) -> Self {
        Self {
            input,
            request,
            numbering: Numbering::default(),
            state: State::BetweenFiles,
            found: VecDeque::new(),
            chain: None,
            is_end_due: false,
            wasted: 0,
            sightings: None,
        }
    }

    pub(super) fn noting_records(self) -> Self {
        Self { sightings: Some(Vec::new()), ..self }
    }

    /// The records that came before the last item.
    pub(super) fn take_sightings(&mut self) -> Vec<Sighting> {
        self.sightings.as_mut().map(std::mem::take).unwrap_or_default()
    }

    fn report(&mut self, loss: Interruption) {
        self.chain = None;
        self.found.push_back(Err(loss));
    }

    fn lose_the_way(&mut self, damage: Error) {
        self.report(Interruption::Damage(damage));
        self.state = State::Searching;
    }

    fn start_file(&mut self) -> Result<()> {
        self.numbering.start_file();
        match record::start_file(&mut self.input) {
            Ok(true) => {
                self.state = State::AtRecord;
                self.chain = Some(Chain::new());
            }
            Ok(false) => self.state = State::Done,
            Err(error @ Error::Io(_)) => return Err(error),
            // An unknown version too may be a damaged byte.
            Err(damage) => self.lose_the_way(damage),
        }
        Ok(())
    }

    fn read_record(&mut self) -> Result<()> {
        let frame = match record::peek(&mut self.input)? {
            record::Found::Record(frame) => frame,
            record::Found::Flaw(flaw) => return self.pass_flaw(flaw),
        };
        self.state = State::AtRecord;
        self.is_end_due = frame.kind != record::END;
        if self.is_end_due
            && let Some(chain) = &mut self.chain
        {
            chain.add(frame.bytes);
        }
        let record = Record::parse(&frame, self.request.limits);
        let length = frame.bytes.len() as u64;
        let kind = frame.kind;
        let contents_length = frame.contents.len() as u64;
        self.input.skip(length)?;
        let end = self.input.position();
        let outcome = record.and_then(|record| match record {
            Record::Page(page) => self.read_page(page, length),
            Record::End { pages, chain } => self.end_file(pages, chain),
            Record::Optional => Ok(()),
        });
        if let Some(sightings) = self.sightings.as_mut().filter(|_| kind != record::PAGE) {
            let contents_end = end - record::CHECKSUM_BYTES as u64;
            sightings.push(Sighting {
                kind,
                bytes: end - length..end,
                contents: contents_end - contents_length..contents_end,
                pages: self.numbering.next_index(),
            });
        }
        match outcome {
            Err(damage @ Error::Invalid(_)) => self.lose_the_way(damage),
            other => other?,
        }
        Ok(())
    }

    /// Moves on from what is no record to the next place where a record or a file might start.
    fn pass_flaw(&mut self, flaw: Flaw) -> Result<()> {
        if self.state == State::AtRecord {
            self.lose_the_way(flaw.at(self.input.position()));
        }
        if let (Flaw::Checksum, Some(head)) = (flaw, record::peek_head(&mut self.input)?) {
            self.waste(head.length)?;
            // The records of an `.hci` that a recipe carries are not this file's own.
            let is_start = |bytes: &[u8]| bytes == FILE_START;
            let bytes = self.input.peek(head.length)?;
            if head.kind == record::RECIPE && bytes.windows(FILE_START.len()).any(is_start) {
                return Ok(self.input.skip(head.length as u64)?);
            }
        }
        self.input.skip(1)?;
        loop {
            let window = self.input.peek(WINDOW)?;
            if window.len() < FILE_START.len() {
                self.report_missing_end();
                self.state = State::Done;
                return Ok(());
            }
            let is_start = |bytes: &[u8]| bytes.starts_with(&record::MARKER) || bytes == FILE_START;
            let Some(offset) = window.windows(FILE_START.len()).position(is_start) else {
                let passed = window.len() + 1 - FILE_START.len();
                self.input.skip(passed as u64)?;
                continue;
            };
            if window[offset..].starts_with(&FILE_START) {
                self.state = State::BetweenFiles;
                self.report_missing_end();
            }
            return Ok(self.input.skip(offset as u64)?);
        }
    }

    fn report_missing_end(&mut self) {
        if std::mem::take(&mut self.is_end_due) {
            self.report(Interruption::Damage(Error::invalid("the end of the file is missing")));
        }
    }

    fn waste(&mut self, bytes: usize) -> Result<()> {
        self.wasted += bytes as u64;
        if self.wasted > FREE_WASTE + WASTE_A_BYTE * self.input.position() {
            return Err(Error::invalid("the rest of the file is too damaged to search"));
        }
        Ok(())
    }

    fn end_file(&mut self, pages: u32, stated: u32) -> Result<()> {
        self.arrive_at(pages)?;
        if let Some(Err(damage)) = self.chain.as_ref().map(|chain| chain.check(stated)) {
            self.report(Interruption::Damage(damage));
        }
        self.state = State::BetweenFiles;
        Ok(())
    }

    fn arrive_at(&mut self, index: u32) -> Result<()> {
        if let Some(jump) = self.numbering.arrive_at(index, self.request.limits)? {
            self.report(Interruption::Jump(jump));
        }
        Ok(())
    }

    fn read_page(&mut self, record: PageRecord, record_length: u64) -> Result<()> {
        self.arrive_at(record.index)?;
        let (index, membership) = self.numbering.count(&record, self.request.limits)?;
        if membership == Membership::Orphan && self.chain.is_some() {
            return Err(malformed());
        }
        let start = self.input.position() - record_length;
        let bytes = start..start + record_length + record.data_length();
        let (page, tiles) =
            PackedPage::begin(record, record_length, (index, membership), &self.request)?;
        let mut remains = Remains { page, lost: Vec::new(), bytes };
        self.read_tiles(tiles, &mut remains)?;
        self.found.push_back(Ok(remains));
        Ok(())
    }

    /// Bytes may have been lost, and then the next record lies among those that look like bad
    /// tiles. So the input stays at a bad tile, and later ones are only looked at, until one is
    /// found where it should be.
    fn read_tiles(
        &mut self,
        tiles: impl Iterator<Item = TileAhead>,
        remains: &mut Remains,
    ) -> Result<()> {
        let mut offset = 0_usize;
        for tile in tiles {
            let end = offset.saturating_add(tile.entry.length as usize);
            if tile.is_needed || self.request.checks_every_tile {
                let data = self.input.peek(end)?.get(offset..).unwrap_or_default();
                if let Some(flaw) = tile.flaw(data) {
                    remains.lose(tile.index, flaw);
                    self.state = State::Searching;
                    let examined = data.len();
                    self.waste(examined)?;
                } else {
                    if tile.is_needed {
                        remains.page.add_tile(&tile, data);
                    }
                    if !data.is_empty() {
                        self.state = State::AtRecord;
                    }
                }
            }
            offset = end;
            if self.state == State::AtRecord {
                self.input.skip(std::mem::take(&mut offset) as u64)?;
            }
        }
        Ok(())
    }
}
