//! PDF: a document's 1-bit images as pages, and pages as a document. See `docs/pdf.md`.
//!
//! A PDF's own pages are called *sheets* here, since a sheet may hold any number of our pages.

mod color;
mod content;
#[cfg(fuzzing)]
pub(super) mod fuzzing;
mod image;
mod inline;
mod matrix;
mod mosaic;
mod omissions;
mod pixels;
mod properties;
mod read;
#[cfg(all(feature = "original", feature = "salvage"))]
mod reindex;
mod sheet;
mod sheet_size;
mod survey;
mod syntax;
mod walk;
mod write;

pub(super) use properties::holds;
pub(super) use read::PdfPages;
#[cfg(all(feature = "original", feature = "salvage"))]
pub(crate) use reindex::reindex_pdf;
pub(super) use survey::survey;
pub(super) use write::Writer;
