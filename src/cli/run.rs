//! Taking a command's files in turn, or several at a time within the run's memory.

use super::common::Common;
use super::report::{Record, Report, Status};
use crate::batch::budget::{self, Budget, Share};
use crate::batch::input::{Bytes, Input, Kind};
use crate::batch::schedule;
use crate::batch::sources::{Entry, Source, Sources};
use crate::formats::{self, ReadOptions, Survey};
use crate::{Error, Method, Reader, Result};
use std::panic::{AssertUnwindSafe, catch_unwind};

pub(super) struct Run<'a> {
    pub sources: &'a Sources,
    pub report: Report<'a>,
    pub budget: Budget,
}

/// What a run does with a file's pages, as far as memory goes.
#[derive(Clone, Copy)]
pub(super) struct Task {
    pub reading: ReadOptions,
    pub codes_best: bool,
}

impl<'a> Run<'a> {
    /// `done` is the word for a file that succeeded. Start the threads first.
    pub(super) fn new(common: &'a Common, sources: &'a Sources, done: &'static str) -> Self {
        Self {
            sources,
            report: Report::new(common, sources, done),
            budget: Budget::new(common.memory),
        }
    }

    pub(super) fn with_progress(self) -> Self {
        Self { report: self.report.with_progress(), ..self }
    }

    /// Works on every file, several at a time, and records the outcomes.
    pub(super) fn in_parallel(&self, work: impl Fn(&Source) -> Result<Record> + Sync) {
        if self.sources.is_one_file() {
            return self.in_order(work);
        }
        schedule::in_parallel(self.sources.walk(), |entry| self.handle(entry, &work));
    }

    /// Works on every file in turn, and records the outcomes.
    pub(super) fn in_order(&self, mut work: impl FnMut(&Source) -> Result<Record>) {
        self.sources.walk().for_each(|entry| self.handle(entry, &mut work));
    }

    fn handle(&self, entry: Entry, work: impl FnOnce(&Source) -> Result<Record>) {
        if let Some(source) = self.file_of(entry) {
            let record = guarded(|| work(&source)).unwrap_or_else(Record::failed);
            self.report.add(&source.path, record);
            self.report.progress.file_done();
        }
    }

    /// Gives a file to work on, and records anything else.
    pub(super) fn file_of(&self, entry: Entry) -> Option<Source> {
        match entry {
            Entry::File(source) => return Some(source),
            Entry::Skipped(path, why) => self.report.add(&path, Record::new(Status::Skipped, why)),
            Entry::Unreadable(path, error) => self.report.add(&path, Record::failed(error)),
        }
        self.report.progress.file_done();
        None
    }

    /// Waits until there is memory for a file. The caller must have no other file in hand.
    pub(super) fn admit(&self, input: &mut Input, task: Task) -> Result<Share<'_>> {
        Ok(self.budget.take(self.need(input, task)?))
    }

    /// Reads a file's headers, if the progress bar or the budget has a use for them.
    pub(super) fn need(&self, input: &mut Input, task: Task) -> Result<u64> {
        let has_company = !self.sources.is_one_file() && rayon::current_num_threads() > 1;
        if !has_company && !self.report.progress.counts_pages() {
            return Ok(0);
        }
        let (kind, path) = (input.kind, input.path.clone());
        let look = |bytes: &mut Bytes| match kind {
            Kind::Hci => survey_hci(bytes, task.reading),
            _ => (formats::survey(bytes, &path, task.reading).unwrap_or_default(), false),
        };
        let (survey, is_best) = input.preview(look)?.unwrap_or_default();
        self.report.progress.expect_pages(survey.pages);
        Ok(budget::need(survey, is_best || task.codes_best))
    }
}

/// Also says whether any page is coded by `--best`.
fn survey_hci(bytes: &mut Bytes, reading: ReadOptions) -> (Survey, bool) {
    let (mut survey, mut is_best) = (Survey::default(), false);
    for header in Reader::seekable(bytes).limits(reading.limits).headers().flatten() {
        survey.pages += 1;
        survey.peak_bytes =
            survey.peak_bytes.max(u64::from(header.width.div_ceil(8)) * u64::from(header.height));
        is_best |= header.method == Method::Best;
    }
    (survey, is_best)
}

/// Keeps a fault that one file provokes in a decoder from stopping all the others.
pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        Err(Error::Unsupported("a bug in hcimg; please report it, with this file".into()))
    })
}
