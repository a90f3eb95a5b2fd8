//! What only the rest of the crate can see: streams and surveys.

use super::stream::{Coding, Stream, Wrapper};
use super::{ReadOptions, SourcePage, Threshold, fax, png, read};
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

fn fixtures(folder: &str) -> Vec<(PathBuf, Vec<u8>)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/fixtures").join(folder);
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.filter_map(|path| Some((path.clone(), std::fs::read(path).ok()?))).collect()
}

fn first_page(path: &Path, file: &[u8]) -> SourcePage {
    read(Cursor::new(file), path, ReadOptions::default()).unwrap().next().unwrap().unwrap()
}

fn unwrap(wrapper: Wrapper, mut data: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    match wrapper {
        Wrapper::Zlib => _ = flate2::bufread::ZlibDecoder::new(&mut data).read_to_end(&mut bytes),
        Wrapper::Lzw => {
            let mut decoder =
                weezl::decode::Decoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
            return decoder.decode(data).unwrap();
        }
        _ => {
            while let Some(&count) = data.split_off_first() {
                let part = data.split_off(..if count < 128 { usize::from(count) + 1 } else { 1 });
                bytes.extend(part.unwrap().repeat(if count < 128 {
                    1
                } else {
                    257 - usize::from(count)
                }));
            }
        }
    }
    assert!(data.is_empty(), "the extent goes on past the data");
    bytes
}

/// The value of each pixel in each row, from nothing but what the stream says.
fn values(stream: &Stream, file: &[u8]) -> Vec<Vec<u64>> {
    let parts = stream.extents.iter().flat_map(|e| &file[e.start as usize..e.end as usize]);
    let data = parts.map(|&byte| if stream.is_reversed { byte.reverse_bits() } else { byte });
    let data = stream.wrappers.iter().fold(data.collect(), |data: Vec<u8>, &w| unwrap(w, &data));
    let width = stream.region.width as usize;
    let height = stream.region.height as usize;
    let unpack = |row: &[u8], depth: usize| -> Vec<u64> {
        let bit = |at: usize| u64::from(row[at / 8] >> (7 - at % 8) & 1);
        (0..width).map(|x| (x * depth..(x + 1) * depth).fold(0, |v, at| v << 1 | bit(at))).collect()
    };
    match stream.coding {
        Coding::Digits => {
            assert!([data[0], data[data.len() - 1]].iter().all(u8::is_ascii_digit));
            let digits: Vec<_> = data.iter().filter_map(|&d| char::from(d).to_digit(2)).collect();
            digits.chunks(width).map(|row| row.iter().map(|&d| d.into()).collect()).collect()
        }
        Coding::Fax(coding) => {
            let mut rows = vec![0; width.div_ceil(8) * height];
            let shape = fax::Shape { width: width as u32, is_delimited: true };
            assert!(fax::recover(&data, coding, shape, &mut rows).coverage.is_whole(height as u32));
            rows.chunks(width.div_ceil(8)).map(|row| unpack(row, 1)).collect()
        }
        Coding::Rows { bits_per_pixel, row_bytes, is_bottom_up, has_png_filters } => {
            let depth = bits_per_pixel as usize;
            let start = usize::from(has_png_filters);
            let mut above = vec![0; row_bytes as usize];
            let mut rows = Vec::new();
            for line in data.chunks(start + row_bytes as usize) {
                let mut row = line[start..].to_vec();
                if has_png_filters {
                    png::unfilter(line[0], &mut row, &above, depth.div_ceil(8)).unwrap();
                }
                rows.insert(if is_bottom_up { 0 } else { rows.len() }, unpack(&row, depth));
                above = row;
            }
            rows
        }
        Coding::Jbig2 { .. } => unreachable!("only PDF has it"),
    }
}

#[test]
fn streams_give_every_pixel_of_the_page() {
    let mut with_streams = 0;
    for (path, file) in [fixtures("plain"), fixtures("colored")].concat() {
        let SourcePage { page, streams, .. } = first_page(&path, &file);
        let bitmap = page.bitmap;
        let mut seen = [None; 2];
        let mut count = 0;
        for stream in &streams {
            let is_deep = matches!(stream.coding, Coding::Rows { bits_per_pixel: 2.., .. });
            let rows = values(stream, &file);
            assert_eq!(rows.len(), stream.region.height as usize, "{path:?}");
            for (y, row) in (stream.region.y..bitmap.height()).zip(rows) {
                for (x, value) in (stream.region.x..bitmap.width()).zip(row) {
                    let is_ink = bitmap.get(x, y);
                    assert_eq!(*seen[usize::from(is_ink)].get_or_insert(value), value, "{path:?}");
                    assert!(is_deep || (value == 1) == (is_ink != stream.is_inverted), "{path:?}");
                    count += 1;
                }
            }
        }
        assert!(streams.is_empty() || count == bitmap.width() * bitmap.height(), "{path:?}");
        with_streams += usize::from(!streams.is_empty());
    }
    // The rest are interlaced, predicted or planar, or in formats that no recipe codes.
    assert_eq!(with_streams, 41);
}

#[test]
fn extents_are_the_same_without_byte_counts() {
    let mut wrong = Vec::new();
    let tiffs = fixtures("plain").into_iter().filter(|(_, file)| file.starts_with(b"II*\0"));
    for (path, mut file) in tiffs {
        let extents = |file: &[u8]| -> Vec<_> {
            first_page(&path, file).streams.into_iter().flat_map(|s| s.extents).collect()
        };
        let expected = extents(&file);
        let directory = usize::from(u16::from_le_bytes([file[4], file[5]]));
        let count = usize::from(file[directory]);
        for entry in file[directory + 2..].chunks_mut(12).take(count) {
            if matches!(u16::from_le_bytes([entry[0], entry[1]]), 279 | 325) {
                entry[4..8].fill(0);
            }
        }
        if extents(&file) != expected {
            wrong.push((path.clone(), extents(&file), expected));
        }
    }
    assert_eq!(wrong, []);
}

#[test]
fn a_survey_counts_the_pages_and_covers_their_pixels() {
    let options = ReadOptions::default().threshold(Threshold::Otsu);
    let several = (PathBuf::new(), b"P1 2 1 01 # one\nP5 2 1 255 P1P2 1 2 99 10 20".to_vec());
    let folders = ["", "plain", "colored", "pcx", "jpeg"].map(fixtures).concat();
    for (path, file) in folders.into_iter().chain([several]) {
        let mut input = Cursor::new(&file);
        let found = super::survey::survey(&mut input, &path, options).unwrap();
        assert_eq!(input.position(), 0);
        let Ok(pages) =
            read(input, &path, options).and_then(Iterator::collect::<Result<Vec<_>, _>>)
        else {
            continue;
        };
        assert_eq!(found.pages as usize, pages.len(), "{path:?}");
        for SourcePage { page, thresholded, .. } in pages {
            let bytes = page.bitmap.as_bytes().len() as u64 * if thresholded { 8 } else { 1 };
            assert!((bytes..1 << 20).contains(&found.peak_bytes), "{path:?}");
        }
    }
}
