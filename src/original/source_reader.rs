//! Reads a source's pages, and sorts its bytes into those that the pages give back and the rest.

use super::layout::Claims;
use super::options::PackOptions;
use super::payoff::{Payoff, Savings};
use super::pieces::{self, Findings};
use super::shared_input::SharedInput;
use super::summary::Summary;
use crate::base::parallel;
use crate::formats::{self, Pages, SourceFormat, SourcePage};
use crate::{Error, Options, Page, Result};
use std::collections::VecDeque;
use std::io::BufReader;
use std::path::Path;

/// With so many bytes of pixels in hand, no more pages are read until those are passed on.
const BATCH_BYTES: usize = 1 << 25;
/// The share of its image data that a source may carry beside the pages and still have a recipe
/// unasked. Our coding saves more than that on Group 4, so the file does not grow.
const CARRIED_SHARE: u64 = 8;
const SPARE_CARRIED_BYTES: u64 = 16;

/// What a source is read for. A reader keeps to one aim.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Aim {
    Pages,
    Recipe,
    /// A recipe even for a file that cannot be read as an image.
    RecipeOfAnything,
}

pub(super) struct SourceReader<'a> {
    input: SharedInput<'a>,
    /// `None` once they have ended.
    pages: Option<Pages<'a>>,
    coding: Options,
    aim: Aim,
    pub ready: VecDeque<Page>,
    pub claims: Claims,
    pub summary: Summary,
    pub carried_images: u32,
    image_bytes: u64,
    savings: Savings,
}

impl<'a> SourceReader<'a> {
    /// Reads until the first page is ready, if there is one.
    pub fn open(
        input: &SharedInput<'a>,
        name: &Path,
        format: SourceFormat,
        options: &PackOptions,
        aim: Aim,
    ) -> Result<Self> {
        let mut reader = Self {
            input: input.clone(),
            pages: None,
            coding: options.coding.clone(),
            aim,
            ready: VecDeque::new(),
            claims: Claims::default(),
            summary: Summary::new(format),
            carried_images: 0,
            image_bytes: 0,
            savings: Savings::default(),
        };
        // No coder gives a JPEG back, so any pages would be stored beside all its bytes.
        if aim == Aim::RecipeOfAnything && (format == SourceFormat::Jpeg || !format.is_read()) {
            reader.carried_images = u32::from(format != SourceFormat::Other);
            return Ok(reader);
        }
        let carries_other_pages = aim != Aim::Pages;
        let reading = options
            .reading
            .limits(options.coding.limits)
            .pass_over_other_pages(carries_other_pages);
        match formats::read(BufReader::new(input.clone()), name, reading) {
            Ok(pages) => reader.pages = Some(pages),
            Err(error) => reader.tolerate(error)?,
        }
        while reader.ready.is_empty() && !reader.has_ended() {
            reader.advance_by(1)?;
        }
        Ok(reader)
    }

    pub fn has_ended(&self) -> bool {
        self.pages.is_none()
    }

    /// Whether the pages so far leave out something that only a recipe would keep safe.
    pub fn falls_short(&self) -> bool {
        !self.summary.warnings.is_empty() || self.carried_images > 0
    }

    /// Whether the source, as far as it is read, should get a recipe that nobody asked for.
    pub fn deserves_recipe(&self) -> bool {
        self.falls_short() || self.is_recoded()
    }

    /// Whether nearly all the image data so far can be coded again.
    fn is_recoded(&self) -> bool {
        let carried = self.image_bytes.saturating_sub(self.summary.recoded_bytes);
        carried <= self.image_bytes / CARRIED_SHARE + SPARE_CARRIED_BYTES
    }

    /// Reads a page or, for a recipe, a page for each thread.
    pub fn advance(&mut self) -> Result<()> {
        self.advance_by(if self.aim == Aim::Pages { 1 } else { self.coding.pool.thread_count() })
    }

    /// Reads up to so many pages, and makes ready those that are to be stored.
    fn advance_by(&mut self, most: usize) -> Result<()> {
        let batch = self.read_batch(most)?;
        if self.aim != Aim::Pages {
            return self.recode(batch);
        }
        self.summary.pages += batch.len() as u32;
        self.ready.extend(batch.into_iter().map(|read| read.page));
        Ok(())
    }

    fn read_batch(&mut self, most: usize) -> Result<Vec<SourcePage>> {
        let mut batch = Vec::new();
        let mut bytes = 0;
        while batch.len() < most
            && bytes < BATCH_BYTES
            && let Some(read) = self.read()?
        {
            bytes += read.page.bitmap.as_bytes().len();
            batch.push(read);
        }
        Ok(batch)
    }

    /// Finds the bytes that each page gives back. A document's page is stored only if that pays.
    fn recode(&mut self, batch: Vec<SourcePage>) -> Result<()> {
        let input = &self.input;
        let coding = &self.coding;
        let is_document = self.is_document();
        // A document's metadata is not beside its images.
        let first = (!is_document).then_some(self.summary.pages);
        let found = coding.pool.run(|| {
            parallel::map(batch.iter().zip(0..).collect(), |(read, place)| {
                let findings = pieces::find(read, input, first.map(|first| first + place))?;
                let payoff =
                    is_document.then(|| Payoff::of(read, &findings, coding)).transpose()?;
                Ok::<_, Error>((findings, payoff))
            })
        });
        for (read, found) in batch.into_iter().zip(found) {
            match found? {
                (_, Some(payoff)) if !self.savings.afford(&payoff) => {
                    self.carried_images += 1;
                    self.summary.jbig2_bytes_for_best += payoff.jbig2_bytes_for_best;
                }
                (findings, _) => self.store(read.page, findings),
            }
        }
        Ok(())
    }

    fn store(&mut self, page: Page, findings: Findings) {
        if !self.claims.add(self.summary.pages, findings.pieces) && self.is_document() {
            // It repeats an image that is stored already.
            return;
        }
        self.image_bytes += findings.image_bytes;
        self.summary.recoded_bytes += findings.recoded_bytes;
        self.summary.pages += 1;
        self.ready.push_back(page);
    }

    fn read(&mut self) -> Result<Option<SourcePage>> {
        let is_document = self.is_document();
        let Some(pages) = &mut self.pages else { return Ok(None) };
        let failure = match pages.next() {
            Some(Ok(read)) => {
                self.summary.note(&read.warnings, &read.unstored);
                self.summary.thresholded |= read.thresholded;
                return Ok(Some(read));
            }
            Some(Err(error)) => Some(error),
            None => None,
        };
        // That a document has other images than its pages is no news.
        self.summary.note(if is_document { &[] } else { pages.warnings() }, pages.unstored());
        self.carried_images += pages.passed_over();
        self.pages = None;
        failure.map_or(Ok(()), |error| self.tolerate(error)).map(|()| None)
    }

    /// A document is restored rather than viewed, so its images need not be among the pages.
    pub fn is_document(&self) -> bool {
        self.aim != Aim::Pages && self.summary.format == SourceFormat::Pdf
    }

    /// Whatever cannot be read is carried, if the source is a document or may be anything.
    fn tolerate(&mut self, error: Error) -> Result<()> {
        let takes_anything = self.aim == Aim::RecipeOfAnything;
        let is_document = self.is_document();
        let is_worth_a_warning = match error {
            Error::Invalid(_) | Error::Unsupported(_) if is_document => true,
            Error::Invalid(_) | Error::Limit(_) if takes_anything => true,
            // A grey or colour image is nothing to warn of.
            Error::Unsupported(_) if takes_anything => false,
            other => return Err(other),
        };
        if !is_document {
            self.carried_images = self.carried_images.max(1);
        }
        if is_worth_a_warning {
            self.summary.note(&[format!("kept as it is: {}", error.without_advice())], &[]);
        } else if self.summary.pages == 0 {
            self.summary.warnings.clear();
        }
        Ok(())
    }
}
