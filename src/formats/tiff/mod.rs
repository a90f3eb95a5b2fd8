//! TIFF and BigTIFF in; Group 4 TIFF out.
//!
//! The `tiff` crate (0.11) cannot write one-bit pages. It refuses Group 3, one-bit palettes and
//! directories without a photometric tag or byte counts, and it misreads fill order 2 without an
//! error. So the directories are read here, and only LZW, Deflate and JPEG are left to crates.

mod account;
mod budget;
mod chain;
mod colors;
mod compression;
mod deep;
mod expander;
mod geo;
mod grid;
mod packed;
mod predictor;
mod read;
mod storage;
mod unlinked;
mod write;

pub(super) use read::{TiffPages, survey};
pub(super) use write::{TiffWriter, holds, holds_colors};
