//! The pages that an image file shows, whether it lies on the disk or inside an `.hci`.

use super::contents::Listed;
use super::delivery::{Delivery, shown_name};
use super::exporter::Exporter;
use super::notes::{Notes, Weight};
use crate::batch::input::Input;
use crate::batch::page_names::name_page;
use crate::cli::damage::with_advice;
use crate::cli::report::THRESHOLDED;
use crate::formats::SourceFormat;
use crate::original::Origin;
use crate::{Error, Page, Result};
use std::iter;
use std::sync::atomic::Ordering::Relaxed;

/// The chosen pages, each with its index among all those of the input.
pub(super) type Sheets<'a> = Box<dyn Iterator<Item = Result<(u32, Page)>> + Send + 'a>;

fn is_chosen(exporter: &Exporter, index: u32) -> bool {
    let chosen = exporter.request.choices.pages.as_ref();
    chosen.is_none_or(|pages| pages.contains(index.saturating_add(1)))
}

fn note(notes: &Notes, warnings: &[String], omissions: &[String]) {
    notes.warn(warnings.iter().cloned());
    omissions.iter().for_each(|item| notes.omit(format!("left out: {item}"), Weight::Minor));
}

/// What becomes of a PDF that has a sheet with no black-and-white image.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Gaps {
    Warn,
    /// The output would pass for the whole document.
    Fail,
}

/// Its pages are counted on from those that `notes` has met.
pub(super) fn of_image<'a>(
    exporter: &'a Exporter,
    input: Input,
    notes: &'a Notes,
    gaps: Gaps,
) -> Result<Sheets<'a>> {
    let mut pages = input.image(exporter.task().reading)?;
    // What a PDF has besides its images is no mere metadata.
    let lists_unstored = exporter.request.common.verbose || pages.format() == SourceFormat::Pdf;
    let first = notes.total();
    let next = move || {
        let read = pages.next_wanted(|index| is_chosen(exporter, first.saturating_add(index)));
        notes.total.store(first.saturating_add(pages.met()), Relaxed);
        let Some(read) = read else {
            note(notes, pages.warnings(), if lists_unstored { pages.unstored() } else { &[] });
            let gap = "some of its sheets have no black-and-white image";
            return (gaps == Gaps::Fail && pages.has_gaps()).then(|| Err(Error::invalid(gap)));
        };
        Some(read.map(|read| {
            note(notes, &read.warnings, if lists_unstored { &read.unstored } else { &[] });
            if read.thresholded {
                notes.omit(THRESHOLDED.into(), Weight::Visible);
            }
            (notes.total() - 1, read.page)
        }))
    };
    Ok(Box::new(iter::from_fn(next).fuse()))
}

/// The pages of every source in turn. The caller stops at the first error.
pub(super) fn of_sources<'a>(
    exporter: &'a Exporter,
    listed: Listed,
    notes: &'a Notes,
) -> Sheets<'a> {
    let Listed { mut archive, deliveries } = listed;
    let gaps = if exporter.wish().converts { Gaps::Warn } else { Gaps::Fail };
    let mut sources = deliveries.into_iter().enumerate();
    let mut stored = 0..0;
    let mut read: Sheets = Box::new(iter::empty());
    Box::new(iter::from_fn(move || {
        loop {
            if let Some(stored_index) = stored.next() {
                let index = notes.total.fetch_add(1, Relaxed);
                if !is_chosen(exporter, index) {
                    continue;
                }
                return Some(
                    archive.page(stored_index).map(|page| (index, page)).map_err(with_advice),
                );
            } else if let Some(sheet) = read.next() {
                return Some(sheet);
            }
            let (index, delivery) = sources.next()?;
            let origin = archive.origins()[index].clone();
            if delivery != Delivery::Sheets {
                stored = origin.pages;
                continue;
            }
            let original = match Input::restored(&mut archive, index, |_| Ok(())) {
                Ok(original) => original,
                Err(error) => return Some(Err(with_advice(error))),
            };
            let sheets = of_image(exporter, original, notes, gaps);
            let sheets = sheets.unwrap_or_else(|error| Box::new(iter::once(Err(error))));
            read = of_origin(exporter, sheets, origin, notes);
        }
    }))
}

/// Names the source in errors and, in a bundle, on each page.
fn of_origin<'a>(
    exporter: &'a Exporter,
    sheets: Sheets<'a>,
    origin: Origin,
    notes: &'a Notes,
) -> Sheets<'a> {
    let first = notes.total();
    let mut sheets = sheets.zip(1..).peekable();
    Box::new(iter::from_fn(move || match sheets.next()? {
        (Ok((index, mut page)), _) => {
            if origin.is_bundled() {
                let has_others = sheets.peek().is_some() || notes.total() - first > 1;
                name_page(
                    &mut page,
                    &origin.name,
                    &origin.fields,
                    has_others.then_some(index - first + 1),
                );
            }
            Some(Ok((index, page)))
        }
        (Err(error), number) => {
            let name = shown_name(&origin.name);
            let cause = error.without_advice();
            if exporter.request.choices.passes_over {
                let what = if number == 1 { "" } else { "the rest of " };
                notes.warn([format!("{what}{name} is left out: {cause}")]);
                return None;
            }
            Some(Err(Error::invalid(match exporter.wish().converts {
                true => format!("{name}: {error}"),
                false => format!("{name}: {cause}; `hcimg restore` gives it whole"),
            })))
        }
    }))
}
