//! Finds a file's sources from its records alone: their labels, pages, recipes and places.

use super::fields::malformed;
use super::file_fields::{follows, is_of_file, number_in_source};
use super::hurt::Hurt;
use super::origin::{Label, Recipe};
use super::page_record::PageRecord;
use super::record::{self, Frame};
use super::record_kinds::Record;
use crate::base::parallel::lock;
use crate::{Error, Limits, Method, Reader, Result};
use std::io::{Read, Seek};
use std::ops::Range;
use std::sync::{Arc, Mutex};

/// What becomes of a run of pages that no origin covers.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Unlabelled {
    #[default]
    Together,
    /// It is cut wherever the pages' names show another source, as in a bundle from hcimg 1.0.
    ByName,
}

/// A source, or a run of pages that no origin covers.
#[derive(Default)]
pub(crate) struct Listed {
    /// Without an origin record, at most what the first page says of its file.
    pub label: Label,
    pub has_origin: bool,
    pub pages: Range<u32>,
    pub recipe: Option<Recipe>,
    /// Where its records and tiles lie.
    pub bytes: Range<u64>,
    /// Where the recipe's first section is.
    pub sections_at: Option<u64>,
    /// `None` if it has no pages.
    pub coding: Option<Coding>,
    /// Only the listing of a damaged file finds any.
    pub hurt: Option<Box<Hurt>>,
}

/// How a source's pages are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Coding {
    /// That of its first page.
    pub method: Method,
    /// Its first page shares a model with the pages before it.
    pub continues_group: bool,
    /// How many of its pages start a group.
    pub groups_begun: u32,
    /// The most pages in a group, up to any of its own.
    pub longest_group: u32,
}

/// Lists all that a file holds. It checks every record and the chain, but reads no pixels.
pub(crate) fn list(
    input: impl Read + Seek,
    limits: Limits,
    unlabelled: Unlabelled,
) -> Result<Vec<Listed>> {
    let mut reader = Reader::seekable(input).limits(limits);
    let listing = SharedListing::new(unlabelled);
    listing.watch(&mut reader);
    reader.scanner.request.headers_only = true;
    reader.scanner.try_for_each(|page| page.map(drop))?;
    Ok(listing.take())
}

/// A list that grows as a reader passes over the records.
pub(crate) struct SharedListing(Arc<Mutex<Listing>>);

impl SharedListing {
    pub(crate) fn new(unlabelled: Unlabelled) -> Self {
        Self(Arc::new(Mutex::new(Listing { unlabelled, ..Listing::default() })))
    }

    pub(crate) fn watch<R>(&self, reader: &mut Reader<R>) {
        let listing = self.0.clone();
        reader.scanner.watch = Some(Box::new(move |frame, record, position| {
            lock(&listing).add(frame, record, position)
        }));
    }

    /// The sources that have ended so far.
    pub(crate) fn take(&self) -> Vec<Listed> {
        std::mem::take(&mut lock(&self.0).ended)
    }
}

#[derive(Default)]
struct Listing {
    unlabelled: Unlabelled,
    ended: Vec<Listed>,
    current: Listed,
    awaits_seal: bool,
    /// The last page's number within its source.
    last_number: Option<u32>,
}

impl Listing {
    fn add(&mut self, frame: &Frame<'_>, record: &Record, position: u64) -> Result<()> {
        let bytes = position..position + frame.bytes.len() as u64;
        if let (Record::Page(page), None) = (record, self.current.sections_at) {
            self.add_page(page, bytes.start..bytes.end + page.data_length());
            return Ok(());
        }
        match (frame.kind, self.awaits_seal) {
            (record::ORIGIN, false) if frame.contents.is_empty() => self.end_current(),
            (record::ORIGIN | record::EXACT_ORIGIN, false) => {
                self.end_current();
                self.current.label = Label::read(frame.contents)?;
                self.current.has_origin = true;
                self.current.bytes = bytes;
                self.awaits_seal = frame.kind == record::EXACT_ORIGIN;
            }
            (record::RECIPE, true) => _ = self.current.sections_at.get_or_insert(position),
            (record::SEAL, true) => {
                self.current.recipe = match self.current.sections_at {
                    None if frame.contents.is_empty() => None,
                    None => return Err(malformed()),
                    Some(start) => Some(Recipe::read(frame.contents, position - start)?),
                };
                self.current.bytes.end = bytes.end;
                self.awaits_seal = false;
                self.end_current();
            }
            (record::END, false) => self.end_current(),
            (..=record::ORIGIN, _) => {
                return Err(Error::invalid("a recipe's records are misplaced"));
            }
            _ => {}
        }
        Ok(())
    }

    fn add_page(&mut self, page: &PageRecord, bytes: Range<u64>) {
        let attributes = &page.attributes;
        let goes_by_name = !self.current.has_origin && self.unlabelled == Unlabelled::ByName;
        if goes_by_name && !follows(&self.current.label.name, self.last_number, attributes) {
            self.end_current();
            self.current.label.name.clone_from(&attributes.name);
            let fields = attributes.metadata.iter().filter(|field| is_of_file(field));
            self.current.label.fields = fields.cloned().collect();
        }
        self.last_number = number_in_source(&attributes.metadata);

        let current = &mut self.current;
        if current.bytes.is_empty() {
            current.bytes.start = bytes.start;
        }
        current.bytes.end = bytes.end;
        current.pages.end += 1;
        let coding = current.coding.get_or_insert(Coding {
            method: page.method,
            continues_group: page.place_in_group > 0,
            groups_begun: 0,
            longest_group: 0,
        });
        coding.groups_begun += u32::from(page.place_in_group == 0);
        coding.longest_group = coding.longest_group.max(page.place_in_group + 1);
    }

    fn end_current(&mut self) {
        let end = self.current.pages.end;
        let next = Listed { pages: end..end, ..Listed::default() };
        let ended = std::mem::replace(&mut self.current, next);
        if ended.has_origin || !ended.pages.is_empty() {
            self.ended.push(ended);
        }
    }
}
