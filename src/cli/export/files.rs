//! The output files of one input. None gets its name until the whole input has been read.

use super::exporter::Exporter;
use super::incoming::Incoming;
use super::names::{Naming, numbered};
use crate::batch::candidate::Candidate;
use crate::batch::comparison::Standard;
use crate::batch::executor::Receipt;
use crate::batch::output::Output;
use crate::batch::page_names::{Wanted, check_folders, distinct_paths, number_suffix};
use crate::batch::plan::Action;
use crate::batch::sources::Source;
use crate::batch::staging::Staged;
use crate::batch::stamp::Stamp;
use crate::cli::damage::with_advice;
use crate::cli::report::{Record, Status};
use crate::cli::text::{counted, set_paths};
use crate::formats::{Format, PageWriter};
use crate::{Orientation, Result};
use serde_json::json;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// Which file a page belongs in.
pub(super) struct Address {
    /// In a folder of named pages, the safe form of its source's name.
    pub name: PathBuf,
    /// In a folder of named pages, its number within its source, if that had several pages.
    pub number: Option<u32>,
    /// `None` for an original.
    pub format: Option<Format>,
    pub stamp: Option<Stamp>,
}

struct OutputFile {
    staged: Staged,
    /// That of its latest page.
    address: Address,
    bytes: u64,
}

pub(super) struct Files<'a> {
    exporter: &'a Exporter<'a>,
    source: &'a Source,
    pub naming: Naming,
    files: Vec<OutputFile>,
    /// Writes the last file.
    writer: Option<PageWriter<Output>>,
    pages: u32,
    pub warnings: Vec<String>,
}

impl<'a> Files<'a> {
    pub(super) fn new(exporter: &'a Exporter, source: &'a Source, naming: Naming) -> Self {
        Self {
            exporter,
            source,
            naming,
            files: Vec::new(),
            writer: None,
            pages: 0,
            warnings: Vec::new(),
        }
    }

    pub(super) fn add_page(&mut self, incoming: Incoming, address: Address) -> Result<()> {
        let format = address.format.expect("a page has a format");
        let goes_on = |OutputFile { address: last, .. }: &&mut OutputFile| {
            (&last.name, last.format) == (&address.name, address.format)
                && format.holds_many_pages()
                && last.number.is_some()
                && last.number < address.number
        };
        if let Some(last) = self.files.last_mut().filter(goes_on) {
            last.address = address;
        } else {
            let output = self.start_file(address)?;
            self.writer = Some(self.exporter.writer(output, format));
        }
        self.pages += 1;
        let writer = self.writer.as_mut().expect("the last file is still open");
        // The other formats share their own work among the threads; PBM is one long write.
        let takes_bands =
            format == Format::Pbm && incoming.attributes().orientation == Orientation::TopLeft;
        let written = match incoming {
            Incoming::Large(page) if takes_bands => {
                page.in_bands(|band, top| writer.write_band(band, top, page.height()))
            }
            incoming => incoming.into_page().and_then(|page| writer.write(&page)),
        };
        written.map_err(with_advice)
    }

    /// Adds a file of so many pages, whose bytes `write` gives.
    pub(super) fn add_original(
        &mut self,
        address: Address,
        pages: u32,
        write: impl FnOnce(&mut Output) -> Result<()>,
    ) -> Result<()> {
        let mut output = self.start_file(address)?;
        write(&mut output)?;
        self.pages += pages;
        self.close_file(output)
    }

    fn start_file(&mut self, address: Address) -> Result<Output> {
        self.finish_writer()?;
        let is_private = address.stamp.is_some();
        let staged = match self.files.first() {
            Some(first) => first.staged.another(self.files.len(), is_private)?,
            None => Staged::new(self.naming.folder(), is_private)?,
        };
        let output = staged.output(self.naming.path());
        self.files.push(OutputFile { staged, address, bytes: 0 });
        Ok(output)
    }

    fn finish_writer(&mut self) -> Result<()> {
        let Some(writer) = self.writer.take() else { return Ok(()) };
        self.warnings.extend_from_slice(writer.warnings());
        self.close_file(writer.finish()?)
    }

    fn close_file(&mut self, output: Output) -> Result<()> {
        let file = self.files.last_mut().expect("a file has been started");
        file.bytes = output.finish()?;
        if matches!(self.naming, Naming::Plain(_)) && file.address.stamp.is_some() {
            file.staged.inherit(&self.source.path);
        }
        file.staged.close(file.address.stamp, self.naming.path())
    }

    /// Names the files, if none of their names is in the way. `total` counts the input's pages.
    pub(super) fn publish(mut self, total: u32) -> Result<Record> {
        self.finish_writer()?;
        let (targets, executor) = (self.targets(total), &self.exporter.executor);
        let check_way = |target: &Path, create| match &self.naming {
            Naming::Named(root) => {
                check_folders(root, target.strip_prefix(root).unwrap_or(target), create)
            }
            Naming::Plain(_) => Ok(()),
        };
        let is_exact = self.files.iter().all(|file| file.address.format.is_none());
        let bytes: u64 = self.files.iter().map(|file| file.bytes).sum();
        let mut offers = Vec::new();
        for (OutputFile { staged, address, bytes }, target) in self.files.into_iter().zip(&targets)
        {
            let standard =
                if address.format.is_some() { Standard::Pictures } else { Standard::Bytes };
            let mut candidate = Candidate::made(Some(staged), bytes, standard);
            check_way(target, false)?;
            executor.foresee(target, &mut candidate)?;
            offers.push((target, candidate));
        }
        let mut receipts: Vec<Receipt> = Vec::new();
        // Backwards, since the first file's lock vouches for the others until they are named.
        for (target, candidate) in offers.into_iter().rev() {
            check_way(target, true)?;
            receipts.push(executor.publish(target, candidate)?);
        }

        let (first, last) = (targets[0].display(), targets[targets.len() - 1].display());
        let (place, verb) = match &self.naming {
            _ if targets.len() == 1 => (first.to_string(), "is"),
            Naming::Named(root) => (root.display().to_string(), "is"),
            Naming::Plain(_) => (format!("{first} ... {last}"), "are"),
        };
        let mut record = if receipts.iter().all(|receipt| receipt.action == Action::UpToDate) {
            Record::new(Status::UpToDate, format!("{place} {verb} up to date"))
        } else {
            let what = if is_exact {
                counted(targets.len() as u64, "file")
            } else {
                counted(self.pages, "page")
            };
            Record::new(
                Status::Done,
                format!("{} {what} to {place}", self.exporter.request.verb.past()),
            )
        };
        record.json = json!({"pages": self.pages, "bytes": bytes, "exact": is_exact});
        set_paths(&mut record.json, "outputs", &targets);
        record.warnings = self.warnings;
        receipts.iter().rev().for_each(|receipt| record.note_backup(receipt, false));
        Ok(record)
    }

    fn targets(&self, total: u32) -> Vec<PathBuf> {
        let addresses = || self.files.iter().map(|file| &file.address);
        let root = match (&self.naming, self.files[0].address.format) {
            (Naming::Named(root), _) => root,
            (Naming::Plain(file), None) => return vec![file.clone()],
            (Naming::Plain(file), Some(format)) => {
                let numbers: Vec<u32> = addresses().filter_map(|address| address.number).collect();
                return numbered(self.exporter, self.source, (file, format), &numbers, total);
            }
        };
        // Numbers rise within a source, so its last is its highest.
        let highest: HashMap<&Path, Option<u32>> =
            addresses().map(|address| (&*address.name, address.number)).collect();
        let wanted = |Address { name, number, format, .. }: &Address| {
            let is_numbered = format.is_some_and(|format| !format.holds_many_pages());
            let numbers = number
                .filter(|_| is_numbered)
                .map(|number| (number, highest[&**name].unwrap_or(number)));
            let suffix = numbers.map(|(number, highest)| number_suffix(number, highest));
            Wanted { path: name.clone(), suffix: suffix.unwrap_or_default(), format: *format }
        };
        let paths = distinct_paths(&addresses().map(wanted).collect::<Vec<_>>());
        paths.iter().map(|path| root.join(path)).collect()
    }
}
