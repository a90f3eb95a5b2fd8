//! Writing to standard output, a device or a named pipe, where nothing can be taken back.

use super::exporter::Exporter;
use super::notes::Notes;
use super::pages::IncomingPages;
use crate::batch::output::Output;
use crate::cli::damage::with_advice;
use crate::cli::report::{Record, Status};
use crate::cli::text::counted;
use crate::formats::Format;
use crate::original::Archive;
use crate::{Error, Result};
use serde_json::json;
use std::io;
use std::path::Path;

pub(super) fn original(
    exporter: &Exporter,
    archive: &mut Archive,
    index: usize,
    path: &Path,
) -> Result<Record> {
    // The hash is checked before anything goes out.
    archive.restore(index, io::sink()).map_err(with_advice)?;
    let mut output = open(exporter, path)?;
    archive.restore(index, &mut output)?;
    let pages = archive.origins()[index].pages.len() as u32;
    let mut record = record(exporter, path, pages, output.finish()?);
    record.json["exact"] = true.into();
    Ok(record)
}

/// Writes what is left of an original.
pub(super) fn remnant(
    exporter: &Exporter,
    bytes: &mut impl io::Read,
    path: &Path,
) -> Result<Record> {
    let mut output = open(exporter, path)?;
    io::copy(bytes, &mut output)?;
    let mut record = record(exporter, path, 0, output.finish()?);
    record.message = format!("{} what is left", exporter.request.verb.deed());
    Ok(record)
}

/// Writes each page only once the next has been read, so that a file of one page is known to be
/// whole before any of it goes out. Gives `None` if there is no page.
pub(super) fn pages(
    exporter: &Exporter,
    pages: IncomingPages,
    (path, format): (&Path, Format),
    notes: &Notes,
) -> Result<Option<Record>> {
    let mut pages = pages.peekable();
    let mut writer = None;
    let mut count = 0u32;
    while let Some(incoming) = pages.next().transpose()? {
        notes.note_losses(exporter, format, incoming.attributes());
        let page = incoming.into_page().map_err(with_advice)?;
        pages.next_if(Result::is_err).transpose()?;
        if pages.peek().is_some() && !format.holds_many_pages() {
            return Err(Error::invalid(
                "a stream holds one image in this format; choose a page with --pages, or --format tiff, pdf or pbm",
            ));
        }
        let writer = match &mut writer {
            Some(writer) => writer,
            None => writer.insert(exporter.writer(open(exporter, path)?, format)),
        };
        writer.write(&page)?;
        count += 1;
    }
    let Some(writer) = writer else { return Ok(None) };
    notes.warn(writer.warnings().to_vec());
    Ok(Some(record(exporter, path, count, writer.finish()?.finish()?)))
}

fn open(exporter: &Exporter, path: &Path) -> Result<Output> {
    if exporter.is_dry_run() { Ok(Output::sink()) } else { Output::stream(path) }
}

fn record(exporter: &Exporter, path: &Path, pages: u32, bytes: u64) -> Record {
    let request = exporter.request;
    let is_wanted = request.common.verbose || request.verb.salvages() || exporter.is_dry_run();
    let message = is_wanted.then(|| format!("{} {}", request.verb.deed(), counted(pages, "page")));
    let mut record = Record::new(Status::Done, message.unwrap_or_default());
    record.json = json!({"outputs": [path.to_string_lossy()], "pages": pages, "bytes": bytes, "exact": false});
    record
}
