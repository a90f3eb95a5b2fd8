//! Exif blocks, which are TIFFs without pixels.

use super::byte_reader::ByteReader;
use super::ifd::directory::TiffFile;
use super::ifd::geometry;
use super::metadata::{EXIF, Notes};
use crate::{Orientation, Resolution, Result};
use std::io::Cursor;

/// Keeps the block and notes its resolution. The orientation is moved out of it, or a viewer would
/// turn an upright page again.
pub(super) fn keep(mut block: Vec<u8>, notes: &mut Notes) -> Result<()> {
    // JPEG's name for the segment is often copied into other formats with it.
    let start = if block.starts_with(b"Exif\0\0") { 6 } else { 0 };
    notes.exif_resolution = resolution(&block[start..]);
    if let Some(given) = image::metadata::Orientation::remove_from_exif_chunk(&mut block[start..]) {
        notes.orientation = Orientation::from_number(given.to_exif().into());
    }
    notes.keep(EXIF, block)
}

fn resolution(block: &[u8]) -> Option<Resolution> {
    let (mut file, first) = TiffFile::open(ByteReader::new(Cursor::new(block)).ok()?).ok()?;
    let directory = file.directory(first).ok()?;
    let mut notes = Notes::default();
    geometry::keep(&mut file, &directory, &mut notes);
    notes.resolution
}
