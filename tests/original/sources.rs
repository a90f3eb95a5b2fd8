//! Files to pack.

use fastrand::Rng;
use hcimg::formats::{Format, PageWriter, WriteOptions};
use hcimg::{Bitmap, Page};
use std::path::{Path, PathBuf};

pub fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/fixtures")
}

pub fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(fixtures().join(name)).unwrap()
}

pub fn blobs(width: u32, height: u32) -> Page {
    crate::pages::page(7, width, height)
}

pub fn noise(length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    Rng::with_seed(length as u64).fill(&mut bytes);
    bytes
}

pub fn written(pages: &[Page], options: WriteOptions) -> Vec<u8> {
    let mut writer = PageWriter::new(Vec::new(), options);
    pages.iter().for_each(|page| writer.write(page).unwrap());
    writer.finish().unwrap()
}

pub fn written_as(format: Format, pages: &[Page]) -> Vec<u8> {
    written(pages, WriteOptions::new(format))
}

/// A page of a TIFF, with its data already coded.
#[derive(Clone)]
pub struct Image {
    pub size: (u32, u32),
    pub depth: u32,
    pub compression: u32,
    pub strips: Vec<Vec<u8>>,
    pub strip_rows: u32,
}

impl Image {
    pub fn uncompressed(bitmap: &Bitmap, strip_rows: u32) -> Self {
        let strips = bitmap.as_bytes().chunks(bitmap.stride() * strip_rows as usize);
        let size = (bitmap.width(), bitmap.height());
        let strips = strips.map(Vec::from).collect();
        Self { size, depth: 1, compression: 1, strips, strip_rows }
    }

    /// Deflated, but not as zlib would: in stored blocks of a byte each.
    pub fn irreproducible(bitmap: &Bitmap) -> Self {
        let blocks = bitmap.as_bytes().iter().flat_map(|&byte| [0, 1, 0, 0xFE, 0xFF, byte]);
        let checksum = simd_adler32::adler32(&bitmap.as_bytes()).to_be_bytes();
        let strip = [0x78, 1].into_iter().chain(blocks).chain([3, 0]).chain(checksum).collect();
        Self { compression: 8, strips: vec![strip], ..Self::uncompressed(bitmap, bitmap.height()) }
    }

    pub fn grey() -> Self {
        Self { size: (16, 16), depth: 8, compression: 1, strips: vec![noise(256)], strip_rows: 16 }
    }
}

/// A TIFF whose strips lie in the order that `arrange` leaves them in, before the directories.
pub fn tiff(images: &[Image], arrange: impl FnOnce(&mut Vec<(usize, usize)>)) -> Vec<u8> {
    let strips_of =
        |(page, image): (usize, &Image)| (0..image.strips.len()).map(move |s| (page, s));
    let mut order: Vec<_> = images.iter().enumerate().flat_map(strips_of).collect();
    arrange(&mut order);
    let mut file = b"II*\0\0\0\0\0".to_vec();
    let mut offsets: Vec<Vec<u32>> = images.iter().map(|i| vec![0; i.strips.len()]).collect();
    for (page, strip) in order {
        offsets[page][strip] = file.len() as u32;
        file.extend(&images[page].strips[strip]);
    }
    let mut link = 4;
    for (image, offsets) in images.iter().zip(offsets) {
        let lengths = image.strips.iter().map(|strip| strip.len() as u32).collect();
        let mut entries = Vec::new();
        for (tag, values) in [
            (256u16, vec![image.size.0]),
            (257, vec![image.size.1]),
            (258, vec![image.depth]),
            (259, vec![image.compression]),
            (262, vec![0]),
            (273, offsets),
            (278, vec![image.strip_rows]),
            (279, lengths),
        ] {
            let value = if let [only] = values[..] { only } else { file.len() as u32 };
            if values.len() > 1 {
                file.extend(values.iter().flat_map(|value| value.to_le_bytes()));
            }
            let words = [u32::from(tag) | 4 << 16, values.len() as u32, value];
            entries.extend(words.map(u32::to_le_bytes).concat());
        }
        let directory = file.len() as u32;
        file[link..link + 4].copy_from_slice(&directory.to_le_bytes());
        file.extend([&[8, 0], &entries[..], &[0; 4]].concat());
        link = file.len() - 4;
    }
    file
}
