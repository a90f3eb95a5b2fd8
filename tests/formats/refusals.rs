//! What cannot be kept exactly is refused.

use crate::crafted::{self, *};
use crate::support::Scratch;
use crate::{assert_refused, fixture, fixture_path, picture, read, read_with, unpack};
use hcimg::Page;
use hcimg::formats::{ReadOptions, Threshold};
use std::fs;

#[test]
fn more_than_two_colours_name_the_threshold() {
    for name in ["third-colour.png", "scan.jpg", "scan-jpeg.tif"] {
        assert_refused(&fixture(name), "--threshold");
    }
    let error = read_with(&fixture("grey-page-2.tif"), ReadOptions::default()).unwrap_err();
    assert!(error.to_string().starts_with("page 2: the image has more than two colours"));
}

#[test]
fn animations_would_lose_frames() {
    assert_refused(&fixture("animated.gif"), "animated");
    assert_refused(&fixture("animated.png"), "animated");
}

#[test]
fn what_is_no_image() {
    assert_refused(b"", "the file is empty");
    assert_refused(b"P1 was the first prototype.", "not an image");
    assert_refused(b"BMW parts list, spring 1998", "not an image");
}

#[test]
fn a_cut_file_gives_an_error_or_the_exact_pixels() {
    let s = Scratch::new();
    let mut count = 0;
    for folder in ["plain", "colored"] {
        for file in fs::read_dir(fixture_path(folder)).unwrap().map(Result::unwrap) {
            let bytes = fs::read(file.path()).unwrap();
            for length in (1..bytes.len()).rev().step_by(bytes.len() / 16) {
                s.write(format!("in/{length}-{}", file.file_name().display()), &bytes[..length]);
                count += 1;
            }
        }
    }
    assert_eq!(s.exits(1, "pack in -o out --json").json().len(), count);
    for name in s.files("out").split_whitespace() {
        assert_eq!(s.pages(&format!("out/{name}"))[0].bitmap, picture(), "{name}");
    }
}

#[test]
fn a_flipped_bit_in_a_png_gives_an_error_or_the_exact_pixels() {
    let s = Scratch::new();
    let sound = fixture("plain/1-bit.png");
    for at in 0..sound.len() {
        let mut bytes = sound.clone();
        bytes[at] ^= 1 << (at % 8);
        s.write(format!("in/{at}.png"), bytes);
    }
    s.exits(1, "pack in -o out");
    for name in s.files("out").split_whitespace() {
        assert_eq!(s.pages(&format!("out/{name}"))[0].bitmap, picture(), "{name}");
    }
}

#[test]
fn a_strip_with_no_row_that_can_be_read() {
    assert_refused(&Tiff::fax(8, 3, 4, "00000001 1 1").bytes(), "not one row");
    assert_refused(&Tiff::new(16, 3, 32773, &[0, 7]).bytes(), "not one row");
    assert_refused(&Tiff::new(8, 3, 5, &[0x80, 0x7F, 0xFF]).bytes(), "data is damaged");
}

#[test]
fn the_fax_codes_uncompressed_mode() {
    let allowing = |digits| Tiff::fax(8, 3, 4, digits).with(293, 2).bytes();
    assert_refused(&allowing("1 0000001111 1 1"), "uncompressed mode");
    assert_eq!(read(&allowing("1 1 1")).outcome(), (&[0; 3][..], ""));
}

#[test]
fn a_tiff_that_is_cut_within_a_page_wherever_its_directory_is() {
    let page = Tiff::new(75, 37, 1, picture().as_bytes());
    let data_first = Tiff::join(&[page.clone(), page.clone()]);
    let directory_first = unpack(&vec![Page::new(picture()); 2], "tiff");
    let second_starts = page.bytes().len() + 10;
    for (file, lengths) in [
        (&data_first, second_starts..data_first.len() - 4),
        (&directory_first, directory_first.len() / 2 + 8..directory_first.len() - 5),
    ] {
        for length in lengths {
            let error = read_with(&file[..length], ReadOptions::default()).unwrap_err();
            assert!(error.to_string().contains("cut short"), "{length}: {error}");
        }
    }
}

/// Damage to Deflate often leaves enough bytes, and only the checksum at the end shows it.
#[test]
fn no_flipped_bit_in_deflate_gives_other_pixels() {
    let rows: Vec<u8> = picture().as_bytes().repeat(4);
    let lines: Vec<u8> = rows.chunks(10).flat_map(|row| [&[0], row].concat()).collect();
    let grays: Vec<u8> = rows.iter().map(|&byte| if byte == 0 { 255 } else { 0 }).collect();
    type Wrap = fn(&[u8]) -> Vec<u8>;
    let wrappers: [(&[u8], Wrap); 3] = [
        (&rows, |data| Tiff::new(80, 148, 8, data).bytes()),
        (&grays, |data| Tiff::new(10, 148, 8, data).with(BITS_PER_SAMPLE, 8).bytes()),
        (&lines, |data| png(&[("IHDR", &png_header(80, 148)), ("IDAT", data)])),
    ];
    for (bytes, wrap) in wrappers {
        let sound = zlib(bytes);
        let expected = read(&wrap(&sound)).pages;
        for bit in 0..8 * sound.len() {
            let mut data = sound.clone();
            data[bit / 8] ^= 1 << (bit % 8);
            let found = read_with(&wrap(&data), ReadOptions::default());
            assert!(found.ok().is_none_or(|found| found.pages == expected), "bit {bit}");
        }
        for length in sound.len() - 5..sound.len() {
            assert!(read_with(&wrap(&sound[..length]), ReadOptions::default()).is_err());
        }
    }
}

#[test]
fn a_checksum_is_checked_after_surplus_rows_too() {
    let mut data = zlib(&vec![0; 1 << 20]);
    *data.last_mut().unwrap() ^= 1;
    assert_refused(&Tiff::new(8, 3, 8, &data).bytes(), "Deflate data is damaged");
    assert_refused(&png(&[("IHDR", &png_header(8, 3)), ("IDAT", &data)]), "checksum");
}

#[test]
fn a_jpeg_with_part_of_a_scan_missing() {
    let options = ReadOptions::default().threshold(Threshold::Otsu);
    let files = fs::read_dir(fixture_path("jpeg")).unwrap().map(|file| file.unwrap().path());
    for path in files.chain([fixture_path("scan.jpg")]) {
        let sound = fs::read(&path).unwrap();
        assert_eq!(read_with(&sound, options).unwrap().outcome(), (picture().as_bytes(), ""));
        let scan = sound.windows(2).rposition(|pair| pair == [0xFF, 0xDA]).unwrap();
        let end = sound.len() - 2;
        for start in (scan + 20..end - 2).step_by(13) {
            let holed = [&sound[..start], &sound[end..]].concat();
            assert!(read_with(&holed, options).is_err(), "{path:?} from {start}");
        }
    }
}

#[test]
fn bmp_fields_of_ten_bits_are_not_rounded_into_two_colours() {
    let masks = [0x3FF << 20, 0x3FF << 10, 0x3FF];
    assert_refused(&deep_bmp(32, &masks, &[0, 1, 0x3FFF_FFFF]), "more than two colours");
    assert_refused(&deep_bmp(32, &[0x3_FFFF, 0, 0], &[0]), "over 16 bits");
}

#[test]
fn tiles_that_share_their_data_past_the_limit() {
    let side = 1 << 16;
    let tiles = 1 << 14;
    let data = zlib(&vec![0; 512 * 512 * 2]);
    let tiff = Tiff::new(side, side, 8, &data).with(BITS_PER_SAMPLE, 16);
    let tiff = tiff.with(TILE_WIDTH, 512).with(TILE_HEIGHT, 512);
    for offset in [8, 0] {
        assert_refused(
            &tiff.clone().with_list(TILE_OFFSETS, &vec![offset; tiles]).bytes(),
            "limit",
        );
    }
}

#[test]
fn bmp_run_lengths_must_give_every_pixel() {
    assert_refused(&run_length_bmp(8, &[5, 1, 0, 1]), "undefined");
    assert_refused(&run_length_bmp(8, &[4, 1, 0, 0, 5, 1, 0, 1]), "undefined");
    assert_refused(&run_length_bmp(8, &[0, 2, 1, 1, 4, 1, 0, 1]), "undefined");
    assert_refused(&run_length_bmp(8, &[9, 1, 0, 0, 5, 1, 0, 1]), "longer than its row");
}

#[test]
fn impossible_tiff_directories() {
    let sound = Tiff::new(8, 1, 1, &[0x55]);
    assert_refused(&sound.clone().with(crafted::WIDTH, 0).bytes(), "tag 256");
    assert_refused(&sound.clone().with(STRIP_OFFSETS, 9999).bytes(), "cut short");
    assert_refused(&sound.clone().with(crafted::COMPRESSION, 34661).bytes(), "JBIG");
}

#[test]
fn netpbm_whose_size_is_wrong() {
    assert_refused(b"P4 8 2\n\x01", "cut short");
    assert_refused(b"P4 8 1\n\x01\x02", "follow the pixels");
    assert_refused(b"P1 2 1 1 0 1", "follow the pixels");
    assert_refused(b"P1 2 1 1 2", "'2'");
    assert_refused(b"P4 0 1\n", "empty");
}

#[test]
fn sizes_past_the_limit() {
    let side = 100_000u32;
    let mut bmp = fixture("plain/1-bit.bmp");
    bmp[18..26].copy_from_slice(&[side.to_le_bytes(); 2].concat());
    for image in [
        format!("P4 {side} {side}\n").into_bytes(),
        Tiff::fax(side, side, 4, "1").bytes(),
        png(&[("IHDR", &png_header(side, side)), ("IDAT", &zlib(&[0]))]),
        bmp,
    ] {
        assert_refused(&image, "--max-pixels");
    }
}

#[test]
fn sizes_that_the_data_cannot_fill() {
    let image = png(&[("IHDR", &png_header(60_000, 60_000)), ("IDAT", &zlib(&[0]))]);
    assert_refused(&image, "too little data");
    assert_refused(b"P4 60000 60000\n\0", "cut short");
}

#[test]
fn metadata_past_the_limit() {
    let text = [b"Comment\0\0", &zlib(&vec![b'a'; 17 << 20])[..]].concat();
    let image = png(&[("IHDR", &png_header(1, 1)), ("zTXt", &text), ("IDAT", &zlib(&[0, 0]))]);
    assert_refused(&image, "limit of 16 MiB");
}

#[test]
fn random_damage_never_panics() {
    let mut random = fastrand::Rng::with_seed(7);
    let limited = ReadOptions::default().limits(hcimg::Limits::default().max_pixels(1 << 18));
    let mut read_anyway = 0;
    let mut refused = 0;
    for folder in ["", "plain", "colored", "pcx", "jpeg"] {
        let files = fs::read_dir(fixture_path(folder)).unwrap().map(|file| file.unwrap().path());
        let mut files: Vec<_> = files.filter(|path| path.is_file()).collect();
        files.sort();
        for sound in files.iter().map(|path| fs::read(path).unwrap()) {
            for round in 0..60 {
                let mut bytes = sound.clone();
                for _ in 0..random.usize(1..4) {
                    let at = random.usize(..bytes.len());
                    let values = [0, 0xFF, bytes[at] ^ 1 << random.u8(..8), random.u8(..)];
                    bytes[at] = values[random.usize(..values.len())];
                }
                let threshold = (round % 3 == 0).then_some(Threshold::Otsu);
                match read_with(
                    &bytes,
                    limited.threshold(threshold).pass_over_other_pages(round % 3 == 1),
                ) {
                    Ok(_) => read_anyway += 1,
                    Err(_) => refused += 1,
                }
            }
        }
    }
    assert!(read_anyway > 100 && refused > 100, "{read_anyway} read, {refused} refused");
}
