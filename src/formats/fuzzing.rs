//! Fuzz targets for the image readers.

use super::options::ReadOptions;
use super::orient::turned;
use super::pages::read;
use super::survey::survey;
use super::threshold::Threshold;
use super::writer::{Format, Loss, PageWriter, WriteOptions, losses};
use crate::Page;
use crate::base::fuzzing::{limits, use_one_thread};
use crate::page::two_tone::canonical_page;
use std::io::Cursor;
use std::path::Path;

pub use super::pdf::fuzzing::{jbig2, pdf};

/// TIFF and BigTIFF: directories, fax and the other compressions.
pub fn tiff(data: &[u8]) {
    if matches!(data, [b'I', b'I', ..] | [b'M', b'M', ..]) {
        read_and_write_back(data);
    }
}

/// PBM and the rest of Netpbm.
pub fn pbm(data: &[u8]) {
    if matches!(data.trim_ascii_start(), [b'P' | 0xEF, ..]) {
        read_and_write_back(data);
    }
}

/// PNG, BMP, GIF and JPEG.
pub fn images(data: &[u8]) {
    match data {
        [0x89, b'P', ..] => read_and_write_back(&with_png_checksums(data.to_vec())),
        [b'B', b'M', ..] | [b'G', b'I', ..] | [0xFF, 0xD8, ..] => read_and_write_back(data),
        _ => {}
    }
}

/// PCX and DCX.
pub fn pcx(data: &[u8]) {
    if matches!(data, [10, ..] | [0xB1, 0x68, ..]) {
        read_and_write_back(data);
    }
}

/// CALS. The lines before the first zero byte become the header's records, after a sound start.
pub fn cals(data: &[u8]) {
    let (text, pixels) = data.split_at(data.iter().position(|&byte| byte == 0).unwrap_or(0));
    let start: [&[u8]; 2] = [b"srcdocid: NONE", b"rpelcnt: 000075,000037"];
    let records = start.into_iter().chain(text.split(|&byte| byte == b'\n'));
    let padded = records.flat_map(|record| record.iter().copied().chain([b' '; 128]).take(128));
    let mut file: Vec<u8> = padded.collect();
    file.resize(2048, b' ');
    file.extend(pixels.iter().skip(1));
    read_and_write_back(&file);
}

fn with_png_checksums(mut png: Vec<u8>) -> Vec<u8> {
    let mut rest = png.get_mut(8..).unwrap_or_default();
    while let Some((length, after)) = rest.split_first_chunk_mut()
        && let Some((chunk, after)) =
            after.split_at_mut_checked(4 + u32::from_be_bytes(*length) as usize)
        && let Some((checksum, after)) = after.split_first_chunk_mut()
    {
        *checksum = crc32fast::hash(chunk).to_be_bytes();
        rest = after;
    }
    png
}

fn pages(data: &[u8]) -> impl Iterator<Item = Page> {
    let thresholds = [None, None, Some(Threshold::Otsu), Some(Threshold::Sauvola)];
    let options = ReadOptions::default().limits(limits()).threshold(thresholds[data.len() % 4]);
    let options = options.pass_over_other_pages(data.len() % 4 == 1);
    let mut input = Cursor::new(data);
    survey(&mut input, Path::new(""), options).expect("memory can be rewound");
    read(input, "", options).into_iter().flatten().flatten().map(|read| read.page)
}

/// Whatever is read must be written, and read back as the same picture.
fn read_and_write_back(data: &[u8]) {
    use_one_thread();
    let format = [Format::Png, Format::Tiff, Format::Pbm, Format::Bmp, Format::Pdf][data.len() % 5];
    let options = WriteOptions::new(format).smallest(data.len() % 7 == 0);
    for page in pages(data) {
        let mut writer = PageWriter::new(Vec::new(), options);
        writer.write(&page).expect("a small page fits every format");
        let written = writer.finish().expect("there is a page");
        // PDF keeps only the look of a clear colour, and has a target of its own.
        if format != Format::Pdf {
            let back = pages(&written).next().expect("what was written is read");
            let loses_colors = losses(format, &page.attributes).contains(&Loss::Colors);
            assert!(loses_colors || picture(&page) == picture(&back), "{format:?} changed it");
        }
    }
}

/// The upright page, with nothing but the colour of each pixel.
fn picture(page: &Page) -> Page {
    let Page { bitmap, attributes } = turned(page).expect("the page is small").into_owned();
    canonical_page(bitmap, [attributes.paper, attributes.ink])
}
