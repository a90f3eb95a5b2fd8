//! TIFF and BigTIFF in; Group 4 TIFF out.

mod colors;
mod compression;
mod directory;
mod grid;
mod pixels;
mod read;
mod tags;
mod write;

pub(super) use read::Reader;
pub(super) use write::{Writer, holds};
