//! Files that are put together field by field, as careless or hostile programs write them.

use std::collections::BTreeMap;

pub const WIDTH: u16 = 256;
pub const HEIGHT: u16 = 257;
pub const COMPRESSION: u16 = 259;
pub const STRIP_OFFSETS: u16 = 273;
pub const STRIP_BYTE_COUNTS: u16 = 279;

/// A TIFF of one strip, with only the tags that it cannot do without, each one 32-bit number.
#[derive(Clone)]
pub struct Tiff {
    strip: Vec<u8>,
    tags: BTreeMap<u16, u32>,
}

impl Tiff {
    pub fn new(width: u32, height: u32, compression: u32, strip: &[u8]) -> Self {
        let tags = [(WIDTH, width), (HEIGHT, height), (COMPRESSION, compression)];
        let tiff = Self { strip: strip.to_vec(), tags: tags.into() };
        tiff.with(STRIP_OFFSETS, 8).with(STRIP_BYTE_COUNTS, strip.len() as u32)
    }

    /// The strip is given in binary digits; spaces are for the reader.
    pub fn fax(width: u32, height: u32, compression: u32, digits: &str) -> Self {
        let bits: Vec<u8> = digits.bytes().filter(|&digit| digit != b' ').collect();
        let byte = |bits: &[u8]| (0..).zip(bits).map(|(i, digit)| (digit & 1) << (7 - i)).sum();
        Self::new(width, height, compression, &bits.chunks(8).map(byte).collect::<Vec<u8>>())
    }

    pub fn with(mut self, tag: u16, value: u32) -> Self {
        self.tags.insert(tag, value);
        self
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.repeated(1)
    }

    /// So many pages, which share the strip.
    pub fn repeated(&self, pages: usize) -> Vec<u8> {
        let first = 8 + self.strip.len() as u32;
        let mut bytes = [b"II*\0", &first.to_le_bytes()[..], &self.strip].concat();
        for page in 1..=pages {
            bytes.extend((self.tags.len() as u16).to_le_bytes());
            for (tag, value) in &self.tags {
                bytes.extend(
                    [&tag.to_le_bytes()[..], &[4, 0, 1, 0, 0, 0], &value.to_le_bytes()].concat(),
                );
            }
            let next = if page < pages { bytes.len() as u32 + 4 } else { 0 };
            bytes.extend(next.to_le_bytes());
        }
        bytes
    }
}

/// A PNG with these chunks, and then its end.
pub fn png(chunks: &[(&str, &[u8])]) -> Vec<u8> {
    let mut bytes = b"\x89PNG\r\n\x1A\n".to_vec();
    for (name, data) in chunks.iter().chain(&[("IEND", &[][..])]) {
        let body = [name.as_bytes(), data].concat();
        bytes.extend((data.len() as u32).to_be_bytes());
        bytes.extend(&body);
        bytes.extend(crc32fast::hash(&body).to_be_bytes());
    }
    bytes
}

/// The `IHDR` of a one-bit grey PNG.
pub fn png_header(width: u32, height: u32) -> Vec<u8> {
    [&width.to_be_bytes()[..], &height.to_be_bytes(), &[1, 0, 0, 0, 0]].concat()
}

/// A BMP of 5x2 pixels in run lengths, with white and then black as its palette.
pub fn run_length_bmp(depth: u32, codes: &[u8]) -> Vec<u8> {
    let (length, compression) = (codes.len() as u32, 8 / depth);
    let header = [62 + length, 0, 62, 40, 5, 2, depth << 16 | 1, compression, length, 0, 0, 2, 0];
    let palette = [0xFF, 0xFF, 0xFF, 0, 0, 0, 0, 0];
    [b"BM", header.map(u32::to_le_bytes).as_flattened(), &palette, codes].concat()
}

pub fn zlib(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
}
