//! The parts of a zlib stream. Blocks end on a byte and stand alone, so bands can be joined.

use zlib_rs::{Deflate, DeflateFlush};

pub(super) const HEADER: [u8; 2] = [0x78, 0x01];
/// An empty block that is marked as the last.
pub(super) const LAST_BLOCK: [u8; 2] = [0x03, 0x00];

fn blocks(data: &[u8], level: i32) -> Vec<u8> {
    let mut output = vec![0; zlib_rs::compress_bound(data.len()) + 64];
    let mut deflate = Deflate::new(level, false, 15);
    deflate.compress(data, &mut output, DeflateFlush::SyncFlush).expect("a fresh stream");
    output.truncate(deflate.total_out() as usize);
    output
}

pub(super) fn fast_blocks(data: &[u8]) -> Vec<u8> {
    blocks(data, 2)
}

pub(super) fn smallest_blocks(data: &[u8]) -> Vec<u8> {
    blocks(data, 9)
}

/// A whole stream, for metadata.
pub(in crate::formats) fn compress(data: &[u8]) -> Vec<u8> {
    let adler = zlib_rs::adler32::adler32(1, data).to_be_bytes();
    [&HEADER[..], &blocks(data, 6), &LAST_BLOCK, &adler].concat()
}
