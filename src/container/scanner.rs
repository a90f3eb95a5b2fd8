//! Walks a file's records in order, and stops at the first that is damaged, missing or misplaced.

use super::fields::malformed;
use super::lookahead::Lookahead;
use super::numbering::{Membership, Numbering};
use super::packed_page::PackedPage;
use super::page_record::PageRecord;
use super::record::{self, Chain, Frame};
use super::record_kinds::Record;
use super::request::Request;
use crate::Result;
use std::io::Read;

/// Is shown each record, with its position.
pub(super) type Watch = Box<dyn FnMut(&Frame<'_>, &Record, u64) -> Result<()> + Send>;

/// Gives every page, wanted or not, and nothing after an error.
pub(super) struct Scanner<R> {
    pub(super) input: Lookahead<R>,
    pub(super) request: Request,
    pub(super) watch: Option<Watch>,
    numbering: Numbering,
    /// `None` between files.
    chain: Option<Chain>,
    is_done: bool,
}

impl<R: Read> Scanner<R> {
    pub(super) fn new(input: Lookahead<R>) -> Self {
        Self {
            input,
            request: Request::default(),
            watch: None,
            numbering: Numbering::default(),
            chain: None,
            is_done: false,
        }
    }

    fn next_page(&mut self) -> Result<Option<PackedPage>> {
        loop {
            let mut chain = match self.chain.take() {
                Some(chain) => chain,
                None if record::start_file(&mut self.input)? => Chain::new(),
                None => return Ok(None),
            };
            let position = self.input.position();
            let frame = record::peek(&mut self.input)?.or_damage_at(position)?;
            let record = Record::parse(&frame, self.request.limits)?;
            let length = frame.bytes.len() as u64;
            if let Some(watch) = &mut self.watch {
                watch(&frame, &record, position)?;
            }
            if frame.kind != record::END {
                chain.add(frame.bytes);
            }
            self.input.skip(length)?;
            match record {
                Record::Page(page) => {
                    self.chain = Some(chain);
                    return self.read_page(page, length).map(Some);
                }
                Record::End { pages, chain: stated } => {
                    self.expect_index(pages)?;
                    chain.check(stated)?;
                    self.numbering.start_file();
                }
                Record::Optional => self.chain = Some(chain),
            }
        }
    }

    fn expect_index(&mut self, index: u32) -> Result<()> {
        let jump = self.numbering.arrive_at(index, self.request.limits)?;
        jump.map_or(Ok(()), |jump| Err(jump.into()))
    }

    /// Reads the data of the tiles that are needed, and passes over the rest.
    fn read_page(&mut self, record: PageRecord, record_length: u64) -> Result<PackedPage> {
        self.expect_index(record.index)?;
        let (index, membership) = self.numbering.count(&record, self.request.limits)?;
        if membership == Membership::Orphan {
            return Err(malformed());
        }
        let (mut page, tiles) =
            PackedPage::begin(record, record_length, (index, membership), &self.request)?;
        for tile in tiles {
            if tile.is_needed {
                let data = self.input.peek(tile.entry.length as usize)?;
                // A page that is read only for its model may turn out not to be needed.
                // If it is, the checksum of its pixels still guards it.
                if page.wanted.is_some()
                    && let Some(flaw) = tile.flaw(data)
                {
                    return Err(page.damage(tile.index, flaw));
                }
                page.add_tile(&tile, data);
            }
            self.input.skip(tile.entry.length.into())?;
        }
        Ok(page)
    }
}

impl<R: Read> Iterator for Scanner<R> {
    type Item = Result<PackedPage>;

    fn next(&mut self) -> Option<Result<PackedPage>> {
        if self.is_done {
            return None;
        }
        let page = self.next_page().transpose();
        self.is_done = !matches!(page, Some(Ok(_)));
        page
    }
}
