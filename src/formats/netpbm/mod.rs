//! The Netpbm family: PBM, PGM, PPM and PAM in, raw PBM out. A file may hold several images.
//!
//! `image` reads only the first of them, without its comments and at a byte a pixel.

mod lexer;
mod read;
mod write;

pub(super) use read::{NetpbmPages, survey};
pub(super) use write::{holds, write, write_header, write_rows};
