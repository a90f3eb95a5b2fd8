//! Unpacking or converting one input, to files of its own or to a stream.

use super::contents::{Contents, Listed};
use super::delivery::{Delivery, shown_name};
use super::exporter::Exporter;
use super::files::{Address, Files, date_and_mode_within};
use super::incoming::Incoming;
use super::names::Naming;
use super::notes::Notes;
use super::{pages, restore, stream};
use crate::base::parallel::lock;
use crate::batch::date_and_mode::DateAndMode;
use crate::batch::destination::Destination;
use crate::batch::input::Input;
use crate::batch::page_names::{Content, name_of, safe_path};
use crate::batch::restored_names::{Catalogue, is_lone, own_name};
use crate::batch::schedule::overlapped;
use crate::batch::sources::Source;
use crate::cli::report::{Record, Status};
use crate::container::file_fields::number_in_source;
use crate::formats::{Format, SourceFormat};
use crate::original::Origin;
use crate::salvage::Finding;
use crate::{Error, Field, Result};
use std::io;
use std::path::PathBuf;

pub(super) fn export(exporter: &Exporter, source: &Source, input: Input) -> Result<Record> {
    let mut job = Job {
        exporter,
        source,
        own_name: None,
        date_and_mode: input.date_and_mode,
        notes: Notes::default(),
    };
    let has_own_files = |origins: &[Origin]| {
        origins.len() == 1
            || origins.iter().all(Origin::is_bundled)
                && matches!(Naming::of_bundle(exporter, source), Naming::Named(_))
    };
    let mut contents = Contents::open(exporter, input, has_own_files)?;
    let lone = contents.origins().first().filter(|_| is_lone(contents.origins())).cloned();
    if let Some(origin) = &lone {
        job.date_and_mode = date_and_mode_within(job.date_and_mode, &origin.fields);
        job.own_name = own_name(&source.path, origin);
    }
    if let Contents::Listed(listed) = &mut contents
        && exporter.request.verb.salvages()
    {
        job.give_up_damaged_originals(listed)?;
    }
    let written = match (&exporter.destination, contents) {
        (Destination::Stream(path), Contents::Listed(mut listed))
            if listed.deliveries == [Delivery::Original] =>
        {
            Some(stream::original(exporter, &mut listed.archive, 0, path)?)
        }
        (Destination::Stream(path), contents) => {
            let pages = pages::read(exporter, contents, &job.notes)?;
            stream::pages(exporter, pages, (path, exporter.usual_format()), &job.notes)?
        }
        (_, contents) => job.write_files(contents)?,
    };
    let mut record = match (written, &lone) {
        (Some(record), Some(origin)) => job.mention_restore(record, origin),
        (Some(record), None) => record,
        (None, Some(Origin { recipe: Some(_), format: None, .. })) if !source.is_named => {
            return Ok(Record::left("file", "it has no pages; `hcimg restore` gives it back"));
        }
        (None, _) => Record::new(Status::Failed, "found no page to write"),
    };
    job.notes.add_to(&mut record);
    Ok(record)
}

struct Job<'a> {
    exporter: &'a Exporter<'a>,
    source: &'a Source,
    /// That of the input's one source, if it is known.
    own_name: Option<PathBuf>,
    /// For outputs that have none of their own.
    date_and_mode: Option<DateAndMode>,
    notes: Notes,
}

impl<'a> Job<'a> {
    /// An original that cannot be rebuilt may still have pages to salvage.
    fn give_up_damaged_originals(&self, listed: &mut Listed) -> Result<()> {
        for index in listed.given_as(Delivery::Original) {
            match listed.archive.restore(index, io::sink()) {
                Err(Error::Invalid(_)) => listed.deliveries[index] = Delivery::StoredPages,
                other => {
                    other?;
                    continue;
                }
            }
            let name = shown_name(&listed.archive.origins()[index].name);
            let loss = Error::invalid(format!("{name} cannot be rebuilt"));
            lock(&self.notes.damage).note::<()>(Ok(Finding::Damage(loss)));
        }
        Ok(())
    }

    /// Gives `None` if there is nothing to write.
    fn write_files(&self, mut contents: Contents) -> Result<Option<Record>> {
        // The first thing to be written settles the naming.
        let mut files = None;
        if let Contents::Listed(listed) = &mut contents {
            for index in listed.given_as(Delivery::Original) {
                self.add_original(&mut files, listed, index)?;
            }
        }
        let pages = pages::read(self.exporter, contents, &self.notes)?;
        overlapped(pages, |incoming| self.add_page(&mut files, incoming))?;
        files.map(|files| files.publish(self.notes.total())).transpose()
    }

    fn add_original(
        &self,
        files: &mut Option<Files<'a>>,
        listed: &mut Listed,
        index: usize,
    ) -> Result<()> {
        let Self { exporter, source, .. } = *self;
        let origins = listed.archive.origins();
        let origin = &origins[index];
        let files = files.get_or_insert_with(|| {
            let naming = match &exporter.destination {
                _ if origin.is_bundled() => Naming::of_bundle(exporter, source),
                Destination::File(path) => Naming::Plain(path.clone()),
                _ if origin.format == Some(SourceFormat::Pdf) => self.naming(Format::Pdf),
                _ => {
                    let name = &Catalogue::new(source, false, origins).sources[0].files[0];
                    Naming::Plain(restore::folder_of_lone(exporter, source).join(name))
                }
            };
            Files::new(exporter, source, naming)
        });
        let address = self.address(files, (&origin.name, &origin.fields), None, Content::Original);
        files.add_original(address, &mut listed.archive, index)
    }

    fn add_page(&self, files: &mut Option<Files<'a>>, incoming: Incoming) -> Result<()> {
        let Self { exporter, source, .. } = *self;
        let attributes = incoming.attributes();
        let format = exporter.usual_format();
        self.notes.note_losses(exporter, format, attributes);
        let files = files.get_or_insert_with(|| {
            let naming = match attributes.name.is_empty() {
                true => self.naming(format),
                false => Naming::of_bundle(exporter, source),
            };
            Files::new(exporter, source, naming)
        });
        let number = match files.naming {
            Naming::Named(_) if !attributes.name.is_empty() => {
                number_in_source(&attributes.metadata)
            }
            _ => Some(incoming.index() + 1),
        };
        let file = (&*attributes.name, &*attributes.metadata);
        let address = self.address(files, file, number, Content::Pages(format));
        files.add_page(incoming, address)
    }

    /// For an input that is no bundle.
    fn naming(&self, format: Format) -> Naming {
        match &self.own_name {
            Some(own) => Naming::of_source(self.exporter, self.source, own, format),
            None => Naming::of_image(self.exporter, self.source, format),
        }
    }

    fn address(
        &self,
        files: &Files,
        (name, fields): (&[u8], &[Field]),
        number: Option<u32>,
        content: Content,
    ) -> Address {
        if name.is_empty() || matches!(files.naming, Naming::Plain(_)) {
            return Address {
                name: PathBuf::from("page"),
                number,
                content,
                date_and_mode: self.date_and_mode,
            };
        }
        let safe = safe_path(name);
        if name_of(&safe) != name {
            let shown = shown_name(name);
            self.notes.warn([format!("a page has the unsafe name {shown}; it was changed")]);
        }
        Address {
            name: safe,
            number,
            content,
            date_and_mode: date_and_mode_within(self.date_and_mode, fields),
        }
    }

    /// People expect the file that they packed, and `unpack` gives PNG.
    fn mention_restore(&self, mut record: Record, origin: &Origin) -> Record {
        let wish = self.exporter.wish();
        let is_surprise = wish.format.is_none()
            && !wish.is_partial
            && !wish.converts
            && record.json["exact"] == false
            && origin.format.is_some_and(|it| it != SourceFormat::Png);
        if !is_surprise || record.message.is_empty() {
            return record;
        }
        record.message += &format!("; `hcimg restore` gives back {}", shown_name(&origin.name));
        record.remarking("file", "came as PNG; `hcimg restore` gives each source's own format")
    }
}
