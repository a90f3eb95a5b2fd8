//! A document's sheets, or its images, as pages.

use super::pixels::Decoder;
use super::properties;
use super::syntax::Document;
use super::walk::{Planned, Standing, View, Walk};
use crate::formats::byte_reader::ByteReader;
use crate::formats::metadata::{Notes, PART_OF_SHEET, PageReader};
use crate::formats::options::ReadOptions;
use crate::formats::source_page::SourcePage;
use crate::{Error, Result};

pub(in crate::formats) struct PdfPages<'a> {
    /// The error, until it is reported, if the document could not be opened.
    reading: Result<Option<Reading<'a>>>,
    options: ReadOptions,
}

struct Reading<'a> {
    document: Document<'a>,
    walk: Walk,
    decoder: Decoder,
    options: ReadOptions,
    given: u32,
    has_skipped: bool,
    undrawn: u32,
    /// Why the first image could not be decoded, which is the error if none can.
    first_failure: Option<Error>,
}

impl<'a> PdfPages<'a> {
    pub fn new(input: ByteReader<'a>, options: ReadOptions) -> Self {
        let reading = Document::open(input).map(|mut document| {
            Some(Reading {
                walk: Walk::new(&mut document, View::of(options)),
                document,
                decoder: Decoder::new(options),
                options,
                given: 0,
                has_skipped: false,
                undrawn: 0,
                first_failure: None,
            })
        });
        Self { reading, options }
    }

    /// Takes a step, or else ends the reading.
    fn advance<T>(
        &mut self,
        notes: &mut Notes,
        step: impl FnOnce(&mut Reading<'a>, &mut Notes) -> Result<Option<T>>,
    ) -> Option<Result<T>> {
        let next = match &mut self.reading {
            Ok(reading) => step(reading.as_mut()?, notes),
            Err(_) => Ok(None),
        };
        if let Ok(Some(page)) = next {
            return Some(Ok(page));
        }
        notes.skip("the PDF document around the images");
        let reading = std::mem::replace(&mut self.reading, Ok(None));
        let finished = reading.and_then(|reading| reading.map_or(Ok(()), |r| r.finish(notes)));
        match next.and(finished).err()? {
            error if self.options.passes_over && !matches!(error, Error::Io(_)) => {
                notes.warn(error.to_string());
                None
            }
            error => Some(Err(error)),
        }
    }
}

impl PageReader for PdfPages<'_> {
    fn next_page(&mut self, notes: &mut Notes) -> Option<Result<SourcePage>> {
        self.advance(notes, Reading::next_page)
    }

    fn skip_page(&mut self, notes: &mut Notes) -> Option<Result<()>> {
        self.advance(notes, |reading, notes| {
            let skipped = reading.next_planned(notes)?.map(drop);
            reading.has_skipped |= skipped.is_some();
            Ok(skipped)
        })
    }
}

impl Reading<'_> {
    fn next_planned(&mut self, notes: &mut Notes) -> Result<Option<Planned>> {
        loop {
            let planned = self.walk.next(&mut self.document, Some(&mut self.decoder));
            notes.passed_over =
                notes.passed_over.saturating_add(std::mem::take(&mut self.walk.passed_over));
            self.document.check()?;
            // What no sheet shows may have been deleted on purpose. It is only for recipes.
            match planned {
                Some(Planned { standing: Standing::Undrawn, .. }) if !self.options.passes_over => {
                    self.undrawn += 1;
                }
                planned => return Ok(planned),
            }
        }
    }

    fn next_page(&mut self, notes: &mut Notes) -> Result<Option<SourcePage>> {
        while let Some(planned) = self.next_planned(notes)? {
            let page = self.decode(&planned);
            self.document.spend(0);
            self.document.check()?;
            let error = match page {
                Ok(page) => {
                    self.given += 1;
                    return Ok(Some(page));
                }
                Err(error @ Error::Io(_)) => return Err(error),
                Err(error) => error,
            };
            let place = match planned.standing {
                Standing::Undrawn => "outside the PDF's pages".into(),
                _ => format!("PDF page {}", self.walk.sheet_number),
            };
            notes.warn(format!("{place}: an image is passed over: {error}"));
            notes.passed_over = notes.passed_over.saturating_add(1);
            notes.lost_pages += u32::from(!self.options.passes_over);
            notes.has_gaps = true;
            let placed =
                if matches!(error, Error::Limit(_)) { Error::Limit } else { Error::Invalid };
            self.first_failure.get_or_insert(placed(format!("{place}: {error}")));
        }
        Ok(None)
    }

    fn finish(mut self, notes: &mut Notes) -> Result<()> {
        if self.walk.sheet_number > 0 && !self.document.has_end() {
            notes.warn("the PDF has no end marker, and may be cut short");
        }
        self.walk.omissions.report(notes);
        if self.undrawn > 0 {
            notes.warn(format!("images that no PDF page draws are passed over: {}", self.undrawn));
            notes.passed_over = notes.passed_over.saturating_add(self.undrawn);
        }
        match (self.given, self.first_failure) {
            _ if self.walk.sheet_number == 0 => {
                Err(Error::invalid("the PDF is damaged or cut short: its pages cannot be found"))
            }
            (0, Some(failure)) => Err(failure),
            (0, None) if self.has_skipped => Ok(()),
            (0, None) if self.undrawn > 0 || self.walk.has_small_images => Err(Error::Unsupported(
                "the PDF's black-and-white images are too small to be pages, or are on none".into(),
            )),
            (0, None) => Err(Error::Unsupported("the PDF has no black-and-white image".into())),
            _ => Ok(()),
        }
    }

    fn decode(&mut self, Planned { composite, standing }: &Planned) -> Result<SourcePage> {
        let mut notes = Notes::default();
        let (page, streams) =
            composite.draw(&mut self.document, &mut self.decoder, self.options, &mut notes)?;
        if *standing != Standing::Undrawn {
            notes.resolution = composite.matrix.resolution(composite.size[0], composite.size[1]);
            notes.orientation = Some(composite.matrix.orientation());
        }
        if *standing != Standing::Sheet {
            notes.keep(PART_OF_SHEET, [])?;
        }
        // A recipe holds the metadata already, and a profile would be repeated on every page.
        if !self.options.passes_over {
            let profile =
                composite.alone().and_then(|mosaic| mosaic.first_layer().image.profile.as_deref());
            properties::read(
                &mut self.document,
                &self.walk.sheet,
                profile,
                self.given == 0,
                &mut notes,
            )?;
        }
        Ok(SourcePage { streams, ..notes.attach(page) })
    }
}
