//! Other people's image formats. `docs/images.md` says what is read, kept and written.
//!
//! [`read`] gives the pages of a TIFF, a PNG or any other [`SourceFormat`], and a [`PageWriter`]
//! writes pages in any [`Format`].
//!
//! ```
//! use hcimg::formats::{self, Format, PageWriter, ReadOptions, WriteOptions};
//! # let page = hcimg::Page::new(hcimg::Bitmap::from_fn(64, 48, |x, y| x == y)?);
//! # let mut writer = PageWriter::new(Vec::new(), WriteOptions::new(Format::Tiff));
//! # writer.write(&page)?;
//! # let tiff = std::io::Cursor::new(writer.finish()?);
//!
//! let mut pdf = PageWriter::new(Vec::new(), WriteOptions::new(Format::Pdf));
//! let mut pages = formats::read(tiff, "scan.tif", ReadOptions::default())?;
//! for read in &mut pages {
//!     let read = read?;
//!     read.warnings.iter().for_each(|warning| eprintln!("{warning}"));
//!     pdf.write(&read.page)?;
//! }
//! pages.warnings().iter().for_each(|warning| eprintln!("{warning}"));
//! assert!(pdf.finish()?.starts_with(b"%PDF"));
//! # Ok::<(), hcimg::Error>(())
//! ```

pub(crate) mod ascii85;
mod bmp;
mod byte_reader;
mod cals;
mod canvas;
mod coverage;
mod exif;
pub(crate) mod fax;
mod flaws;
mod footprint;
#[cfg(fuzzing)]
pub(crate) mod fuzzing;
mod gif;
mod identify;
mod ifd;
pub(crate) mod jbig2;
mod jpeg;
mod lzw;
mod metadata;
mod netpbm;
mod options;
mod orient;
mod other;
pub(crate) mod packbits;
mod pages;
mod pcx;
mod pdf;
mod png;
mod resolution;
mod samples;
mod signatures;
mod source_page;
pub(crate) mod stream;
mod survey;
#[cfg(test)]
mod tests;
mod threshold;
mod tiff;
mod trailing;
mod writer;
mod zlib;

pub use identify::{SIGNATURE_BYTES, SourceFormat, identify};
pub use ifd::show::show_tiff_field;
pub use options::ReadOptions;
pub use pages::{Pages, read};
#[cfg(all(feature = "original", feature = "salvage"))]
pub(crate) use pdf::reindex_pdf;
pub use source_page::SourcePage;
pub use threshold::Threshold;
pub use writer::{Format, Loss, PageWriter, WriteOptions, losses};
pub(crate) use {
    footprint::Survey, identify::bytes_to_identify, metadata::PART_OF_SHEET, survey::survey,
};
