//! Walks a file's records in order, checks that none is missing, and finds its way after damage.

use super::fields::{Fields, malformed};
use super::page_record::PageRecord;
use super::record::{self, Chain, Probe};
use super::source::Source;
use super::{FILE_START, MAGIC, MAX_GROUP_PIXELS, newer};
use crate::codec::grid::Grid;
use crate::codec::page::ReadTile;
use crate::codec::tile::CodedTile;
use crate::{Attributes, Error, Header, Limits, Method, Region, Result};
use std::collections::VecDeque;
use std::io::Read;

/// Which pixels the caller wants.
pub(super) struct Request {
    pub(super) limits: Limits,
    pub(super) select: Box<dyn Fn(u32) -> bool + Send>,
    pub(super) region: Option<Region>,
    pub(super) headers_only: bool,
}

/// A page as it was read, not yet decoded.
pub(super) struct PackedPage {
    /// Counts on through files that were joined.
    pub(super) index: u32,
    pub(super) method: Method,
    pub(super) grid: Grid,
    pub(super) attributes: Attributes,
    pub(super) packed_bytes: u64,
    /// The part to decode; `None` if the page is not selected.
    pub(super) wanted: Option<Region>,
    pub(super) tiles: Vec<ReadTile>,
    pub(super) shares_model: bool,
    /// Whether it belongs with the page before it.
    pub(super) continues_group: bool,
    /// Whether earlier pages of its group are missing.
    pub(super) is_orphan: bool,
}

impl PackedPage {
    pub(super) fn into_header(self) -> Header {
        let Self { index, attributes, method, packed_bytes, .. } = self;
        let Grid { width, height, tile_width, tile_height } = self.grid;
        Header { index, width, height, attributes, method, tile_width, tile_height, packed_bytes }
    }
}

pub(super) enum Event {
    Page(PackedPage),
    LostPages { first: u32, count: u32 },
    Damage(Error),
}

#[derive(PartialEq)]
enum Place {
    /// At the start of the input, or after an end record.
    BetweenFiles,
    AtRecord,
    /// After damage: anything up to the next sound record is passed over.
    Searching,
    Done,
}

pub(super) struct Scanner<R> {
    source: Source<R>,
    pub(super) request: Request,
    place: Place,
    events: VecDeque<Event>,
    /// `None` once damage in this file has been reported.
    chain: Option<Chain>,
    is_end_due: bool,
    /// The next page's index in its own file, and in the whole input.
    next_in_file: u32,
    next_in_input: u32,
    group_pages: u32,
    group_pixels: u64,
    /// Bytes that were checksummed in vain.
    wasted: u64,
}

impl<R: Read> Scanner<R> {
    pub(super) fn new(source: Source<R>) -> Self {
        let select = Box::new(|_| true);
        Self {
            source,
            request: Request {
                limits: Limits::default(),
                select,
                region: None,
                headers_only: false,
            },
            place: Place::BetweenFiles,
            events: VecDeque::new(),
            chain: None,
            is_end_due: false,
            next_in_file: 0,
            next_in_input: 0,
            group_pages: 0,
            group_pixels: 0,
            wasted: 0,
        }
    }

    /// An error is final; damage is an event, after which the caller may go on.
    pub(super) fn next(&mut self) -> Option<Result<Event>> {
        while self.events.is_empty() {
            let step = match self.place {
                Place::BetweenFiles => self.start_file(),
                Place::AtRecord | Place::Searching => self.read_record(),
                Place::Done => return None,
            };
            if let Err(error) = step {
                self.place = Place::Done;
                self.events.clear();
                return Some(Err(error));
            }
        }
        self.events.pop_front().map(Ok)
    }

    fn report(&mut self, damage: Error) {
        self.chain = None;
        self.events.push_back(Event::Damage(damage));
    }

    fn start_file(&mut self) -> Result<()> {
        let position = self.source.position();
        (self.next_in_file, self.group_pages) = (0, 0);
        let damage = match self.source.peek(FILE_START.len())? {
            [] if position > 0 => {
                self.place = Place::Done;
                return Ok(());
            }
            start if start == FILE_START => {
                (self.place, self.chain) = (Place::AtRecord, Some(Chain::new()));
                return Ok(self.source.skip(FILE_START.len() as u64)?);
            }
            [magic @ .., version] if magic == MAGIC => {
                newer(format_args!("format version {version}"))
            }
            [] => Error::invalid("the file is empty"),
            _ if position == 0 => Error::invalid("not an .hci file, or its start is damaged"),
            _ => Error::invalid(format!("stray data follows the end, at byte {position}")),
        };
        self.report(damage);
        self.place = Place::Searching;
        Ok(())
    }

    fn read_record(&mut self) -> Result<()> {
        let position = self.source.position();
        let probe = record::probe(&mut self.source)?;
        let Probe::Found { kind, head, length } = probe else {
            if self.place == Place::AtRecord {
                let cause =
                    if matches!(probe, Probe::Cut) { "cut short or damaged" } else { "damaged" };
                self.report(Error::invalid(format!("the file is {cause} at byte {position}")));
            }
            if let Probe::Bad { examined } = probe {
                self.waste(examined)?;
            }
            return self.search();
        };
        self.place = Place::AtRecord;
        self.is_end_due = kind != record::END;
        let bytes = self.source.peek(length)?;
        let contents = &bytes[head..length - 4];
        if kind != record::END
            && let Some(chain) = &mut self.chain
        {
            chain.add(bytes);
        }
        let outcome = match kind {
            record::PAGE => PageRecord::read(contents, self.request.limits).and_then(|page| {
                self.source.skip(length as u64)?;
                self.read_page(page, length as u64)
            }),
            record::END => {
                read_end(contents).and_then(|(pages, chain)| self.end_file(pages, chain))
            }
            record::FIRST_OPTIONAL.. => Ok(()),
            _ => Err(newer(format_args!("record kind {kind}"))),
        };
        if self.source.position() == position {
            self.source.skip(length as u64)?;
        }
        match outcome {
            Err(damage @ Error::Invalid(_)) => {
                self.report(damage);
                self.place = Place::Searching;
                Ok(())
            }
            other => other,
        }
    }

    /// Moves to the next place where a record or a file might start.
    fn search(&mut self) -> Result<()> {
        self.place = Place::Searching;
        self.source.skip(1)?;
        loop {
            let window = self.source.peek(4096)?;
            if window.len() < FILE_START.len() {
                self.report_missing_end();
                self.place = Place::Done;
                return Ok(());
            }
            let is_start = |bytes: &[u8]| bytes.starts_with(&record::MARKER) || bytes == FILE_START;
            let Some(offset) = window.windows(FILE_START.len()).position(is_start) else {
                let passed = window.len() + 1 - FILE_START.len();
                self.source.skip(passed as u64)?;
                continue;
            };
            if window[offset..].starts_with(&FILE_START) {
                self.place = Place::BetweenFiles;
                self.report_missing_end();
            }
            return Ok(self.source.skip(offset as u64)?);
        }
    }

    fn report_missing_end(&mut self) {
        if std::mem::take(&mut self.is_end_due) {
            self.report(Error::invalid("the end of the file is missing"));
        }
    }

    /// Keeps a file full of false starts from taking quadratic time.
    fn waste(&mut self, bytes: usize) -> Result<()> {
        self.wasted += bytes as u64;
        if self.wasted > (1 << 30) + 64 * self.source.position() {
            return Err(Error::invalid("the rest of the file is too damaged to search"));
        }
        Ok(())
    }

    fn end_file(&mut self, pages: u32, chain: u32) -> Result<()> {
        self.arrive_at(pages)?;
        if self.chain.as_ref().is_some_and(|own| own.value() != chain) {
            self.report(Error::invalid("records are missing, repeated, or from another file"));
        }
        self.place = Place::BetweenFiles;
        Ok(())
    }

    /// Accounts for any pages between the one that was due and the one at `index`.
    fn arrive_at(&mut self, index: u32) -> Result<()> {
        let missing = index.saturating_sub(self.next_in_file);
        self.request.limits.check_page_count(u64::from(self.next_in_input) + u64::from(missing))?;
        if index != self.next_in_file {
            (self.chain, self.group_pages) = (None, 0);
            match missing {
                0 => self.report(Error::invalid("pages are repeated or out of order")),
                count => {
                    self.events.push_back(Event::LostPages { first: self.next_in_input, count })
                }
            }
        }
        self.next_in_input += missing;
        self.next_in_file = index;
        Ok(())
    }

    fn read_page(&mut self, record: PageRecord, record_length: u64) -> Result<()> {
        self.arrive_at(record.index)?;
        let index = self.next_in_input;
        self.request.limits.check_page_count(u64::from(index.max(record.index)) + 1)?;
        (self.next_in_input, self.next_in_file) = (index + 1, record.index + 1);

        let is_orphan = record.place_in_group != 0 && record.place_in_group != self.group_pages;
        if is_orphan && self.chain.is_some() {
            return Err(malformed());
        }
        let continues_group = record.place_in_group != 0 && !is_orphan;
        if !continues_group {
            (self.group_pages, self.group_pixels) = (0, 0);
        }
        self.group_pixels += u64::from(record.grid.width) * u64::from(record.grid.height);
        if continues_group && self.group_pixels > MAX_GROUP_PIXELS {
            return Err(Error::Limit(format!(
                "a group of pages is past the limit of {MAX_GROUP_PIXELS} pixels"
            )));
        }
        // Only pages packed with `best` can be carried on from.
        self.group_pages += u32::from(!is_orphan && record.method == Method::Best);

        let wanted =
            (self.request.select)(index).then(|| self.clip(record.grid, index)).transpose()?;
        let needed = match wanted {
            _ if self.request.headers_only => None,
            // A later page may be wanted, and then needs this one's glyphs.
            _ if record.shares_model() => Some(record.grid.page()),
            wanted => wanted,
        };
        let page = PackedPage {
            index,
            tiles: self.read_tiles(&record, needed)?,
            packed_bytes: record_length + record.data_length(),
            shares_model: record.shares_model(),
            method: record.method,
            grid: record.grid,
            attributes: record.attributes,
            wanted,
            continues_group,
            is_orphan,
        };
        self.events.push_back(Event::Page(page));
        Ok(())
    }

    fn clip(&self, grid: Grid, index: u32) -> Result<Region> {
        let Region { x, y, width, height } = self.request.region.unwrap_or(grid.page());
        let (width, height) =
            (width.min(grid.width.saturating_sub(x)), height.min(grid.height.saturating_sub(y)));
        if width == 0 || height == 0 {
            return Err(Error::Usage(format!(
                "the region holds no pixel of page {}, which is {}x{}",
                index + 1,
                grid.width,
                grid.height
            )));
        }
        Ok(Region { x, y, width, height })
    }

    /// Reads the data of the tiles under `region`, and passes over the rest.
    fn read_tiles(&mut self, record: &PageRecord, region: Option<Region>) -> Result<Vec<ReadTile>> {
        let Some(region) = region else {
            self.source.skip(record.data_length())?;
            return Ok(Vec::new());
        };
        let mut needed = record.grid.tiles_under(region).into_iter().flatten().peekable();
        let mut tiles = Vec::with_capacity(record.tiles.len());
        // Bytes may have been lost, and then the next record lies among those that look like bad
        // tiles. So the source stays at the first bad tile, and later ones are only looked at.
        let mut offset = 0;
        for (index, entry) in record.tiles.iter().enumerate() {
            let length = entry.length as usize;
            let mut tile = Err("not read");
            if needed.next_if_eq(&index).is_some() {
                let data = self.source.peek(offset + length)?.get(offset..).unwrap_or_default();
                tile = if data.len() < length {
                    Err("the file ends before it does")
                } else if crc32fast::hash(data) == entry.data_crc {
                    Ok(CodedTile {
                        form: entry.form,
                        data: data.to_vec(),
                        pixel_hash: entry.pixel_hash,
                    })
                } else {
                    Err("the data does not match its checksum")
                };
                if tile.is_err() {
                    let examined = data.len();
                    self.waste(examined)?;
                    self.place = Place::Searching;
                }
            }
            offset += length;
            if self.place == Place::AtRecord || tile.is_ok() && length > 0 {
                self.source.skip(std::mem::take(&mut offset) as u64)?;
            }
            tiles.push(tile);
        }
        // The last tile with data was sound, so no bytes were lost after all.
        if offset == 0 {
            self.place = Place::AtRecord;
        }
        Ok(tiles)
    }
}

/// The page count and the chain's value.
fn read_end(contents: &[u8]) -> Result<(u32, u32)> {
    let mut fields = Fields(contents);
    let end = (fields.number()?, fields.word()?);
    fields.finish().map(|()| end)
}
