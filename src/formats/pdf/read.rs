//! A document's images as pages.

use super::mosaic::{Mosaic, Piece};
use super::pixels::Coded;
use super::properties;
use super::syntax::Document;
use super::walk::Walk;
use crate::formats::byte_reader::ByteReader;
use crate::formats::jbig2;
use crate::formats::metadata::{Notes, PageReader};
use crate::formats::options::ReadOptions;
use crate::formats::source_page::SourcePage;
use crate::page::two_tone::canonical_page;
use crate::{Bitmap, Error, Result};

pub(in crate::formats) struct PdfPages<'a> {
    /// The error, until it is reported, if the document could not be opened.
    reading: Result<Option<Reading<'a>>>,
    options: ReadOptions,
}

struct Reading<'a> {
    document: Document<'a>,
    walk: Walk,
    jbig2: jbig2::Decoder,
    options: ReadOptions,
    given: u32,
    undrawn: u32,
    /// Why the first image could not be decoded, which is the error if none can.
    first_failure: Option<Error>,
}

impl<'a> PdfPages<'a> {
    pub fn new(input: ByteReader<'a>, options: ReadOptions) -> Self {
        let reading = Document::open(input).map(|mut document| {
            let (walk, jbig2) = (Walk::new(&mut document), jbig2::Decoder::default());
            Some(Reading {
                document,
                walk,
                jbig2,
                options,
                given: 0,
                undrawn: 0,
                first_failure: None,
            })
        });
        Self { reading, options }
    }
}

impl PageReader for PdfPages<'_> {
    fn next_page(&mut self, notes: &mut Notes) -> Option<Result<SourcePage>> {
        let next = match &mut self.reading {
            Ok(reading) => reading.as_mut()?.next_page(notes),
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

impl Reading<'_> {
    fn next_page(&mut self, notes: &mut Notes) -> Result<Option<SourcePage>> {
        loop {
            let mosaic = self.walk.next(&mut self.document);
            notes.passed_over =
                notes.passed_over.saturating_add(std::mem::take(&mut self.walk.passed_over));
            self.document.check()?;
            let Some(mosaic) = mosaic else {
                return Ok(None);
            };
            // What no sheet shows may have been deleted on purpose. It is only for recipes.
            if mosaic.matrix.is_none() && !self.options.passes_over {
                self.undrawn += 1;
                continue;
            }
            let page = self.decode(&mosaic);
            self.document.check()?;
            match page {
                Ok(page) => {
                    self.given += 1;
                    return Ok(Some(page));
                }
                Err(error @ Error::Limit(_)) if !self.options.passes_over => return Err(error),
                Err(error) => {
                    let place = match mosaic.matrix {
                        Some(_) => format!("PDF page {}", self.walk.sheet_number),
                        None => "outside the PDF's pages".into(),
                    };
                    notes.warn(format!("{place}: an image is passed over: {error}"));
                    notes.passed_over = notes.passed_over.saturating_add(1);
                    self.first_failure.get_or_insert(Error::invalid(format!("{place}: {error}")));
                }
            }
        }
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
            (0, None) => Err(Error::Unsupported("the PDF has no black-and-white image".into())),
            _ => Ok(()),
        }
    }

    fn decode(&mut self, mosaic: &Mosaic) -> Result<SourcePage> {
        let ([width, height], limits) = (mosaic.size, self.options.limits);
        limits.check_size(width, height)?;
        let (mut notes, mut streams) = (Notes::default(), Vec::new());
        let mut decode = |&Piece { ref image, corner: [x, y], is_repeat }| {
            let coded = Coded::read(&mut self.document, image, limits)?;
            for mut stream in if is_repeat { Vec::new() } else { coded.streams() } {
                (stream.region.x, stream.region.y) = (stream.region.x + x, stream.region.y + y);
                streams.push(stream);
            }
            coded.decode(&mut self.document, &mut self.jbig2, (y, limits), &mut notes)
        };
        let bitmap = match &mosaic.pieces[..] {
            [only] => decode(only)?,
            pieces => {
                let mut whole = Bitmap::new(width, height)?;
                for piece in pieces {
                    paste(&decode(piece)?, piece.corner, &mut whole);
                }
                whole
            }
        };
        let first_bit = bitmap.get(0, 0);
        let page = canonical_page(bitmap, mosaic.first_image().colors);
        let is_inverted = page.bitmap.get(0, 0) != first_bit;
        streams.iter_mut().for_each(|stream| stream.is_inverted = is_inverted);

        notes.resolution = mosaic.matrix.and_then(|matrix| matrix.resolution(width, height));
        notes.orientation = mosaic.matrix.map(|matrix| matrix.orientation());
        // A recipe holds the metadata already, and a profile would be repeated on every page.
        if !self.options.passes_over {
            let (sheet, profile) = (&self.walk.sheet, mosaic.first_image().profile.as_deref());
            properties::read(&mut self.document, sheet, profile, self.given == 0, &mut notes)?;
        }
        Ok(SourcePage { streams, ..notes.attach(page) })
    }
}

/// The piece starts on a byte, and ends on one unless it ends the row.
fn paste(piece: &Bitmap, [left, top]: [u32; 2], whole: &mut Bitmap) {
    for y in 0..piece.height() {
        whole.row_mut(top + y)[left as usize / 8..][..piece.stride()].copy_from_slice(piece.row(y));
    }
}
