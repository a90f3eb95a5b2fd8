//! The formats that pages are written in, and what each cannot hold.

use super::metadata::Notes;
use super::orient::turned;
use super::{bmp, netpbm, pdf, png, resolution, tiff};
use crate::page::two_tone::{fits_8_bits, is_opaque};
use crate::{Attributes, Bitmap, Color, Error, Field, Page, Result};
use std::borrow::Cow;
use std::ffi::OsStr;
use std::fmt;
use std::io::Write;

/// What libpng reads unless a program asks it for more.
const LIBPNG_MAX_SIDE: u32 = 1_000_000;
/// Group 4's encoder holds two rows, at four bytes or more for each change of colour.
const MAX_CHANGES: u32 = 1 << 24;

/// A format that pages are written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One page, with its exact colours.
    Png,
    /// Any number of pages, in Group 4.
    Tiff,
    /// Any number of pages, uncompressed.
    Pbm,
    /// One page, uncompressed.
    Bmp,
    /// Any number of pages, each on a sheet of its true size.
    Pdf,
}

impl Format {
    /// The format that has this extension, in either case and without the dot.
    pub fn from_extension(extension: &OsStr) -> Option<Self> {
        Some(match extension.to_str()?.to_ascii_lowercase().as_str() {
            "png" => Self::Png,
            "tif" | "tiff" => Self::Tiff,
            "pbm" => Self::Pbm,
            "bmp" => Self::Bmp,
            "pdf" => Self::Pdf,
            _ => return None,
        })
    }

    /// The usual extension, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Png => "png",
            Self::Tiff => "tif",
            Self::Pbm => "pbm",
            Self::Bmp => "bmp",
            Self::Pdf => "pdf",
        }
    }

    /// Whether a file may have more than one page.
    pub fn holds_many_pages(self) -> bool {
        matches!(self, Self::Tiff | Self::Pdf | Self::Pbm)
    }
}

/// What a [`PageWriter`] writes.
#[derive(Clone, Copy, Debug)]
pub struct WriteOptions {
    pub(crate) format: Format,
    pub(crate) smallest: bool,
    pub(crate) jbig2: bool,
}

impl WriteOptions {
    /// The usual way to write a format.
    pub fn new(format: Format) -> Self {
        Self { format, smallest: false, jbig2: false }
    }

    /// Spends seconds a page, instead of a millisecond, to make a PNG about a tenth smaller.
    #[must_use]
    pub fn smallest(self, smallest: bool) -> Self {
        Self { smallest, ..self }
    }

    /// Codes a PDF's images as lossless JBIG2, which is about 0.72 of the size of Group 4.
    #[must_use]
    pub fn jbig2(self, jbig2: bool) -> Self {
        Self { jbig2, ..self }
    }
}

/// Writes pages as they come, without seeking. The same pages always give the same bytes.
///
/// ```
/// use hcimg::formats::{Format, PageWriter, WriteOptions};
/// let mut writer = PageWriter::new(Vec::new(), WriteOptions::new(Format::Pbm));
/// writer.write(&hcimg::Page::new(hcimg::Bitmap::from_fn(8, 1, |x, _| x < 4)?))?;
/// assert_eq!(writer.finish()?, b"P4\n8 1\n\xF0");
/// # Ok::<(), hcimg::Error>(())
/// ```
pub struct PageWriter<W: Write> {
    output: W,
    options: WriteOptions,
    is_empty: bool,
    notes: Notes,
    tiff: tiff::TiffWriter,
    pdf: pdf::Writer,
}

impl<W: Write> PageWriter<W> {
    /// Writes nothing until the first page.
    pub fn new(output: W, options: WriteOptions) -> Self {
        Self {
            output,
            options,
            is_empty: true,
            notes: Notes::default(),
            tiff: tiff::TiffWriter::default(),
            pdf: pdf::Writer::default(),
        }
    }

    /// Adds a page, leaving out its [`losses`]. After an error the output is of no use.
    pub fn write(&mut self, page: &Page) -> Result<()> {
        let WriteOptions { format, smallest, jbig2 } = self.options;
        if !std::mem::take(&mut self.is_empty) && !format.holds_many_pages() {
            return Err(Error::Usage(format!("a .{} file holds one page", format.extension())));
        }
        let page = &*if format == Format::Tiff { Cow::Borrowed(page) } else { turned(page)? };
        if matches!(format, Format::Tiff | Format::Pdf) {
            check_changes(&page.bitmap)?;
        }
        if format == Format::Png && page.bitmap.width().max(page.bitmap.height()) > LIBPNG_MAX_SIDE
        {
            self.notes.warn("most programs refuse a PNG with a side of over a million pixels");
        }
        let output = &mut self.output;
        match format {
            Format::Png => png::write(output, page, smallest),
            Format::Pbm => netpbm::write(output, page),
            Format::Bmp => bmp::write(output, page),
            Format::Pdf => self.pdf.write(output, page, jbig2, &mut self.notes),
            Format::Tiff => self.tiff.write(output, page),
        }
    }

    /// Writes the rows of an upright PBM page from `top` on. The first band brings the header.
    pub(crate) fn write_band(&mut self, band: &Page, top: u32, page_height: u32) -> Result<()> {
        self.is_empty = false;
        if top == 0 {
            netpbm::write_header(&mut self.output, band, page_height)?;
        }
        netpbm::write_rows(&mut self.output, band)
    }

    /// Where the pages so far had to be adjusted to the format's limits, or may trouble its readers.
    pub fn warnings(&self) -> &[String] {
        self.notes.warnings()
    }

    /// Completes the file and gives back the output. Fails if there were no pages.
    pub fn finish(mut self) -> Result<W> {
        if self.is_empty {
            return Err(Error::Usage("there are no pages to write".into()));
        }
        match self.options.format {
            Format::Tiff => self.tiff.finish(&mut self.output)?,
            Format::Pdf => self.pdf.finish(&mut self.output)?,
            Format::Png | Format::Pbm | Format::Bmp => {}
        }
        self.output.flush()?;
        Ok(self.output)
    }
}

fn check_changes(bitmap: &Bitmap) -> Result<()> {
    let changes = |row: &[u8]| -> u32 {
        let pairs = [&0].into_iter().chain(row).zip(row);
        pairs
            .map(|(before, byte)| (byte ^ (byte >> 1 | before << 7)).count_ones())
            .fold(0, u32::saturating_add)
    };
    if bitmap.width() > MAX_CHANGES
        && (0..bitmap.height()).any(|y| changes(bitmap.row(y)) > MAX_CHANGES)
    {
        return Err(Error::Limit(format!(
            "a row changes colour more than {MAX_CHANGES} times, the limit for Group 4; use PBM"
        )));
    }
    Ok(())
}

/// Something about a page that a format will not hold. It displays as a noun phrase.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Loss {
    /// The page will look different.
    Colors,
    /// The page's size on paper will be unknown.
    Resolution,
    /// The field with this key, which is text from the file.
    Metadata(String),
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Colors => f.write_str("exact colours"),
            Self::Resolution => f.write_str("resolution"),
            Self::Metadata(key) => write!(f, "metadata {key:?}"),
        }
    }
}

/// What writing a page in this format leaves out, apart from the `file:` fields.
pub fn losses(format: Format, attributes: &Attributes) -> Vec<Loss> {
    let colors = [attributes.paper, attributes.ink];
    let both = |test: fn(Color) -> bool| colors.into_iter().all(test);
    let holds_colors = match format {
        Format::Png => true,
        Format::Tiff => tiff::holds_colors(colors),
        Format::Pbm => both(|color| color == Color::WHITE || color == Color::BLACK),
        Format::Bmp => both(is_opaque) && both(fits_8_bits),
        Format::Pdf => both(|color| is_opaque(color) || color.0[3] == 0) && both(fits_8_bits),
    };
    let holds_field = |field: &Field| match format {
        Format::Png => png::holds(attributes, field),
        Format::Pbm => netpbm::holds(field),
        Format::Tiff => tiff::holds(attributes, field),
        Format::Bmp => bmp::holds(attributes, field),
        Format::Pdf => pdf::holds(attributes, field),
    };
    let mut losses = Vec::new();
    if !holds_colors {
        losses.push(Loss::Colors);
    }
    if attributes.resolution.is_some_and(|resolution| match format {
        Format::Pbm => true,
        Format::Bmp => resolution::per_meter(resolution).is_none(),
        _ => false,
    }) {
        losses.push(Loss::Resolution);
    }
    let fields = attributes.metadata.iter().filter(|field| !field.key.starts_with("file:"));
    losses.extend(fields.filter(|f| !holds_field(f)).map(|f| Loss::Metadata(f.key.clone())));
    losses.dedup();
    losses
}
