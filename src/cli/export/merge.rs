//! Writing the pages of several inputs into one document.

use super::contents::Contents;
use super::exporter::{Exporter, Opened};
use super::files::{Address, Files};
use super::names::Naming;
use super::notes::Notes;
use super::pages;
use crate::batch::date_and_mode::DateAndMode;
use crate::batch::input::Input;
use crate::batch::page_names::Content;
use crate::batch::schedule::overlapped;
use crate::batch::sources::{Entry, Source};
use crate::cli::report::Record;
use crate::cli::run::guarded;
use crate::{Error, Result};
use std::path::PathBuf;

/// Writes nothing if any input fails, since a document with a gap would pass for a whole one.
pub(super) fn export_all(exporter: &Exporter) -> Result<()> {
    let run = &exporter.run;
    let output = exporter.request.outputs.path();
    let path = output.map(PathBuf::from).unwrap_or_default();
    let whole = Source { path: PathBuf::new(), relative: PathBuf::new(), is_named: true };
    let files = Files::new(exporter, &whole, Naming::Plain(path.clone()));
    let mut merged = Merged { files, pages: 0, date_and_mode: None };
    let mut members = Vec::new();
    let mut has_failed = false;
    for entry in run.sources.walk() {
        has_failed |= matches!(entry, Entry::Unreadable(..));
        let Some(source) = run.file_of(entry) else { continue };
        let pages_before = merged.pages;
        let added = guarded(|| {
            match exporter.open(&source)? {
                Opened::Input(input) => {
                    let notes = merged.add(exporter, input)?;
                    members.push((source.path.clone(), merged.pages - pages_before, notes));
                }
                Opened::Skipped(record) => run.report.add(&source.path, record),
            }
            Ok(())
        });
        if let Err(error) = added {
            run.report.add(&source.path, Record::failed(error));
            has_failed = true;
            break;
        }
        run.report.progress.file_done();
    }
    if has_failed || merged.pages == 0 {
        let cause = if has_failed { "an input failed" } else { "there is no page for it" };
        return Err(Error::invalid(format!("{} was not written, since {cause}", path.display())));
    }
    let mut shared = merged.files.publish(merged.pages)?;
    for (input, pages, notes) in members {
        let mut record = Record::new(shared.status, shared.message.clone());
        record.json = shared.json.clone();
        record.warnings = std::mem::take(&mut shared.warnings);
        record.json["pages"] = pages.into();
        notes.add_to(&mut record);
        run.report.add(&input, record);
    }
    Ok(())
}

struct Merged<'a> {
    files: Files<'a>,
    pages: u32,
    date_and_mode: Option<DateAndMode>,
}

impl Merged<'_> {
    fn add(&mut self, exporter: &Exporter, input: Input) -> Result<Notes> {
        self.date_and_mode =
            DateAndMode::shared(self.date_and_mode.into_iter().chain(input.date_and_mode));
        let contents = Contents::open(exporter, input, |_| false)?;
        let notes = Notes::default();
        let format = exporter.usual_format();
        overlapped(pages::read(exporter, contents, &notes)?, |incoming| {
            notes.note_losses(exporter, format, incoming.attributes());
            self.pages += 1;
            let address = Address {
                name: PathBuf::new(),
                number: Some(self.pages),
                content: Content::Pages(format),
                date_and_mode: self.date_and_mode,
            };
            self.files.add_page(incoming, address)
        })?;
        Ok(notes)
    }
}
