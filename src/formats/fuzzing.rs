//! Fuzz targets for the image readers.

use crate::Page;
use crate::formats::{self, Format, PageWriter, ReadOptions, Threshold, WriteOptions};
use crate::fuzzing::{limits, use_one_thread};
use std::io::Cursor;
use std::path::Path;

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
    let thresholds = [None, Some(Threshold::Otsu), Some(Threshold::Sauvola)];
    let options = ReadOptions::default().limits(limits()).threshold(thresholds[data.len() % 3]);
    let pages = formats::read(Cursor::new(data), Path::new(""), options).into_iter().flatten();
    pages.flatten().map(|input| input.page)
}

/// Whatever is read must be written, and read back as the same picture.
fn read_and_write_back(data: &[u8]) {
    use_one_thread();
    let format = [Format::Png, Format::Tiff, Format::Pbm, Format::Bmp, Format::Pdf][data.len() % 5];
    for page in pages(data) {
        let mut writer =
            PageWriter::new(Vec::new(), WriteOptions::new(format).smallest(data.len() % 7 == 0));
        writer.write(&page).expect("a small page fits every format");
        let written = writer.finish().expect("there is a page");
        if format != Format::Pdf {
            let back = pages(&written).next().expect("what was written is read");
            let loses_colors =
                formats::losses(format, &page.attributes).contains(&formats::Loss::Colors);
            assert!(
                loses_colors || formats::same_picture(&page, &back),
                "{format:?} changed the picture"
            );
        }
    }
}
