//! Reading any source's pages, in order.

use super::byte_reader::{ByteReader, cut_short};
use super::identify::{SourceFormat, bytes_to_identify, identify};
use super::metadata::{Notes, PageReader};
use super::options::ReadOptions;
use super::source_page::SourcePage;
use super::{bmp, cals, gif, jpeg, netpbm, other, pcx, pdf, png, tiff};
use crate::{Error, Result};
use std::io::{self, BufRead, Seek};
use std::iter::FusedIterator;
use std::path::Path;

/// Opens an image file, which is all of `input`. The name is used as in [`identify`].
pub fn read<'a>(
    input: impl BufRead + Seek + Send + 'a,
    name: impl AsRef<Path>,
    options: ReadOptions,
) -> Result<Pages<'a>> {
    let (input, format) = open(input, name.as_ref())?;
    let reader = reader(input, format, options).map_err(|error| on_page(1, error))?;
    Ok(Pages {
        reader: Some(reader),
        format,
        options,
        notes: Notes::default(),
        met: 0,
        passed_over: 0,
        first_refusal: None,
    })
}

pub(super) fn open<'a>(
    input: impl BufRead + Seek + Send + 'a,
    name: &Path,
) -> Result<(ByteReader<'a>, SourceFormat)> {
    let mut input = ByteReader::new(input)?;
    match identify(&input.look_ahead(bytes_to_identify(name))?, name) {
        Some(format) => Ok((input, format)),
        None => Err(Error::invalid("not an image in a format that hcimg reads")),
    }
}

fn reader<'a>(
    input: ByteReader<'a>,
    format: SourceFormat,
    options: ReadOptions,
) -> Result<Box<dyn PageReader + 'a>> {
    use SourceFormat::*;
    Ok(match format {
        Tiff => Box::new(tiff::TiffPages::new(input, options)?),
        Pbm | Pgm | Ppm | Pam => Box::new(netpbm::NetpbmPages::new(input, options)),
        Pdf => Box::new(pdf::PdfPages::new(input, options)),
        Png => only_page(move || png::read(input, options)),
        Bmp => only_page(move || bmp::read(input, options)),
        Gif => only_page(move || gif::read(input, options)),
        Jpeg => only_page(move || jpeg::read(input, options)),
        Pcx | Dcx => Box::new(pcx::PcxPages::new(input, options)?),
        Cals => only_page(move || cals::read(input, options)),
        _ => only_page(move || other::read(input, format, options)),
    })
}

fn only_page<'a>(
    read: impl FnOnce() -> Result<SourcePage> + Send + 'a,
) -> Box<dyn PageReader + 'a> {
    struct OnlyPage<F>(Option<F>);
    impl<F: FnOnce() -> Result<SourcePage> + Send> PageReader for OnlyPage<F> {
        fn next_page(&mut self, _: &mut Notes) -> Option<Result<SourcePage>> {
            self.0.take().map(|read| read())
        }
    }
    Box::new(OnlyPage(Some(read)))
}

/// The pages of an image file, one in memory at a time. Nothing follows an error.
///
/// After the last page, ask for the [`warnings`](Self::warnings) that belong to none of them.
pub struct Pages<'a> {
    /// `None` once the pages have ended.
    reader: Option<Box<dyn PageReader + 'a>>,
    format: SourceFormat,
    options: ReadOptions,
    notes: Notes,
    /// The pages so far, those passed over included.
    met: u32,
    passed_over: u32,
    /// Why the first page was passed over, which is the error if all the others are too.
    first_refusal: Option<Error>,
}

impl Pages<'_> {
    /// What the file turned out to be.
    pub fn format(&self) -> SourceFormat {
        self.format
    }

    /// As [`SourcePage::warnings`], for the file: pages that were passed over, or may be missing.
    pub fn warnings(&self) -> &[String] {
        self.notes.warnings()
    }

    /// As [`SourcePage::unstored`], for the file: thumbnails, or bytes after its end.
    pub fn unstored(&self) -> &[String] {
        self.notes.unstored()
    }

    /// How many pages [`ReadOptions::pass_over_other_pages`] has left out so far.
    pub fn passed_over(&self) -> u32 {
        self.passed_over.saturating_add(self.notes.passed_over)
    }

    /// Whether a sheet of a document gave no page. It is known once the pages have ended.
    pub(crate) fn has_gaps(&self) -> bool {
        self.notes.has_gaps
    }

    /// The pages so far, whether they were given or not.
    pub(crate) fn met(&self) -> u32 {
        self.met
    }

    /// The next page whose index is wanted. The others need not be readable.
    pub(crate) fn next_wanted(
        &mut self,
        is_wanted: impl Fn(u32) -> bool,
    ) -> Option<Result<SourcePage>> {
        let page = self.advance(is_wanted);
        if !matches!(page, Some(Ok(_))) {
            self.reader = None;
        }
        page
    }

    fn advance(&mut self, is_wanted: impl Fn(u32) -> bool) -> Option<Result<SourcePage>> {
        loop {
            let reader = self.reader.as_mut()?;
            let page = match is_wanted(self.met) {
                true => reader.next_page(&mut self.notes).map(|page| page.map(Some)),
                false => reader.skip_page(&mut self.notes).map(|skipped| skipped.map(|()| None)),
            };
            self.met = self.met.saturating_add(std::mem::take(&mut self.notes.lost_pages));
            let Some(page) = page else {
                return self.first_refusal.take().map(Err);
            };
            let number = u64::from(self.met) + 1;
            if let Err(error) = self.options.limits.check_page_count(number) {
                return Some(Err(error));
            }
            self.met += 1;
            match page {
                Ok(Some(mut page)) if is_wanted(self.met - 1) => {
                    self.first_refusal = None;
                    // Decoders write whole bytes, and a stray bit would fail the page's checksum.
                    page.page.bitmap.clear_padding();
                    page.warnings.iter_mut().for_each(|w| *w = format!("page {number}: {w}"));
                    return Some(Ok(page));
                }
                Ok(_) => {}
                Err(refusal @ Error::Unsupported(_)) if self.options.passes_over => {
                    let reason = refusal.without_advice();
                    self.notes.warn(format!("page {number} is passed over: {reason}"));
                    self.passed_over += 1;
                    if number == 1 {
                        self.first_refusal = Some(refusal);
                    }
                }
                Err(error) => return Some(Err(on_page(number, error))),
            }
        }
    }
}

impl Iterator for Pages<'_> {
    type Item = Result<SourcePage>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_wanted(|_| true)
    }
}

impl FusedIterator for Pages<'_> {}

/// Blames the file for ending early, and names the page if there are several.
fn on_page(number: u64, error: Error) -> Error {
    let placed = |cause| if number > 1 { format!("page {number}: {cause}") } else { cause };
    match error {
        Error::Io(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
            on_page(number, cut_short())
        }
        Error::Invalid(cause) => Error::Invalid(placed(cause)),
        Error::Unsupported(cause) => Error::Unsupported(placed(cause)),
        Error::Limit(cause) => Error::Limit(placed(cause)),
        other => other,
    }
}
