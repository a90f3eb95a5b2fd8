//! What the user is told: a record for each file, and a summary.

use super::common::Common;
use super::progress::Progress;
use super::text::{self, counted, escaped, shown};
use crate::base::parallel::lock;
use crate::batch::executor::SavedOutput;
use crate::batch::input::Kind;
use crate::batch::sources::Sources;
use crate::{Error, Result};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::Mutex;

pub(super) const THRESHOLDED: &str =
    "thresholded to black and white; the other tones are not stored";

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
    /// The start of that object has been printed already, up to the end of a field.
    pub is_json_begun: bool,
    /// A noun and what to say of it, for a line of the summary that counts such files.
    pub remark: Option<(String, String)>,
}

impl Record {
    pub(super) fn new(status: Status, message: impl Into<String>) -> Self {
        Self {
            status,
            message: message.into(),
            warnings: Vec::new(),
            listing: Vec::new(),
            json: json!({}),
            is_json_begun: false,
            remark: None,
        }
    }

    pub(super) fn failed(error: Error) -> Self {
        Self::new(Status::Failed, error.to_string())
    }

    pub(super) fn not_an_hci() -> Self {
        Self::new(Status::Skipped, "not an .hci file")
    }

    pub(super) fn not_an_image(kind: Kind) -> Self {
        match kind {
            Kind::Unread(format) => {
                Self::left(&format!("{} file", format.name()), "hcimg does not read that format")
            }
            _ => Self::new(Status::Skipped, "not an image"),
        }
    }

    /// A skip that the summary names, since the user may have expected otherwise.
    pub(super) fn left(noun: &str, why: &str) -> Self {
        Self::new(Status::Skipped, format!("a {noun}; {why}"))
            .remarking(noun, &format!("left alone: {why}"))
    }

    /// Has the summary count it, in a line such as "3 NOUNs REMARK".
    pub(super) fn remarking(self, noun: &str, remark: &str) -> Self {
        Self { remark: Some((noun.into(), remark.into())), ..self }
    }

    /// Warns if the file that had the output's name was set aside.
    pub(super) fn note_backup(&mut self, saved: &SavedOutput, is_dry_run: bool) {
        let Some(backup) = &saved.backup else { return };
        let output = saved.path.display();
        let kept = backup.display();
        let is = if is_dry_run { "would be" } else { "is" };
        self.warnings.push(format!(
            "the earlier {output} holds something that the new one lacks, and {is} kept as {kept}"
        ));
        match &mut self.json["backups"] {
            Value::Array(backups) => backups.push(backup.to_string_lossy().into()),
            other => *other = json!([backup.to_string_lossy()]),
        }
    }
}

#[derive(Default)]
struct Tally {
    /// Files, by status.
    counts: [u64; 4],
    /// Sizes of the files that were packed, before and after.
    bytes: (u64, u64),
    removed: u64,
    remarks: BTreeMap<(String, String), u64>,
    /// Why standard output could not be written.
    broken: Option<Error>,
}

pub(super) struct Report<'a> {
    common: &'a Common,
    sources: &'a Sources,
    /// The word for [`Status::Done`].
    done: &'static str,
    pub is_dry_run: bool,
    pub progress: Progress,
    tally: Mutex<Tally>,
}

impl<'a> Report<'a> {
    pub(super) fn new(common: &'a Common, sources: &'a Sources, done: &'static str) -> Self {
        Self {
            common,
            sources,
            done,
            is_dry_run: false,
            progress: Progress::default(),
            tally: Mutex::default(),
        }
    }

    /// Adds a progress bar, if someone is watching.
    pub(super) fn with_progress(mut self) -> Self {
        if !self.common.quiet && io::stderr().is_terminal() {
            self.progress = Progress::new(self.sources);
        }
        self
    }

    pub(super) fn count_bytes(&self, before: u64, after: u64) {
        let bytes = &mut lock(&self.tally).bytes;
        *bytes = (bytes.0 + before, bytes.1 + after);
    }

    pub(super) fn count_removal(&self) {
        lock(&self.tally).removed += 1;
    }

    /// Says something of the run rather than of a file, even with `-q`.
    pub(super) fn warn(&self, warning: &str) {
        self.progress.suspend(|| text::say(&format!("hcimg: {}", escaped(warning))));
    }

    /// Says something of the run rather than of a file, if a summary would be printed.
    pub(super) fn tell(&self, line: &str) {
        if self.is_chatty() {
            self.progress.suspend(|| text::say(&escaped(line)));
        }
    }

    pub(super) fn add(&self, input: &Path, mut record: Record) {
        let mut tally = lock(&self.tally);
        if let Some(remark) = record.remark.take() {
            *tally.remarks.entry(remark).or_default() += 1;
        }
        tally.counts[record.status as usize] += 1;
        let name = shown(input);
        let mut messages: Vec<String> = record
            .warnings
            .iter()
            .map(|warning| format!("hcimg: {name}: {}", escaped(warning)))
            .collect();
        let message = escaped(&record.message);
        let is_of_interest =
            self.sources.is_one_file() || self.is_dry_run && record.status == Status::Done;
        let wanted = self.common.verbose || is_of_interest && self.is_chatty();
        match record.status {
            Status::Failed => messages.push(format!("hcimg: {name}: {message}")),
            Status::Skipped if wanted => messages.push(format!("{name}: skipped: {message}")),
            _ if wanted && !message.is_empty() => messages.push(format!("{name}: {message}")),
            _ => {}
        }
        let listing: String = if self.common.json {
            let opening = if record.is_json_begun { ',' } else { '{' };
            format!("{opening}{}\n", &text::json_line(&self.json(input, record))[1..])
        } else {
            record.listing.iter().map(|line| escaped(line) + "\n").collect()
        };
        if messages.is_empty() && listing.is_empty() {
            return;
        }
        self.progress.suspend(|| {
            if !listing.is_empty() && tally.broken.is_none() {
                tally.broken = text::print(&listing).err();
            }
            messages.iter().for_each(|message| text::say(message));
        });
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
        self.progress.finish();
        let Tally { counts, bytes: (before, after), removed, remarks, broken } =
            std::mem::take(&mut *lock(&self.tally));
        let [done, up_to_date, skipped, failed] = counts;
        if !self.sources.is_one_file() && self.is_chatty() {
            let would_be = if self.is_dry_run { "would be " } else { "" };
            let mut summary = format!("{done} {would_be}{}, ", self.done);
            match self.done {
                "ok" => {}
                "repaired" => summary += &format!("{up_to_date} not damaged, "),
                _ => summary += &format!("{up_to_date} up to date, "),
            }
            summary += &format!("{skipped} skipped, {failed} failed");
            if before > 0 {
                summary += &format!("; {}", self.saving(before, after));
            }
            if removed > 0 {
                summary += &format!("; {} {would_be}removed", counted(removed, "source"));
            }
            text::say(&summary);
            for ((noun, remark), count) in remarks {
                text::say(&format!("{} {remark}", counted(count, &noun)));
            }
        }
        broken.map_or(Ok(failed == 0), Err)
    }

    pub(super) fn saving(&self, before: u64, after: u64) -> String {
        let change = before.abs_diff(after);
        let verb = match (after <= before, self.is_dry_run) {
            (true, false) => "saved",
            (true, true) => "would save",
            (false, false) => "grew by",
            (false, true) => "would grow by",
        };
        let share = match before {
            0 => String::new(),
            _ => format!(" ({:.1}%)", change as f64 * 100.0 / before as f64),
        };
        let [before, after, change] = [before, after, change].map(text::size);
        format!("{before} to {after}, {verb} {change}{share}")
    }
}
