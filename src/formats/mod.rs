//! Other people's image formats. `docs/images.md` says what is read, kept and written.

mod bmp;
mod canvas;
pub(crate) mod fax;
#[cfg(fuzzing)]
pub(crate) mod fuzzing;
mod gif;
pub(crate) mod jbig2;
mod jpeg;
mod lzw;
mod metadata;
mod netpbm;
mod orient;
mod other;
mod pdf;
mod png;
mod resolution;
mod samples;
mod source;
pub(crate) mod stream;
mod threshold;
mod tiff;
mod writer;
mod zlib;

pub(crate) use orient::same_picture;
pub(crate) use threshold::Threshold;
pub(crate) use writer::{Format, Loss, PageWriter, WriteOptions, losses};

use crate::{Error, Limits, Page, Result};
use image::ImageFormat;
use source::Source;
use std::io::{self, BufRead, Read, Seek};
use std::iter;
use std::path::Path;

/// How many of a file's first bytes [`is_image`] can use.
pub(crate) const SIGNATURE_BYTES: usize = 32;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ReadOptions {
    pub limits: Limits,
    /// How to convert a page of more than two colours. Without it, such a page is refused.
    pub threshold: Option<Threshold>,
}

#[derive(Debug)]
pub(crate) struct SourcePage {
    pub page: Page,
    /// The source had more than two colours, so these are not its pixels.
    pub thresholded: bool,
    /// What the source holds and the page does not, as phrases for the user.
    pub unstored: Vec<String>,
}

type Pages<'a> = Box<dyn Iterator<Item = Result<SourcePage>> + Send + 'a>;

/// Whether a file is an image, going by its first bytes. Only TGA is known by its name instead.
pub(crate) fn is_image(first_bytes: &[u8], path: &Path) -> bool {
    detect(first_bytes, path).is_some()
}

fn detect(start: &[u8], path: &Path) -> Option<ImageFormat> {
    if netpbm::has_signature(start) {
        return Some(ImageFormat::Pnm);
    }
    if start.starts_with(b"II+\0") || start.starts_with(b"MM\0+") {
        return Some(ImageFormat::Tiff);
    }
    // The shortest signatures also begin text files and fonts, so more of the header must fit.
    let plausible = |format: &ImageFormat| match format {
        ImageFormat::Pnm => false,
        ImageFormat::Bmp => matches!(start.get(14..18), Some([12..=124, 0, 0, 0])),
        ImageFormat::Ico => matches!(start.get(4..12), Some([1..=255, 0, .., 0 | 1, 0])),
        _ => true,
    };
    let by_name = || ImageFormat::from_path(path).ok().filter(|&named| named == ImageFormat::Tga);
    image::guess_format(start).ok().filter(plausible).or_else(by_name)
}

/// The pages of an image file, one in memory at a time. Nothing follows an error.
pub(crate) fn read<'a>(
    input: impl BufRead + Seek + Send + 'a,
    path: &Path,
    options: ReadOptions,
) -> Result<Pages<'a>> {
    let mut source = Source::new(input)?;
    let mut start = Vec::new();
    source.by_ref().take(other::HEADER_BYTES).read_to_end(&mut start)?;
    source.go_to(0)?;
    let mut pages: Pages<'a> = match detect(&start[..start.len().min(SIGNATURE_BYTES)], path) {
        None => return Err(Error::invalid("not an image in a format that hcimg reads")),
        Some(ImageFormat::Pnm) => Box::new(netpbm::Reader::new(source, options)),
        Some(ImageFormat::Tiff) => Box::new(tiff::Reader::new(source, options)?),
        Some(format) => Box::new(iter::once_with(move || match format {
            ImageFormat::Png => png::read(source, options),
            ImageFormat::Bmp => bmp::read(source, options),
            ImageFormat::Gif => gif::read(source, options),
            ImageFormat::Jpeg => jpeg::read(source, options),
            _ => other::read(source, format, &start, options),
        })),
    };
    let (mut number, mut failed) = (0, false);
    Ok(Box::new(iter::from_fn(move || {
        if failed {
            return None;
        }
        number += 1;
        let page = options.limits.check_page_count(number).and(pages.next()?);
        failed = page.is_err();
        Some(page.map_err(|error| on_page(number, error)))
    })))
}

/// Blames the file for ending early, and names the page if there are several.
fn on_page(number: u64, error: Error) -> Error {
    let placed = |cause| if number > 1 { format!("page {number}: {cause}") } else { cause };
    match error {
        Error::Io(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
            on_page(number, source::cut_short())
        }
        Error::Invalid(cause) => Error::Invalid(placed(cause)),
        Error::Unsupported(cause) => Error::Unsupported(placed(cause)),
        Error::Limit(cause) => Error::Limit(placed(cause)),
        other => other,
    }
}
