//! Taking a command's files in turn, or several at a time within the run's memory.

use super::common::Common;
use super::report::{Record, Report, Status};
use crate::base::parallel::lock;
use crate::batch::access::check_writable;
use crate::batch::budget::{self, Budget, Share};
use crate::batch::destination::Destination;
use crate::batch::input::{Bytes, Input, Kind};
use crate::batch::paths::{cannot, has_hci_extension, is_dash};
use crate::batch::schedule;
use crate::batch::sources::{Entry, Source, Sources};
use crate::formats::{self, ReadOptions, Survey};
use crate::{Error, Method, Reader, Result};
use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Mutex;

pub(super) struct Run<'a> {
    pub sources: &'a Sources,
    pub report: Report<'a>,
    pub budget: Budget,
    /// The user expects everything to be kept, so a device or a link to a folder is worth a warning.
    pub warns_of_special_files: bool,
    /// The named folders in which no `.hci` has been met yet, if the run is about those.
    barren: Mutex<BTreeSet<PathBuf>>,
}

/// What a run does with a file's pages, as far as memory goes.
#[derive(Clone, Copy)]
pub(super) struct Task {
    pub reading: ReadOptions,
    pub codes_best: bool,
    /// Any of a file's bytes may have to be compressed as they are.
    pub carries: bool,
}

impl Task {
    pub(super) fn reading(reading: ReadOptions) -> Self {
        Self { reading, codes_best: false, carries: false }
    }
}

impl<'a> Run<'a> {
    /// `done` is the word for a file that succeeded. Start the threads first.
    pub(super) fn new(common: &'a Common, sources: &'a Sources, done: &'static str) -> Self {
        Self {
            sources,
            report: Report::new(common, sources, done),
            budget: Budget::new(common.memory),
            warns_of_special_files: false,
            barren: Mutex::default(),
        }
    }

    /// Has [`Self::finish`] warn of each named folder that holds no `.hci`, as an unmounted disk does.
    pub(super) fn expecting_hci(self) -> Self {
        let named = self.sources.named().iter().cloned();
        let folders = named.filter(|path| !is_dash(path) && path.is_dir());
        Self { barren: Mutex::new(folders.collect()), ..self }
    }

    /// Opens a file, unless it was only met in a folder or a list and is no `.hci`.
    pub(super) fn open_hci(&self, source: &Source) -> Result<Option<Input>> {
        let mut input = Input::open(&source.path)?;
        // Damage can give an `.hci` the start of any other file.
        if matches!(input.kind, Kind::Image(_) | Kind::Unread(_)) && has_hci_extension(&source.path)
        {
            input.kind = Kind::Hci;
        }
        if input.kind == Kind::Hci {
            let mut barren = lock(&self.barren);
            source.path.ancestors().for_each(|folder| _ = barren.remove(folder));
        }
        Ok((input.kind == Kind::Hci || source.is_named).then_some(input))
    }

    /// Prints the summary, and says whether every file succeeded.
    pub(super) fn finish(self) -> Result<bool> {
        for folder in lock(&self.barren).iter() {
            self.report
                .warn(&format!("{}: there is no .hci file in this folder", folder.display()));
        }
        self.report.finish()
    }

    /// Makes, in a mirror, each folder of the inputs that `is_wanted`. A dry run only asks whether it could.
    pub(super) fn mirror_folders(
        &self,
        destination: &Destination,
        is_wanted: impl Fn(&Source) -> bool,
    ) {
        let Destination::Folder(_) = destination else { return };
        for folder in self.sources.folders().filter(is_wanted) {
            let place = destination.place(&folder);
            let made = match self.report.is_dry_run {
                true if place.is_dir() => Ok(()),
                true => check_writable(&place),
                false => std::fs::create_dir_all(&place),
            };
            if let Err(error) = made {
                self.report
                    .add(&folder.path, Record::failed(cannot("make the folder", &place, error)));
            }
        }
    }

    /// The files to work on. Anything else is recorded on the way.
    pub(super) fn files(&self) -> impl Iterator<Item = Source> + Send {
        self.sources.walk().filter_map(|entry| self.file_of(entry))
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
            Entry::Excluded(path) => {
                self.report.add(&path, Record::new(Status::Skipped, "excluded"))
            }
            Entry::Special(path, what) => {
                let mut record = Record::new(Status::Skipped, what);
                record
                    .warnings
                    .extend(self.warns_of_special_files.then(|| format!("left out: {what}")));
                self.report.add(&path, record);
            }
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
        let kind = input.kind;
        let path = input.path.clone();
        let look = |bytes: &mut Bytes| match kind {
            Kind::Hci => survey_hci(bytes, task.reading),
            _ => {
                let reading = task.reading.pass_over_other_pages(task.carries);
                (formats::survey(bytes, &path, reading).unwrap_or_default(), false)
            }
        };
        let (survey, is_best) = input.preview(look)?.unwrap_or_default();
        self.report.progress.expect_pages(survey.pages);
        let carried = input.size().filter(|_| task.carries).unwrap_or(0);
        let for_pages = budget::need(survey, is_best || task.codes_best);
        Ok(for_pages.saturating_add(budget::need_to_carry(carried)))
    }
}

/// Also says whether any page is coded by `--best`.
fn survey_hci(bytes: &mut Bytes, reading: ReadOptions) -> (Survey, bool) {
    let mut survey = Survey::default();
    let mut is_best = false;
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
