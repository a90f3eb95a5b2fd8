//! The bytes that follow the end of an image file.

use super::byte_reader::ByteReader;
use super::identify::{SIGNATURE_BYTES, identify};
use super::metadata::Notes;
use crate::Result;
use std::ops::Range;

/// Unexplained bytes are suspect from this length on. Signatures and trailers are shorter.
pub(super) const ROOM_FOR_A_PAGE: u64 = 1024;
/// Zeros may fill a file up to the end of a disk block.
const LARGEST_BLOCK: u64 = 4096;

pub(super) struct Trailing {
    pub place: Range<u64>,
    /// All the bytes, if there is no room for a page.
    pub first_bytes: Vec<u8>,
    is_blank: bool,
}

impl Trailing {
    /// Reads from the input's position to its end.
    pub fn read(input: &mut ByteReader) -> Result<Self> {
        let start = input.position();
        let length = input.remaining();
        let first_bytes = input.look_ahead(SIGNATURE_BYTES.max(ROOM_FOR_A_PAGE as usize))?;
        let is_blank = input.skip_zeros(length)?;
        Ok(Self { place: start..start + length, first_bytes, is_blank })
    }

    pub fn length(&self) -> u64 {
        self.place.end - self.place.start
    }

    pub fn is_padding(&self) -> bool {
        self.is_blank && self.length() <= LARGEST_BLOCK
    }

    pub fn may_be_page(&self) -> bool {
        let is_image = identify(&self.first_bytes, "").is_some();
        is_image || !self.is_blank && self.length() >= ROOM_FOR_A_PAGE
    }

    /// Records that the bytes are left out, unless they are padding.
    pub fn report(&self, notes: &mut Notes) {
        if !self.is_padding() {
            notes.skip(format!("{} bytes after the end of the image", self.length()));
        }
        if self.may_be_page() {
            notes.warn_of_unread(self.place.clone());
        }
    }
}
