//! Finds the sources of a damaged file, and what each has lost.
//!
//! Between two sound records there may be a *gap*, which can have swallowed the end of one source,
//! the start of another, and any number between. Pages are told apart by their names and numbers.

use super::finding::Finding;
use super::search::{Interruption, Searcher, Sighting};
use crate::base::shared_input::SharedInput;
use crate::container::file_fields::{follows, is_of_file, number_in_source};
use crate::container::hurt::{Hurt, Stretch};
use crate::container::listing::Listed;
use crate::container::numbering::{Jump, Membership};
use crate::container::origin::{Label, Recipe};
use crate::container::packed_page::GroupState;
use crate::container::record::{self, CHECKSUM_BYTES, Head, LONGEST_HEAD};
use crate::container::version::FILE_START;
use crate::{Attributes, Error, Limits, Reader, Result};
use std::ops::Range;

/// The sources, and every loss in the file's order.
pub(crate) struct Inventory {
    pub sources: Vec<Listed>,
    pub losses: Vec<Finding<()>>,
}

/// Checks every checksum, and decodes nothing. `ends_recipe` says of a section's contents whether
/// no other can follow it.
pub(crate) fn inventory(
    input: &SharedInput,
    limits: Limits,
    ends_recipe: fn(&[u8]) -> bool,
) -> Result<Inventory> {
    let scanner = Reader::seekable(input.clone()).limits(limits).scanner;
    let mut searcher = Searcher::new(scanner.input, scanner.request).noting_records();
    let mut listing = Listing {
        input,
        ends_recipe,
        sources: Vec::new(),
        first_unsettled: 0,
        next_page: 0,
        due: FILE_START.len() as u64,
        gap: None,
    };
    let mut losses = Vec::new();
    let mut group = GroupState::default();
    loop {
        let found = searcher.next();
        searcher.take_sightings().into_iter().try_for_each(|record| listing.add_record(record))?;
        match found {
            None => break,
            Some(Ok(remains)) => {
                if remains.page.membership != Membership::ContinuesGroup {
                    group = GroupState::default();
                }
                let bytes = remains.bytes.clone();
                if let Finding::Page { index, page, lost } = remains.list(&mut group)? {
                    listing.add_page(index, page.attributes, bytes, !lost.is_empty())?;
                    losses.extend((!lost.is_empty()).then_some(Finding::Page {
                        index,
                        page: (),
                        lost,
                    }));
                }
            }
            Some(Err(Interruption::Failure(error @ Error::Invalid(_)))) => {
                losses.push(Finding::Damage(error));
            }
            Some(Err(interruption)) => {
                if let Interruption::Jump(Jump::Back) = interruption {
                    listing.close();
                }
                losses.push(interruption.into_finding()?);
            }
        }
    }
    listing.arrive_at(input.length()..input.length())?;
    Ok(Inventory { sources: listing.sources.into_iter().map(Source::finish).collect(), losses })
}

#[derive(Default)]
struct Source {
    listed: Listed,
    hurt: Hurt,
    is_open: bool,
    is_sealed: bool,
    /// The name and number of its last page so far.
    last_page: Option<(Vec<u8>, Option<u32>)>,
    /// A gap follows that page, and the next index has yet to show whether it held any more.
    may_lack_pages: bool,
}

impl Source {
    fn last_section(&self) -> Option<&Range<u64>> {
        self.hurt.recipe.iter().rev().find_map(|stretch| match stretch {
            Stretch::Sound(contents) | Stretch::Hurt(contents) => Some(contents),
            Stretch::Lost(_) => None,
        })
    }

    fn takes_page(&self, page: &Attributes, is_after_gap: bool) -> bool {
        self.last_section().is_none()
            && match &self.last_page {
                _ if self.listed.has_origin && !is_after_gap => true,
                Some((name, number)) => follows(name, *number, page),
                None => page.name.is_empty() || page.name == self.listed.label.name,
            }
    }

    fn takes_recipe(&self) -> bool {
        self.hurt.was_exact || !self.listed.has_origin
    }

    fn finish(self) -> Listed {
        let Self { mut listed, mut hurt, is_sealed, may_lack_pages, .. } = self;
        hurt.lacks_recipe = hurt.was_exact && !(hurt.has_sound_sections() && is_sealed);
        hurt.seal = listed.recipe;
        if hurt.recipe.iter().any(|stretch| matches!(stretch, Stretch::Lost(_))) {
            listed.recipe = None;
        }
        hurt.lacks_pages |= may_lack_pages;
        let is_hurt = hurt.lacks_start || hurt.lacks_pages || hurt.lacks_recipe;
        Listed { hurt: is_hurt.then(|| Box::new(hurt)), ..listed }
    }
}

struct Listing<'a, 'b> {
    input: &'b SharedInput<'a>,
    ends_recipe: fn(&[u8]) -> bool,
    sources: Vec<Source>,
    /// The sources from this one on do not know yet where their pages end.
    first_unsettled: usize,
    next_page: u32,
    /// Where the next record should start.
    due: u64,
    /// The gap just before the record at hand.
    gap: Option<Range<u64>>,
}

impl Listing<'_, '_> {
    fn current(&mut self) -> Option<&mut Source> {
        self.sources.last_mut().filter(|source| source.is_open)
    }

    fn close(&mut self) {
        self.current().into_iter().for_each(|source| source.is_open = false);
    }

    fn open(&mut self, start: u64) -> &mut Source {
        self.close();
        let pages = self.next_page..self.next_page;
        let listed = Listed { pages, bytes: start..start, ..Listed::default() };
        self.sources.push_mut(Source { listed, is_open: true, ..Source::default() })
    }

    fn arrive_at(&mut self, bytes: Range<u64>) -> Result<()> {
        let due = std::mem::replace(&mut self.due, bytes.end);
        // A record comes early if bytes were dropped.
        self.gap = (bytes.start != due).then_some(due.min(bytes.start)..bytes.start);
        // A file that ends where a record is due has lost that record.
        let gap = self.gap.clone().or(bytes.is_empty().then_some(bytes));
        gap.map_or(Ok(()), |gap| self.pass(gap))
    }

    /// Gives the open source whatever may be its own in a gap.
    fn pass(&mut self, mut gap: Range<u64>) -> Result<()> {
        let input = self.input;
        let ends_recipe = self.ends_recipe;
        let Some(source) = self.current() else { return Ok(()) };
        let had_sections = source.last_section().is_some();
        let starts_with_section = take_hurt_sections(input, &mut gap, source)?;
        let is_only_page = matches!(&source.last_page, Some((name, None)) if !name.is_empty());
        source.may_lack_pages |= !(had_sections || starts_with_section || is_only_page);
        if gap.is_empty() && starts_with_section {
            return Ok(());
        }
        let mut last = Vec::new();
        source.last_section().map_or(Ok(()), |range| input.append(range.clone(), &mut last))?;
        if ends_recipe(&last) {
            source.is_open = false;
        } else {
            source.hurt.recipe.push(Stretch::Lost(gap));
        }
        Ok(())
    }

    fn add_record(&mut self, Sighting { kind, bytes, contents, pages }: Sighting) -> Result<()> {
        self.arrive_at(bytes.clone())?;
        let mut body = Vec::new();
        if kind != record::RECIPE {
            self.input.append(contents.clone(), &mut body)?;
        }
        match kind {
            record::END => {
                self.close();
                self.settle(self.sources.len(), pages);
                self.due += FILE_START.len() as u64;
            }
            record::ORIGIN if body.is_empty() => self.close(),
            record::ORIGIN | record::EXACT_ORIGIN => {
                let source = self.open(bytes.start);
                source.listed.label = Label::read(&body)?;
                source.listed.has_origin = true;
                source.hurt.was_exact = kind == record::EXACT_ORIGIN;
            }
            record::RECIPE => self.add_section(bytes.start, contents),
            record::SEAL => self.add_seal(&body, bytes)?,
            _ => {}
        }
        Ok(())
    }

    fn add_section(&mut self, start: u64, contents: Range<u64>) {
        if !self.current().is_some_and(|source| source.takes_recipe()) {
            let gap = self.gap.clone();
            let source = self.open(start);
            source.hurt.recipe.extend(gap.map(Stretch::Lost));
            source.hurt.lacks_start = true;
            source.may_lack_pages = true;
        }
        let source = self.sources.last_mut().expect("one is open");
        source.listed.sections_at.get_or_insert(start);
        source.hurt.was_exact = true;
        source.hurt.recipe.push(Stretch::Sound(contents));
    }

    fn add_seal(&mut self, contents: &[u8], bytes: Range<u64>) -> Result<()> {
        if let Some(source) = self.current().filter(|source| source.takes_recipe()) {
            let packed_bytes = bytes.start - source.listed.sections_at.unwrap_or(bytes.start);
            source.hurt.was_exact = !contents.is_empty();
            source.listed.recipe =
                source.hurt.was_exact.then(|| Recipe::read(contents, packed_bytes)).transpose()?;
            source.listed.bytes.end = bytes.end;
            source.is_sealed = true;
        }
        self.close();
        Ok(())
    }

    fn add_page(
        &mut self,
        index: u32,
        page: Attributes,
        bytes: Range<u64>,
        is_hurt: bool,
    ) -> Result<()> {
        self.arrive_at(bytes.clone())?;
        let is_after_gap = self.gap.is_some();
        if let Some(source) = self.current().filter(|it| it.takes_page(&page, is_after_gap)) {
            // Nothing proves that it is not a page of another source, with the index that was due.
            source.hurt.lacks_pages |= is_after_gap;
        } else {
            let source = self.open(bytes.start);
            source.listed.label = label_of(&page);
            // A page in a bundle repeats all that its source's label says.
            source.hurt.lacks_start = is_after_gap && page.name.is_empty();
        }
        let number = number_in_source(&page.metadata);
        let place = self.sources.len() - 1;
        if self.sources[place].last_page.is_none() {
            let lost_before = match number {
                _ if !is_after_gap => 0,
                None if page.name.is_empty() => index,
                number => number.map_or(0, |number| number.saturating_sub(1)),
            };
            let first = index.saturating_sub(lost_before).max(self.next_page);
            self.settle(place, first);
            self.sources[place].listed.pages = first..first;
        }
        let source = &mut self.sources[place];
        source.hurt.lacks_pages |= is_hurt || index != source.listed.pages.end;
        source.hurt.recipe.clear();
        source.may_lack_pages = false;
        source.last_page = Some((page.name, number));
        source.listed.pages.end = index + 1;
        source.listed.bytes.end = bytes.end;
        self.next_page = index + 1;
        Ok(())
    }

    /// Shares out the lost pages before this index among the sources before this place.
    fn settle(&mut self, place: usize, index: u32) {
        let mut lost = self.next_page..index;
        for source in &mut self.sources[self.first_unsettled..place] {
            if source.last_page.is_none() {
                source.listed.pages = lost.start..lost.start;
            }
            if std::mem::take(&mut source.may_lack_pages) && !lost.is_empty() {
                source.listed.pages.end = lost.end;
                source.hurt.lacks_pages = true;
                lost.start = lost.end;
            }
        }
        self.first_unsettled = place;
        self.next_page = index;
    }
}

/// Takes the sections at the start of a gap whose heads can still be read, and says if there were any.
fn take_hurt_sections(
    input: &SharedInput,
    gap: &mut Range<u64>,
    source: &mut Source,
) -> Result<bool> {
    let start = gap.start;
    while source.takes_recipe() && gap.end - gap.start >= LONGEST_HEAD as u64 {
        let mut head = [0; LONGEST_HEAD];
        input.read_at(gap.start, &mut head)?;
        let Ok(head @ Head { kind: record::RECIPE, .. }) = Head::parse(&head) else { break };
        let end = gap.end.min(gap.start + (head.length - CHECKSUM_BYTES) as u64);
        source.hurt.recipe.push(Stretch::Hurt(gap.start + head.contents as u64..end));
        source.hurt.was_exact = true;
        gap.start = gap.end.min(gap.start + head.length as u64);
    }
    Ok(gap.start > start)
}

/// What a page says of its source.
fn label_of(page: &Attributes) -> Label {
    let extension = page.name.rsplit(|&byte| byte == b'.').next().unwrap_or_default();
    let fields = page.metadata.iter().filter(|field| is_of_file(field)).cloned().collect();
    Label { name: page.name.clone(), format: extension.to_vec(), fields }
}
