//! Writing out one input, to files of its own or to a stream.

use super::exporter::Exporter;
use super::files::{Address, Files};
use super::incoming::Incoming;
use super::names::{Naming, own_format, restored_format};
use super::originals::{Origins, is_bundled, with_archive};
use super::pages::{self, Notes};
use crate::batch::destination::Destination;
use crate::batch::input::Input;
use crate::batch::output::Output;
use crate::batch::page_names::{name_of, number_in_source, safe_path};
use crate::batch::schedule::overlapped;
use crate::batch::sources::Source;
use crate::batch::stamp::Stamp;
use crate::cli::damage::with_advice;
use crate::cli::report::{Record, Status};
use crate::cli::text::{counted, escaped};
use crate::formats::Format;
use crate::original::Origin;
use crate::{Attributes, Error, Field, Result};
use serde_json::json;
use std::io;
use std::path::{Path, PathBuf};

pub(super) fn export(exporter: &Exporter, source: &Source) -> Result<Record> {
    let mut input = match exporter.open(source)? {
        Ok(input) => input,
        Err(skipped) => return Ok(skipped),
    };
    let _share = exporter.run.admit(&mut input, exporter.task())?;
    let mut origins = Origins::of(exporter, &mut input)?;
    origins.choose(exporter, source);
    let job = Job { exporter, source, origins: &origins, stamp: input.stamp };
    let notes = Notes::new(&origins);
    let mut record = match &exporter.destination {
        Destination::Stream(path) if origins.are_all_rebuilt() => {
            job.stream_original(input, path)?
        }
        Destination::Stream(path) => job.stream_pages(input, path, &notes)?,
        _ => job.write_files(input, &notes)?,
    };
    if exporter.restores() && record.status != Status::Failed {
        job.say_what_came_back(&mut record, &notes);
    }
    notes.add_to(&mut record);
    Ok(record)
}

struct Job<'a> {
    exporter: &'a Exporter<'a>,
    source: &'a Source,
    origins: &'a Origins,
    /// The input's own.
    stamp: Option<Stamp>,
}

impl<'a> Job<'a> {
    fn write_files(&self, mut input: Input, notes: &Notes) -> Result<Record> {
        // The first thing to be written settles the naming.
        let mut files = None;
        if self.origins.is_rebuilt.contains(&true) {
            with_archive(&mut input, self.exporter.request.common.limits(), |archive| {
                for (index, origin) in self.origins.rebuilt(true) {
                    let files = self.files(&mut files, Some(origin), is_bundled(origin), None)?;
                    let address = self.address(files, &origin.name, &origin.fields, None, None);
                    let pages = origin.pages.len() as u32;
                    files.add_original(address, pages, |output| archive.restore(index, output))?;
                    origin
                        .pages
                        .clone()
                        .for_each(|_| self.exporter.run.report.progress.page_done());
                }
                Ok(())
            })?;
        }
        if !self.origins.are_all_rebuilt() {
            let pages = pages::read(self.exporter, input, self.origins, notes)?;
            overlapped(pages, |incoming| self.add_page(&mut files, incoming, notes))?;
        }
        files.map_or_else(|| Ok(nothing_written()), |files| files.publish(notes.total()))
    }

    fn add_page(
        &self,
        files: &mut Option<Files<'a>>,
        incoming: Incoming,
        notes: &Notes,
    ) -> Result<()> {
        let attributes = incoming.attributes();
        let origin = self.origins.of_page(incoming.index()).filter(|_| self.exporter.restores());
        let format = self.format(&incoming, notes);
        let files = self.files(files, origin, !attributes.name.is_empty(), Some(format))?;
        let number = Some(incoming.index() + 1);
        let address = match (&files.naming, origin, attributes) {
            (Naming::Plain(_), ..) => self.address(files, b"", &[], number, Some(format)),
            (_, Some(origin), _) if origin.format.is_some() => {
                let number =
                    (origin.pages.len() > 1).then(|| incoming.index() - origin.pages.start + 1);
                self.address(files, &origin.name, &origin.fields, number, Some(format))
            }
            (.., Attributes { name, metadata, .. }) => {
                let number = if name.is_empty() { number } else { number_in_source(attributes) };
                self.address(files, name, metadata, number, Some(format))
            }
        };
        files.add_page(incoming, address)
    }

    /// The format that a page is written in. What that cannot hold is noted.
    fn format(&self, incoming: &Incoming, notes: &Notes) -> Format {
        let format =
            match self.origins.of_page(incoming.index()).filter(|_| self.exporter.restores()) {
                Some(origin) => {
                    restored_format(self.exporter, self.source, origin, &incoming.attributes().name)
                }
                None => self.exporter.usual_format(),
            };
        notes.note_losses(self.exporter, format, incoming.attributes());
        format
    }

    /// `format` is `None` for an original.
    fn files<'f>(
        &self,
        files: &'f mut Option<Files<'a>>,
        origin: Option<&Origin>,
        is_bundle: bool,
        format: Option<Format>,
    ) -> Result<&'f mut Files<'a>> {
        let Self { exporter, source, .. } = *self;
        if let Some(files) = files {
            return Ok(files);
        }
        let is_lone = !is_bundle && self.origins.all.len() == 1;
        let naming = match (origin.filter(|_| exporter.restores()), is_bundle) {
            (Some(origin), _) if is_lone => Naming::of_origin(exporter, source, origin, format)?,
            (Some(_), _) | (None, true) => Naming::of_bundle(exporter, source),
            (None, false) => Naming::of_image(exporter, source, format.unwrap_or(Format::Pdf)),
        };
        Ok(files.insert(Files::new(exporter, source, naming)))
    }

    fn address(
        &self,
        files: &mut Files,
        name: &[u8],
        fields: &[Field],
        number: Option<u32>,
        format: Option<Format>,
    ) -> Address {
        if name.is_empty() || matches!(files.naming, Naming::Plain(_)) {
            return Address { name: PathBuf::from("page"), number, format, stamp: self.stamp };
        }
        let safe = safe_path(name);
        if name_of(&safe) != name {
            let shown = escaped(&name[..name.len().min(256)]);
            files.warnings.push(format!("a page has the unsafe name {shown}; it was changed"));
        }
        let stamp = Some(self.stamp.unwrap_or_default().with_fields(fields));
        Address {
            name: safe,
            number,
            format,
            stamp: stamp.filter(|stamp| *stamp != Stamp::default()),
        }
    }

    fn stream_original(&self, mut input: Input, path: &Path) -> Result<Record> {
        self.expect_one_source()?;
        let bytes = with_archive(&mut input, self.exporter.request.common.limits(), |archive| {
            // What has gone out cannot be taken back, so the hash is checked first.
            archive.restore(0, io::sink())?;
            let mut output = Output::stream(path)?;
            archive.restore(0, &mut output)?;
            output.finish()
        })?;
        Ok(self.streamed(path, self.origins.all[0].pages.len() as u32, bytes))
    }

    /// Writes each page only once the next has been read, so that a file of one page is known to
    /// be whole before any of it goes out.
    fn stream_pages(&self, input: Input, path: &Path, notes: &Notes) -> Result<Record> {
        self.expect_one_source()?;
        let mut pages = pages::read(self.exporter, input, self.origins, notes)?.peekable();
        let (mut writer, mut count) = (None, 0u32);
        while let Some(incoming) = pages.next().transpose()? {
            let format = self.format(&incoming, notes);
            let page = incoming.into_page().map_err(with_advice)?;
            pages.next_if(Result::is_err).transpose()?;
            if pages.peek().is_some() && !format.holds_many_pages() {
                return Err(Error::invalid(
                    "a stream holds one image in this format; choose a page with --pages, or --format tiff, pdf or pbm",
                ));
            }
            let writer = match &mut writer {
                Some(writer) => writer,
                None => writer.insert(self.exporter.writer(Output::stream(path)?, format)),
            };
            writer.write(&page)?;
            count += 1;
        }
        let Some(writer) = writer else { return Ok(nothing_written()) };
        let warnings = writer.warnings().to_vec();
        Ok(Record { warnings, ..self.streamed(path, count, writer.finish()?.finish()?) })
    }

    fn expect_one_source(&self) -> Result<()> {
        match self.exporter.restores() && self.origins.all.len() > 1 {
            true => Err(Error::invalid("it holds several sources, so -o must name a folder")),
            false => Ok(()),
        }
    }

    fn streamed(&self, path: &Path, pages: u32, bytes: u64) -> Record {
        let request = self.exporter.request;
        let is_wanted = request.common.verbose || request.verb.salvages();
        let message =
            is_wanted.then(|| format!("{} {}", request.verb.past(), counted(pages, "page")));
        let mut record = Record::new(Status::Done, message.unwrap_or_default());
        let is_exact = self.origins.are_all_rebuilt();
        record.json = json!({"outputs": [path.to_string_lossy()], "pages": pages, "bytes": bytes, "exact": is_exact});
        record
    }

    fn say_what_came_back(&self, record: &mut Record, notes: &Notes) {
        let likeness = match record.status {
            _ if notes.has_omissions() => "the same pages, less what the warnings name",
            // Only the pixels of a file that was there already are compared.
            Status::UpToDate => "the same pixels, but perhaps not the same metadata",
            _ => "the same pixels and metadata, but not the same bytes",
        };
        let mut inexact = 0;
        for (_, origin) in self.origins.rebuilt(false) {
            inexact += 1;
            if let Some(format) = origin.format.filter(|_| own_format(origin).is_none()) {
                let (name, format) = (escaped(&origin.name), format.name());
                record.warnings.push(format!(
                    "hcimg does not write {format}, so {name} comes back in another format"
                ));
            }
        }
        let how = match inexact {
            0 => "byte for byte".into(),
            _ if inexact == self.origins.all.len() => format!("with {likeness}"),
            _ => format!("{inexact} of them with {likeness}"),
        };
        if !record.message.is_empty() {
            record.message += &format!(", {how}");
        } else if inexact > 0 {
            record.message = format!("restored {how}");
        }
        record.remark = (inexact > 0).then(|| ("file".into(), format!("gave {likeness}")));
    }
}

fn nothing_written() -> Record {
    Record::new(Status::Failed, "found no page to write")
}
