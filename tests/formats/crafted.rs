//! Files that are put together field by field, as careless or hostile programs write them.

use std::collections::BTreeMap;

pub const WIDTH: u16 = 256;
pub const HEIGHT: u16 = 257;
pub const BITS_PER_SAMPLE: u16 = 258;
pub const COMPRESSION: u16 = 259;
pub const PHOTOMETRIC: u16 = 262;
pub const STRIP_OFFSETS: u16 = 273;
pub const ROWS_PER_STRIP: u16 = 278;
pub const STRIP_BYTE_COUNTS: u16 = 279;
pub const TILE_WIDTH: u16 = 322;
pub const TILE_HEIGHT: u16 = 323;
pub const TILE_OFFSETS: u16 = 324;
pub const TILE_BYTE_COUNTS: u16 = 325;
pub const GDAL_NODATA: u16 = 42113;

/// A TIFF page with only the tags that it cannot do without. Numbers have 32 bits.
#[derive(Clone)]
pub struct Tiff {
    strip: Vec<u8>,
    /// Each tag's type, count and bytes.
    tags: BTreeMap<u16, (u16, usize, Vec<u8>)>,
}

impl Tiff {
    pub fn new(width: u32, height: u32, compression: u32, strip: &[u8]) -> Self {
        let tiff = Self { strip: strip.to_vec(), tags: BTreeMap::new() };
        let tiff = tiff.with(WIDTH, width).with(HEIGHT, height).with(COMPRESSION, compression);
        tiff.with(STRIP_OFFSETS, 8).with(STRIP_BYTE_COUNTS, strip.len() as u32)
    }

    pub fn fax(width: u32, height: u32, compression: u32, digits: &str) -> Self {
        Self::new(width, height, compression, &from_binary(digits))
    }

    pub fn with(self, tag: u16, value: u32) -> Self {
        self.with_list(tag, &[value])
    }

    pub fn with_list(mut self, tag: u16, values: &[u32]) -> Self {
        let bytes = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        self.tags.insert(tag, (4, values.len(), bytes));
        self
    }

    pub fn with_text(mut self, tag: u16, text: &str) -> Self {
        self.tags.insert(tag, (2, text.len() + 1, [text.as_bytes(), &[0]].concat()));
        self
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.repeated(1)
    }

    /// So many pages, which share the strip.
    pub fn repeated(&self, pages: usize) -> Vec<u8> {
        let mut bytes = [&b"II*\0\0\0\0\0"[..], &self.strip].concat();
        (0..pages).fold(4, |link, _| self.add_directory(&mut bytes, link));
        bytes
    }

    /// A file in which each page's strip comes before its directory, as libtiff has it.
    pub fn join(pages: &[Self]) -> Vec<u8> {
        let mut bytes = b"II*\0\0\0\0\0".to_vec();
        pages.iter().fold(4, |link, page| {
            let placed = page.clone().with(STRIP_OFFSETS, bytes.len() as u32);
            bytes.extend(&page.strip);
            placed.add_directory(&mut bytes, link)
        });
        bytes
    }

    /// Adds the values and the directory, points `link` at it, and gives the place of its own link.
    fn add_directory(&self, bytes: &mut Vec<u8>, link: usize) -> usize {
        let mut directory = (self.tags.len() as u16).to_le_bytes().to_vec();
        for (tag, (kind, count, value)) in &self.tags {
            let mut field = value.clone();
            if value.len() > 4 {
                field = (bytes.len() as u32).to_le_bytes().into();
                bytes.extend(value);
            }
            field.resize(4, 0);
            let count = (*count as u32).to_le_bytes();
            directory
                .extend([&tag.to_le_bytes()[..], &kind.to_le_bytes(), &count, &field].concat());
        }
        let offset = (bytes.len() as u32).to_le_bytes();
        bytes[link..link + 4].copy_from_slice(&offset);
        bytes.extend(directory.into_iter().chain([0; 4]));
        bytes.len() - 4
    }
}

/// Spaces are for the reader.
pub fn from_binary(digits: &str) -> Vec<u8> {
    let bits: Vec<u8> = digits.bytes().filter(|&digit| digit != b' ').collect();
    let byte = |bits: &[u8]| (0..).zip(bits).map(|(i, digit)| (digit & 1) << (7 - i)).sum::<u8>();
    bits.chunks(8).map(byte).collect()
}

pub fn lzw(bytes: &[u8]) -> Vec<u8> {
    weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8).encode(bytes).unwrap()
}

/// A BMP of one row of 16 or 32 bits a pixel. Without masks, it has the usual ones.
pub fn deep_bmp(depth: u32, masks: &[u32], pixels: &[u32]) -> Vec<u8> {
    let start = 54 + 4 * masks.len() as u32;
    let kind = [0, 3, 6][masks.len().saturating_sub(2)];
    let header = [0, 0, start, 40, pixels.len() as u32, 1, depth << 16 | 1, kind, 0, 0, 0, 0, 0];
    let mut bytes = b"BM".to_vec();
    bytes.extend(header.iter().chain(masks).flat_map(|word| word.to_le_bytes()));
    bytes.extend(pixels.iter().flat_map(|p| p.to_le_bytes().into_iter().take(depth as usize / 8)));
    bytes
}

/// A GIF whose picture, of indices into white and black, has this left, top, width and height.
pub fn gif(screen: [u16; 2], place: [u16; 4], indices: &[u8]) -> Vec<u8> {
    let data = weezl::encode::Encoder::new(weezl::BitOrder::Lsb, 2).encode(indices).unwrap();
    let screen = screen.map(u16::to_le_bytes);
    let place = place.map(u16::to_le_bytes);
    let start = [b"GIF89a", screen.as_flattened(), b"\x80\0\0\xFF\xFF\xFF\0\0\0,"].concat();
    [&start, place.as_flattened(), &[0, 2, data.len() as u8], &data, b"\0;"].concat()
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
    let length = codes.len() as u32;
    let compression = 8 / depth;
    let header = [62 + length, 0, 62, 40, 5, 2, depth << 16 | 1, compression, length, 0, 0, 2, 0];
    let palette = [0xFF, 0xFF, 0xFF, 0, 0, 0, 0, 0];
    [b"BM", header.map(u32::to_le_bytes).as_flattened(), &palette, codes].concat()
}

pub fn zlib(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
}
