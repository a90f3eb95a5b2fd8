//! What the user is told: a record for each file, a progress bar, and a summary.

use super::common::Common;
use super::text::{self, escaped, shown};
use crate::batch::input::{Input, Kind};
use crate::batch::sources::{Entry, Source, Sources};
use crate::batch::{self, lock};
use crate::{Error, Result};
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};
use std::io::{self, IsTerminal};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Done,
    UpToDate,
    Skipped,
    Failed,
}

/// What became of one file. The report escapes all its texts.
pub(super) struct Record {
    pub status: Status,
    /// Follows the file's name: the outcome, or the cause of a skip or failure.
    pub message: String,
    /// Shown even with `-q`.
    pub warnings: Vec<String>,
    /// Lines for standard output.
    pub listing: Vec<String>,
    /// An object of further fields for `--json`.
    pub json: Value,
}

impl Record {
    pub(super) fn new(status: Status, message: impl Into<String>) -> Self {
        Self {
            status,
            message: message.into(),
            warnings: Vec::new(),
            listing: Vec::new(),
            json: json!({}),
        }
    }

    pub(super) fn failed(error: Error) -> Self {
        Self::new(Status::Failed, error.to_string())
    }

    /// Opens an `.hci` and passes it to `work`, but skips any other file that was not named.
    pub(super) fn of_hci(
        source: &Source,
        work: impl FnOnce(Input) -> Result<Self>,
    ) -> Result<Self> {
        let input = Input::open(&source.path)?;
        if input.kind != Kind::Hci && !source.named {
            return Ok(Self::new(Status::Skipped, "not an .hci file"));
        }
        work(input)
    }
}

#[derive(Default)]
struct Tally {
    /// Files, by status.
    counts: [u64; 4],
    /// Sizes of the files that were packed, before and after.
    bytes: (u64, u64),
    /// Why standard output could not be written.
    broken: Option<Error>,
}

pub(super) struct Report<'a> {
    common: &'a Common,
    sources: &'a Sources,
    /// The word for [`Status::Done`].
    done: &'static str,
    bar: Option<ProgressBar>,
    tally: Mutex<Tally>,
}

impl<'a> Report<'a> {
    pub(super) fn new(common: &'a Common, sources: &'a Sources, done: &'static str) -> Self {
        Self { common, sources, done, bar: None, tally: Mutex::default() }
    }

    /// Adds a progress bar, if someone is watching.
    pub(super) fn with_progress(mut self) -> Self {
        if self.common.quiet || !io::stderr().is_terminal() {
            return self;
        }
        let (bar, template) = if self.sources.is_one_file() {
            (ProgressBar::new_spinner(), "{spinner} {human_pos} pages, {elapsed}")
        } else {
            let files = self.sources.walk().count() as u64;
            (ProgressBar::new(files), "{wide_bar} {human_pos}/{human_len} files, {eta} left")
        };
        if let Ok(style) = ProgressStyle::with_template(template) {
            bar.set_style(style);
        }
        bar.enable_steady_tick(Duration::from_millis(200));
        self.bar = Some(bar);
        self
    }

    /// Moves the bar, which counts the pages of a single file and otherwise counts files.
    fn advance(&self, by_pages: bool) {
        if let Some(bar) = self.bar.as_ref().filter(|_| self.sources.is_one_file() == by_pages) {
            bar.inc(1);
        }
    }

    pub(super) fn page_done(&self) {
        self.advance(true);
    }

    pub(super) fn file_done(&self) {
        self.advance(false);
    }

    pub(super) fn count_bytes(&self, before: u64, after: u64) {
        let bytes = &mut lock(&self.tally).bytes;
        *bytes = (bytes.0 + before, bytes.1 + after);
    }

    /// Works on every file, several at a time, and records the outcomes.
    pub(super) fn in_parallel(&self, work: impl Fn(&Source) -> Result<Record> + Sync) {
        if self.sources.is_one_file() {
            return self.in_order(work);
        }
        batch::in_parallel(self.sources.walk(), |entry| self.handle(entry, &work));
    }

    /// Works on every file in turn, and records the outcomes.
    pub(super) fn in_order(&self, work: impl Fn(&Source) -> Result<Record>) {
        self.sources.walk().for_each(|entry| self.handle(entry, &work));
    }

    fn handle(&self, entry: Entry, work: impl Fn(&Source) -> Result<Record>) {
        match entry {
            Entry::File(source) => {
                self.add(&source.path, guarded(|| work(&source)).unwrap_or_else(Record::failed));
            }
            Entry::Skipped(path, why) => self.add(&path, Record::new(Status::Skipped, why)),
            Entry::Unreadable(path, error) => self.add(&path, Record::failed(error)),
        }
        self.file_done();
    }

    pub(super) fn add(&self, input: &Path, record: Record) {
        let mut tally = lock(&self.tally);
        tally.counts[record.status as usize] += 1;
        let name = shown(input);
        let mut messages: Vec<String> = record
            .warnings
            .iter()
            .map(|warning| format!("hcimg: {name}: {}", escaped(warning)))
            .collect();
        let message = escaped(&record.message);
        let wanted = self.common.verbose || self.sources.is_one_file() && self.is_chatty();
        match record.status {
            Status::Failed => messages.push(format!("hcimg: {name}: {message}")),
            Status::Skipped if wanted => messages.push(format!("{name}: skipped: {message}")),
            _ if wanted && !message.is_empty() => messages.push(format!("{name}: {message}")),
            _ => {}
        }
        let listing: String = if self.common.json {
            text::json_line(&self.json(input, record)) + "\n"
        } else {
            record.listing.iter().map(|line| escaped(line) + "\n").collect()
        };
        if messages.is_empty() && listing.is_empty() {
            return;
        }
        let mut write = || {
            if !listing.is_empty() && tally.broken.is_none() {
                tally.broken = text::print(&listing).err();
            }
            messages.iter().for_each(|message| text::say(message));
        };
        match &self.bar {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }

    fn is_chatty(&self) -> bool {
        !self.common.quiet && !self.common.json
    }

    fn json(&self, input: &Path, record: Record) -> Value {
        let mut object = json!({});
        text::set_bytes(&mut object, "input", input.as_os_str().as_encoded_bytes());
        let (status, cause) = match record.status {
            Status::Done => (self.done, None),
            Status::UpToDate => ("up-to-date", None),
            Status::Skipped => ("skipped", Some("reason")),
            Status::Failed => ("failed", Some("error")),
        };
        object["status"] = status.into();
        if let Some(key) = cause {
            object[key] = record.message.into();
        }
        if let (Value::Object(object), Value::Object(more)) = (&mut object, record.json) {
            object.extend(more);
        }
        if !record.warnings.is_empty() {
            object["warnings"] = record.warnings.into();
        }
        object
    }

    /// Prints the summary, and says whether every file succeeded.
    pub(super) fn finish(self) -> Result<bool> {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
        let Tally { counts, bytes: (before, after), broken } =
            std::mem::take(&mut *lock(&self.tally));
        let [done, up_to_date, skipped, failed] = counts;
        if !self.sources.is_one_file() && self.is_chatty() {
            let mut summary = format!("{done} {}, ", self.done);
            if self.done != "ok" {
                summary += &format!("{up_to_date} up to date, ");
            }
            summary += &format!("{skipped} skipped, {failed} failed");
            if before > 0 {
                summary += &format!("; {}", saving(before, after));
            }
            text::say(&summary);
        }
        broken.map_or(Ok(failed == 0), Err)
    }
}

/// Keeps a fault that one file provokes in a decoder from stopping all the others.
pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        Err(Error::Unsupported("a bug in hcimg; please report it, with this file".into()))
    })
}

pub(super) fn saving(before: u64, after: u64) -> String {
    let (change, sizes) =
        (before.abs_diff(after), format!("{} to {}", text::size(before), text::size(after)));
    let percent = change as f64 * 100.0 / before as f64;
    format!(
        "{sizes}, {} {} ({percent:.1}%)",
        if after <= before { "saved" } else { "grew by" },
        text::size(change)
    )
}
