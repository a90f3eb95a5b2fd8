//! The output files of one input. None gets its name until the whole input has been read.

use super::exporter::Exporter;
use super::incoming::Incoming;
use super::names::{Naming, numbered};
use crate::batch::candidate::Candidate;
use crate::batch::comparison::Standard;
use crate::batch::date_and_mode::DateAndMode;
use crate::batch::executor::SavedOutput;
use crate::batch::output::Output;
use crate::batch::page_names::{Content, Wanted, check_folders, distinct_paths, number_suffix};
use crate::batch::paths::exists;
use crate::batch::plan::Action;
use crate::batch::sources::Source;
use crate::batch::staging::Staged;
use crate::cli::damage::with_advice;
use crate::cli::report::{Record, Status};
use crate::cli::text::{counted, set_paths};
use crate::formats::{Format, PageWriter};
use crate::original::Archive;
use crate::{Field, Orientation, Result};
use serde_json::json;
use std::collections::HashMap;
use std::env;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// Which file a page belongs in.
pub(super) struct Address {
    /// In a folder, its settled name or the safe form of its source's name.
    pub name: PathBuf,
    /// A page's number. In a folder, it counts within a source, and a lone page may have none.
    pub number: Option<u32>,
    pub content: Content,
    pub date_and_mode: Option<DateAndMode>,
}

/// The date and mode for an output: those that its `fields` record, or else those `of_hci`.
pub(super) fn date_and_mode_within(
    of_hci: Option<DateAndMode>,
    fields: &[Field],
) -> Option<DateAndMode> {
    Some(of_hci.unwrap_or_default().with_fields(fields)).filter(|it| *it != DateAndMode::default())
}

struct OutputFile {
    /// `None` in a dry run, unless there is a file to compare it with.
    staged: Option<Staged>,
    /// That of its latest page.
    address: Address,
    bytes: u64,
}

pub(super) struct Files<'a> {
    exporter: &'a Exporter<'a>,
    source: &'a Source,
    pub naming: Naming,
    files: Vec<OutputFile>,
    /// The file whose lock tells other processes that all of these are in use.
    first_staged: Option<usize>,
    /// Writes the last file.
    writer: Option<PageWriter<Output>>,
    pages: u32,
    warnings: Vec<String>,
}

impl<'a> Files<'a> {
    pub(super) fn new(exporter: &'a Exporter, source: &'a Source, naming: Naming) -> Self {
        Self {
            exporter,
            source,
            naming,
            files: Vec::new(),
            first_staged: None,
            writer: None,
            pages: 0,
            warnings: Vec::new(),
        }
    }

    pub(super) fn add_page(&mut self, incoming: Incoming, address: Address) -> Result<()> {
        let Content::Pages(format) = address.content else { unreachable!("a page has a format") };
        let goes_on = |OutputFile { address: last, .. }: &&mut OutputFile| {
            (&last.name, last.content) == (&address.name, address.content)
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

    /// Adds the bytes of the source at this index.
    pub(super) fn add_original(
        &mut self,
        address: Address,
        archive: &mut Archive,
        index: usize,
    ) -> Result<()> {
        let mut output = self.start_file(address)?;
        let count_page = |_: &_| {
            self.pages += 1;
            self.exporter.run.report.progress.page_done();
            Ok(())
        };
        archive.restore_showing(index, &mut output, count_page).map_err(with_advice)?;
        self.close_file(output)
    }

    /// Adds a file with these bytes.
    pub(super) fn add_bytes(&mut self, address: Address, bytes: &mut impl Read) -> Result<()> {
        let mut output = self.start_file(address)?;
        io::copy(bytes, &mut output)?;
        self.close_file(output)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    fn start_file(&mut self, address: Address) -> Result<Output> {
        self.finish_writer()?;
        let name = self.shown_name(&address);
        let is_dry_run = self.exporter.is_dry_run();
        if is_dry_run && self.is_empty() {
            Staged::foresee(self.naming.folder())?;
        }
        let is_private = address.date_and_mode.is_some() || is_dry_run;
        let staged = match self.first_staged.and_then(|first| self.files[first].staged.as_ref()) {
            _ if is_dry_run && !exists(&name) => None,
            Some(first) => Some(first.another(self.files.len(), is_private)?),
            None => {
                self.first_staged = Some(self.files.len());
                let folder = if is_dry_run { &env::temp_dir() } else { self.naming.folder() };
                Some(Staged::new(folder, is_private)?)
            }
        };
        let output = staged.as_ref().map_or_else(Output::sink, |staged| staged.output(&name));
        self.files.push(OutputFile { staged, address, bytes: 0 });
        Ok(output)
    }

    /// A file's name if that is settled, or else what errors call it.
    fn shown_name(&self, address: &Address) -> PathBuf {
        match &self.naming {
            Naming::Settled { folder, .. } => folder.join(&address.name),
            other => other.path().into(),
        }
    }

    fn finish_writer(&mut self) -> Result<()> {
        let Some(writer) = self.writer.take() else { return Ok(()) };
        self.warnings.extend_from_slice(writer.warnings());
        self.close_file(writer.finish()?)
    }

    fn close_file(&mut self, output: Output) -> Result<()> {
        let last = self.files.len() - 1;
        let name = self.shown_name(&self.files[last].address);
        let OutputFile { staged, address, bytes } = &mut self.files[last];
        *bytes = output.finish()?;
        let Some(staged) = staged else { return Ok(()) };
        if self.naming.root().is_none() && address.date_and_mode.is_some() {
            staged.inherit(&self.source.path);
        }
        // A dry run's copy lies where others could read it.
        staged.close(address.date_and_mode.filter(|_| !self.exporter.is_dry_run()), &name)
    }

    /// Names the files, if none of their names is in the way. `total` counts the input's pages.
    pub(super) fn publish(mut self, total: u32) -> Result<Record> {
        self.finish_writer()?;
        let targets = self.targets(total);
        let executor = &self.exporter.executor;
        let is_dry_run = self.exporter.is_dry_run();
        let check_way = |target: &Path, create| match self.naming.root() {
            Some(root) => check_folders(root, target.strip_prefix(root).unwrap_or(target), create),
            None => Ok(()),
        };
        let is_exact = self.files.iter().all(|file| file.address.content == Content::Original);
        let bytes: u64 = self.files.iter().map(|file| file.bytes).sum();
        let mut offers = Vec::new();
        for (OutputFile { staged, address, bytes }, target) in self.files.into_iter().zip(&targets)
        {
            let standard = match address.content {
                Content::Original => Standard::Bytes,
                Content::Pages(_) => Standard::Pictures,
            };
            let mut candidate = Candidate::made(staged, bytes, standard);
            check_way(target, false)?;
            executor.foresee(target, &mut candidate)?;
            offers.push((target, candidate));
        }
        let mut saved_outputs: Vec<SavedOutput> = Vec::new();
        // Backwards, since the first file's lock vouches for the others until they are named.
        for (target, candidate) in offers.into_iter().rev() {
            check_way(target, !is_dry_run)?;
            saved_outputs.push(executor.publish(target, candidate)?);
        }

        let first = targets[0].display();
        let last = targets[targets.len() - 1].display();
        let (place, verb) = match self.naming.root() {
            _ if targets.len() == 1 => (first.to_string(), "is"),
            Some(root) => (root.display().to_string(), "is"),
            None => (format!("{first} ... {last}"), "are"),
        };
        let mut record = if saved_outputs.iter().all(|saved| saved.action == Action::UpToDate) {
            Record::new(Status::UpToDate, format!("{place} {verb} up to date"))
        } else {
            let what = if is_exact || self.exporter.restores() && self.naming.root().is_some() {
                counted(targets.len() as u64, "file")
            } else {
                counted(self.pages, "page")
            };
            Record::new(
                Status::Done,
                format!("{} {what} to {place}", self.exporter.request.verb.deed()),
            )
        };
        record.json = json!({"pages": self.pages, "bytes": bytes, "exact": is_exact});
        set_paths(&mut record.json, "outputs", &targets);
        record.warnings = self.warnings;
        saved_outputs.iter().rev().for_each(|saved| record.note_backup(saved, is_dry_run));
        if is_dry_run {
            record.json["dry_run"] = true.into();
        }
        Ok(record)
    }

    fn targets(&self, total: u32) -> Vec<PathBuf> {
        let addresses = || self.files.iter().map(|file| &file.address);
        let root = match (&self.naming, self.files[0].address.content) {
            (Naming::Named(root), _) => root,
            (Naming::Settled { .. }, _) => {
                return addresses().map(|it| self.shown_name(it)).collect();
            }
            (Naming::Plain(file), Content::Original) => return vec![file.clone()],
            (Naming::Plain(file), Content::Pages(format)) => {
                let numbers: Vec<u32> = addresses().filter_map(|address| address.number).collect();
                return numbered(self.exporter, self.source, (file, format), &numbers, total);
            }
        };
        // Numbers rise within a source, so its last is its highest.
        let highest: HashMap<&Path, Option<u32>> =
            addresses().map(|address| (&*address.name, address.number)).collect();
        let wanted = |Address { name, number, content, .. }: &Address| {
            let numbers = number
                .filter(|_| content.is_numbered())
                .map(|number| (number, highest[&**name].unwrap_or(number)));
            let suffix = numbers.map(|(number, highest)| number_suffix(number, highest));
            Wanted { path: name.clone(), suffix: suffix.unwrap_or_default(), content: *content }
        };
        let paths = distinct_paths(&addresses().map(wanted).collect::<Vec<_>>());
        paths.iter().map(|path| root.join(path)).collect()
    }
}
