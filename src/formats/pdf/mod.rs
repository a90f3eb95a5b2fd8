//! PDF: a document's black-and-white images as pages, and pages as a document. See `docs/pdf.md`.
//!
//! A PDF's own pages are called *sheets* here. `content` finds the images that a sheet draws, and
//! `layers` those that have two colours. `mosaic` joins the ones that were cut from one image, which
//! gives what recipes store. `grid` places the mosaics on a page, and `composite` paints them.

mod brush;
mod coded;
mod color;
mod composite;
mod content;
#[cfg(fuzzing)]
pub(super) mod fuzzing;
mod grid;
mod image;
mod inline;
mod layer;
mod layers;
mod matrix;
mod mosaic;
mod omissions;
mod pixels;
mod placement;
mod properties;
mod raster;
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
