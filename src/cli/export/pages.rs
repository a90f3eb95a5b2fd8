//! Reading the pages, or parts of pages, that were asked for.

use super::contents::{Contents, Listed};
use super::delivery::{Delivery, shortfall};
use super::exporter::Exporter;
use super::incoming::{self, Incoming};
use super::notes::Notes;
use super::{region, sheets};
use crate::base::parallel::lock;
use crate::cli::damage::with_advice;
use crate::cli::stored_images::{differ_from_sheets, lacks_images};
use crate::cli::text::counted;
use crate::cli::values::PageList;
use crate::original::{Archive, Origin, OriginWatch};
use crate::{Error, Reader, Region, Result, salvage};
use std::io::Read;
use std::iter;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

pub(super) type IncomingPages<'a> = Box<dyn Iterator<Item = Result<Incoming>> + Send + 'a>;

/// The pages of every source that is not given as its original.
pub(super) fn read<'a>(
    exporter: &'a Exporter,
    contents: Contents,
    notes: &'a Notes,
) -> Result<IncomingPages<'a>> {
    let chosen = &exporter.request.choices.pages;
    let selection = Selection::new(chosen.clone(), notes);
    let pages = match contents {
        Contents::Image(input) => {
            incoming(sheets::of_image(exporter, input, notes, sheets::Gaps::Warn)?)
        }
        Contents::Listed(listed) => read_listed(exporter, listed, selection, notes)?,
        Contents::Unlisted(input) => {
            let mut reader = input.hci(exporter.limits());
            let watch = OriginWatch::new(&mut reader);
            let pages = decoded(exporter, selection.clone().apply(reader), notes);
            // What its sources have besides these pages is known only at the end.
            let warn = iter::once_with(move || {
                let origins = watch.origins();
                let origins = origins.iter().filter(|origin| selection.touches(origin));
                notes.warn(origins.filter_map(|origin| {
                    shortfall(origin, Delivery::StoredPages, lacks_images(origin))
                }));
                None
            });
            Box::new(pages.chain(warn.flatten()))
        }
    };
    let missing = iter::once_with(move || {
        let highest = chosen.as_ref().filter(|_| !exporter.request.verb.salvages())?.highest();
        let only = counted(notes.total(), "page");
        (highest > notes.total())
            .then(|| Err(Error::invalid(format!("there is no page {highest}: it has {only}"))))
    });
    let pages = pages.inspect(|_| exporter.run.report.progress.page_done());
    Ok(Box::new(pages.chain(missing.flatten())))
}

/// The stored pages of these sources, whose indices rise.
pub(super) fn of_sources<'a>(
    exporter: &'a Exporter,
    archive: &Archive<'static>,
    indices: &[usize],
    notes: &'a Notes,
) -> IncomingPages<'a> {
    let selection = Selection::new(None, notes).within(archive.origins(), indices);
    let pages = decoded(exporter, selection.apply(archive.reader()), notes);
    Box::new(pages.inspect(|_| exporter.run.report.progress.page_done()))
}

fn read_listed<'a>(
    exporter: &'a Exporter,
    listed: Listed,
    selection: Selection,
    notes: &'a Notes,
) -> Result<IncomingPages<'a>> {
    let origins = listed.archive.origins();
    let has_sheets = listed.deliveries.contains(&Delivery::Sheets);
    let given = origins.iter().zip(&listed.deliveries).zip(differ_from_sheets(&listed.archive));
    let given = given.filter(|((origin, _), _)| has_sheets || selection.touches(origin));
    notes.warn(
        given.filter_map(|((origin, &delivery), differs)| shortfall(origin, delivery, differs)),
    );
    if has_sheets {
        return Ok(incoming(sheets::of_sources(exporter, listed, notes)));
    }
    let stored = listed.given_as(Delivery::StoredPages);
    if stored.is_empty() {
        return Ok(Box::new(iter::empty()));
    }
    let selection = selection.within(origins, &stored);
    match exporter.region() {
        Some(region) => read_region(&listed.archive, region, selection),
        None => Ok(decoded(exporter, selection.apply(listed.archive.reader()), notes)),
    }
}

fn incoming(sheets: sheets::Sheets<'_>) -> IncomingPages<'_> {
    Box::new(sheets.map(|sheet| sheet.map(|(index, page)| Incoming::Decoded(index, page))))
}

fn decoded<'a>(
    exporter: &Exporter,
    reader: Reader<impl Read + Send + 'a>,
    notes: &'a Notes,
) -> IncomingPages<'a> {
    // `restore` must never give a hatched page its source's name.
    if exporter.request.verb.salvages() && !exporter.restores() {
        let pages = salvage::pages(reader).filter_map(|found| lock(&notes.damage).note(found));
        return Box::new(pages.map(|(index, page)| Ok(Incoming::Decoded(index, page))));
    }
    Box::new(incoming::read(reader).map(|incoming| incoming.map_err(with_advice)))
}

#[derive(Clone)]
struct Selection {
    chosen: Option<PageList>,
    /// In rising order. `None` is every page.
    within: Option<Vec<Range<u32>>>,
    total: Arc<AtomicU32>,
}

impl Selection {
    fn new(chosen: Option<PageList>, notes: &Notes) -> Self {
        Self { chosen, within: None, total: notes.total.clone() }
    }

    fn within(self, origins: &[Origin], indices: &[usize]) -> Self {
        Self { within: Some(indices.iter().map(|&at| origins[at].pages.clone()).collect()), ..self }
    }

    /// Whether the user has asked for any of a source, or for everything.
    fn touches(&self, origin: &Origin) -> bool {
        let chosen = self.chosen.as_ref();
        chosen.is_none_or(|pages| origin.pages.clone().any(|index| pages.contains(index + 1)))
    }

    fn includes(&self, index: u32) -> bool {
        self.total.fetch_max(index + 1, Relaxed);
        let is_within = |runs: &Vec<Range<u32>>| {
            let run = runs.get(runs.partition_point(|pages| pages.end <= index));
            run.is_some_and(|pages| pages.contains(&index))
        };
        self.chosen.as_ref().is_none_or(|pages| pages.contains(index + 1))
            && self.within.as_ref().is_none_or(is_within)
    }

    fn apply<R: Read>(self, reader: Reader<R>) -> Reader<R> {
        reader.select(move |index| self.includes(index))
    }
}

fn read_region(
    archive: &Archive<'static>,
    upright: Region,
    selection: Selection,
) -> Result<IncomingPages<'static>> {
    let headers = selection.clone().apply(archive.reader()).headers();
    let parts: Vec<Region> =
        headers.map(|header| region::stored(upright, &header?)).collect::<Result<_>>()?;
    // Pages may be turned different ways, so decode what any needs and cut each down.
    let Some(all) = parts.iter().copied().reduce(region::union) else {
        return Ok(Box::new(iter::empty()));
    };
    let mut parts = parts.into_iter();
    let reader = selection.apply(archive.reader()).region(all);
    Ok(Box::new(incoming::read(reader).map(move |incoming| {
        let incoming = incoming?;
        Ok(Incoming::Decoded(
            incoming.index(),
            region::cut(incoming.into_page()?, all, parts.next())?,
        ))
    })))
}
