//! Writing the pages of several inputs into one document.

use super::exporter::Exporter;
use super::files::{Address, Files};
use super::names::Naming;
use super::originals::Origins;
use super::pages::{self, Notes};
use crate::batch::input::Input;
use crate::batch::schedule::overlapped;
use crate::batch::sources::{Entry, Source};
use crate::batch::stamp::Stamp;
use crate::cli::report::Record;
use crate::cli::run::guarded;
use crate::{Error, Result};
use std::path::PathBuf;

/// Writes nothing if any input fails, since a document with a gap would pass for a whole one.
pub(super) fn export_all(exporter: &Exporter) -> Result<()> {
    let (run, output) = (&exporter.run, exporter.request.outputs.path());
    let path = output.map(PathBuf::from).unwrap_or_default();
    let whole = Source { path: PathBuf::new(), relative: PathBuf::new(), is_named: true };
    let files = Files::new(exporter, &whole, Naming::Plain(path.clone()));
    let mut merged = Merged { files, pages: 0, stamp: None };
    let (mut members, mut has_failed) = (Vec::new(), false);
    for entry in run.sources.walk() {
        has_failed |= matches!(entry, Entry::Unreadable(..));
        let Some(source) = run.file_of(entry) else { continue };
        let pages_before = merged.pages;
        let added = guarded(|| match exporter.open(&source)? {
            Ok(input) => merged.add(exporter, input).map(Ok),
            Err(skipped) => Ok(Err(skipped)),
        });
        match added {
            Ok(Ok(notes)) => members.push((source.path, merged.pages - pages_before, notes)),
            Ok(Err(skipped)) => run.report.add(&source.path, skipped),
            Err(error) => {
                run.report.add(&source.path, Record::failed(error));
                has_failed = true;
                break;
            }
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
        (record.json, record.warnings) =
            (shared.json.clone(), std::mem::take(&mut shared.warnings));
        record.json["pages"] = pages.into();
        notes.add_to(&mut record);
        run.report.add(&input, record);
    }
    Ok(())
}

struct Merged<'a> {
    files: Files<'a>,
    pages: u32,
    stamp: Option<Stamp>,
}

impl Merged<'_> {
    fn add(&mut self, exporter: &Exporter, mut input: Input) -> Result<Notes> {
        self.stamp = Stamp::shared(self.stamp.into_iter().chain(input.stamp));
        let origins = Origins::of(exporter, &mut input)?;
        let (notes, format) = (Notes::new(&origins), exporter.usual_format());
        overlapped(pages::read(exporter, input, &origins, &notes)?, |incoming| {
            notes.note_losses(exporter, format, incoming.attributes());
            self.pages += 1;
            let (name, number) = (PathBuf::new(), Some(self.pages));
            self.files.add_page(
                incoming,
                Address { name, number, format: Some(format), stamp: self.stamp },
            )
        })?;
        Ok(notes)
    }
}
