//! The marked segments that a JPEG is made of.

use crate::Result;
use crate::formats::byte_reader::{cut_short, from_big_endian};

pub(super) const END_OF_IMAGE: u8 = 0xD9;

pub(super) struct JpegSegment<'a> {
    pub marker: u8,
    pub data: &'a [u8],
    /// What lies between it and the next: after a scan's header, the scan.
    pub following: &'a [u8],
}

/// Shows each segment to `visit`, and gives the length of the image.
pub(super) fn walk<'a>(
    image: &'a [u8],
    mut visit: impl FnMut(JpegSegment<'a>) -> Result<()>,
) -> Result<usize> {
    let mut rest = &image[next_marker(image)?..];
    loop {
        let marker = rest[1];
        rest = &rest[2..];
        if marker == END_OF_IMAGE {
            return Ok(image.len() - rest.len());
        }
        let length = from_big_endian(rest.get(..2).ok_or_else(cut_short)?) as usize;
        let data = rest.get(2..length).ok_or_else(cut_short)?;
        let following;
        (following, rest) = rest[length..].split_at(next_marker(&rest[length..])?);
        visit(JpegSegment { marker, data, following })?;
    }
}

/// Passes stuffed bytes, restarts and the start of the image, which have no length.
fn next_marker(bytes: &[u8]) -> Result<usize> {
    let is_marker = |pair: &[u8]| matches!(pair, [0xFF, 0xC0..=0xCF | END_OF_IMAGE..=0xFE]);
    bytes.windows(2).position(is_marker).ok_or_else(cut_short)
}
