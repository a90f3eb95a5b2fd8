//! Reading the pages, or parts of pages, that were asked for.

use super::exporter::Exporter;
use super::incoming::{self, Incoming};
use super::originals::Origins;
use super::region;
use super::request::Verb;
use crate::batch::input::{Input, Kind};
use crate::batch::schedule::lock;
use crate::cli::damage::{Damage, with_advice};
use crate::cli::report::{Record, THRESHOLDED};
use crate::cli::text::counted;
use crate::formats::{Format, Loss, SourceFormat, losses};
use crate::{Attributes, Error, Reader, Region, Result, salvage};
use std::io::{Read, Seek};
use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// A few make the point, and a forged file may have any number.
const MOST_NOTES: usize = 16;

type IncomingPages<'a> = Box<dyn Iterator<Item = Result<Incoming>> + Send + 'a>;

/// What reading and writing an input turned up.
pub(super) struct Notes {
    /// The pages met so far, wanted or not.
    total: Arc<AtomicU32>,
    damage: Mutex<Damage>,
    warnings: Mutex<Vec<String>>,
    omissions: Mutex<Vec<String>>,
}

impl Notes {
    pub(super) fn new(origins: &Origins) -> Self {
        let (total, damage, omissions) = Default::default();
        Self { total, damage, warnings: Mutex::new(origins.warnings().collect()), omissions }
    }

    pub(super) fn total(&self) -> u32 {
        self.total.load(Relaxed)
    }

    pub(super) fn has_omissions(&self) -> bool {
        !lock(&self.omissions).is_empty()
    }

    fn omit(&self, text: String, matters: bool) {
        let mut omissions = lock(&self.omissions);
        if (matters || omissions.len() < MOST_NOTES) && !omissions.contains(&text) {
            omissions.push(text);
        }
    }

    pub(super) fn note_losses(&self, exporter: &Exporter, format: Format, attributes: &Attributes) {
        for loss in losses(format, attributes) {
            // Only a change of colour alters what the page shows.
            let matters = loss == Loss::Colors;
            if matters || exporter.request.common.verbose || exporter.restores() {
                self.omit(
                    format!("a .{} file cannot hold its {loss}", format.extension()),
                    matters,
                );
            }
        }
    }

    pub(super) fn add_to(self, record: &mut Record) {
        record.warnings.append(&mut lock(&self.warnings));
        record.warnings.append(&mut lock(&self.omissions));
        let damage = std::mem::take(&mut *lock(&self.damage));
        if !damage.is_empty() {
            let outcome = std::mem::take(&mut record.message);
            damage.fail(record, &outcome);
        }
    }
}

/// Leaves out the pages of the origins that are rebuilt.
pub(super) fn read<'a>(
    exporter: &'a Exporter,
    input: Input,
    origins: &Origins,
    notes: &'a Notes,
) -> Result<IncomingPages<'a>> {
    let (limits, chosen) = (exporter.request.common.limits(), &exporter.request.choices.pages);
    let selection = Selection {
        chosen: chosen.clone(),
        rebuilt: origins.rebuilt(true).map(|(_, origin)| origin.pages.clone()).collect(),
        total: notes.total.clone(),
    };
    let pages: IncomingPages = match exporter.request.verb {
        Verb::Convert(_) if input.kind != Kind::Hci => {
            read_image(exporter, input, selection, notes)?
        }
        Verb::Unpack { salvages: true, .. } => {
            let findings = salvage::pages(selection.apply(input.hci(limits)));
            let pages = findings.filter_map(|finding| lock(&notes.damage).note(finding));
            Box::new(pages.map(|(index, page)| Ok(Incoming::Decoded(index, page))))
        }
        Verb::Unpack { region: Some(region), .. } => {
            read_region(exporter, input.expect_hci()?, region, selection)?
        }
        _ => {
            let pages = incoming::read(selection.apply(input.expect_hci()?.hci(limits)));
            Box::new(pages.map(|incoming| incoming.map_err(with_advice)))
        }
    };
    let missing = std::iter::once_with(move || {
        let highest = chosen.as_ref().filter(|_| !exporter.request.verb.salvages())?.highest();
        let only = counted(notes.total(), "page");
        (highest > notes.total())
            .then(|| Err(Error::invalid(format!("there is no page {highest}: it has {only}"))))
    });
    let pages = pages.inspect(|_| exporter.run.report.progress.page_done());
    Ok(Box::new(pages.chain(missing.flatten())))
}

#[derive(Clone)]
struct Selection {
    chosen: Option<crate::cli::values::PageList>,
    /// In rising order.
    rebuilt: Vec<Range<u32>>,
    total: Arc<AtomicU32>,
}

impl Selection {
    fn includes(&self, index: u32) -> bool {
        self.total.fetch_max(index + 1, Relaxed);
        let rebuilt = self.rebuilt.get(self.rebuilt.partition_point(|pages| pages.end <= index));
        self.chosen.as_ref().is_none_or(|pages| pages.contains(index + 1))
            && !rebuilt.is_some_and(|pages| pages.contains(&index))
    }

    fn apply<R: Read>(self, reader: Reader<R>) -> Reader<R> {
        reader.select(move |index| self.includes(index))
    }
}

fn read_image<'a>(
    exporter: &Exporter,
    input: Input,
    selection: Selection,
    notes: &'a Notes,
) -> Result<IncomingPages<'a>> {
    let mut pages = input.image(exporter.task().reading)?;
    // What a PDF has besides its images is no mere metadata.
    let lists_unstored = exporter.request.common.verbose || pages.format() == SourceFormat::Pdf;
    let note = move |warnings: &[String], unstored: &[String]| {
        lock(&notes.warnings).extend_from_slice(warnings);
        let unstored = unstored.iter().filter(|_| lists_unstored);
        unstored.for_each(|item| notes.omit(format!("left out: {item}"), false));
    };
    let mut indices = 0..;
    let next = move || loop {
        let read = match pages.next() {
            Some(Ok(read)) => read,
            Some(Err(error)) => return Some(Err(error)),
            None => {
                note(pages.warnings(), pages.unstored());
                return None;
            }
        };
        let Some(index) = indices.next().filter(|&index| selection.includes(index)) else {
            continue;
        };
        note(&read.warnings, &read.unstored);
        if read.thresholded {
            notes.omit(THRESHOLDED.into(), true);
        }
        return Some(Ok(Incoming::Decoded(index, read.page)));
    };
    Ok(Box::new(std::iter::from_fn(next).fuse()))
}

fn read_region(
    exporter: &Exporter,
    input: Input,
    upright: Region,
    selection: Selection,
) -> Result<IncomingPages<'static>> {
    let mut stream = input.seekable()?;
    let limits = exporter.request.common.limits();
    let headers = selection.clone().apply(Reader::seekable(&mut stream).limits(limits)).headers();
    let parts: Vec<Region> =
        headers.map(|header| region::stored(upright, &header?)).collect::<Result<_>>()?;
    stream.rewind()?;
    // Pages may be turned different ways, so decode what any needs and cut each down.
    let Some(all) = parts.iter().copied().reduce(region::union) else {
        return Ok(Box::new(std::iter::empty()));
    };
    let mut parts = parts.into_iter();
    let reader = selection.apply(Reader::seekable(stream).limits(limits)).region(all);
    Ok(Box::new(incoming::read(reader).map(move |incoming| {
        let incoming = incoming?;
        Ok(Incoming::Decoded(
            incoming.index(),
            region::cut(incoming.into_page()?, all, parts.next())?,
        ))
    })))
}
