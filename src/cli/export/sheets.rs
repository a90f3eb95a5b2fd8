//! The pages that an image file shows, whether it lies on the disk or inside an `.hci`.

use super::contents::Listed;
use super::delivery::{Delivery, shown_name};
use super::exporter::Exporter;
use super::notes::Notes;
use crate::batch::input::Input;
use crate::batch::page_names::name_page;
use crate::cli::damage::with_advice;
use crate::cli::report::THRESHOLDED;
use crate::formats::{SourceFormat, SourcePage};
use crate::original::Origin;
use crate::{Error, Page, Result};
use std::iter;

pub(super) type Sheets<'a> = Box<dyn Iterator<Item = Result<Sheet<'a>>> + Send + 'a>;

/// A page, with what is to be said of it if it is written.
pub(super) struct Sheet<'a> {
    page: Page,
    warnings: Vec<String>,
    omissions: Vec<String>,
    is_thresholded: bool,
    notes: &'a Notes,
}

impl<'a> Sheet<'a> {
    fn stored(page: Page, notes: &'a Notes) -> Self {
        Self { page, warnings: Vec::new(), omissions: Vec::new(), is_thresholded: false, notes }
    }

    pub(super) fn take(self) -> Page {
        note(self.notes, &self.warnings, &self.omissions);
        if self.is_thresholded {
            self.notes.omit(THRESHOLDED.into(), true);
        }
        self.page
    }
}

fn note(notes: &Notes, warnings: &[String], omissions: &[String]) {
    notes.warn(warnings.iter().cloned());
    omissions.iter().for_each(|item| notes.omit(format!("left out: {item}"), false));
}

/// What becomes of a PDF that has a sheet with no black-and-white image.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Gaps {
    Warn,
    /// The output would pass for the whole document.
    Fail,
}

pub(super) fn of_image<'a>(
    exporter: &Exporter,
    input: Input,
    notes: &'a Notes,
    gaps: Gaps,
) -> Result<Sheets<'a>> {
    let mut pages = input.image(exporter.task().reading)?;
    // What a PDF has besides its images is no mere metadata.
    let lists_unstored = exporter.request.common.verbose || pages.format() == SourceFormat::Pdf;
    let next = move || match pages.next() {
        Some(read) => {
            Some(read.map(|SourcePage { page, warnings, unstored, thresholded, .. }| {
                let omissions = if lists_unstored { unstored } else { Vec::new() };
                Sheet { page, warnings, omissions, is_thresholded: thresholded, notes }
            }))
        }
        None => {
            note(notes, pages.warnings(), if lists_unstored { pages.unstored() } else { &[] });
            let gap = "some of its sheets have no black-and-white image";
            (gaps == Gaps::Fail && pages.has_gaps()).then(|| Err(Error::invalid(gap)))
        }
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
            if let Some(index) = stored.next() {
                let page = archive.page(index).map_err(with_advice);
                return Some(page.map(|page| Sheet::stored(page, notes)));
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
    let mut sheets = sheets.zip(1..).peekable();
    Box::new(iter::from_fn(move || match sheets.next()? {
        (Ok(mut sheet), number) => {
            if origin.is_bundled() {
                let has_others = number > 1 || sheets.peek().is_some();
                name_page(
                    &mut sheet.page,
                    &origin.name,
                    &origin.fields,
                    has_others.then_some(number),
                );
            }
            Some(Ok(sheet))
        }
        (Err(error), number) => {
            let name = shown_name(&origin);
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
