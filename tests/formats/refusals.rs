//! What cannot be kept exactly is refused.

use crate::crafted::{self, STRIP_OFFSETS, Tiff, png, png_header, run_length_bmp, zlib};
use crate::support::Scratch;
use crate::{assert_refused, fixture, fixture_path, picture};
use std::fs;

#[test]
fn more_than_two_colours_name_the_threshold() {
    for name in ["third-colour.png", "scan.jpg", "scan-jpeg.tif", "grey-page-2.tif"] {
        assert_refused(&fixture(name), "--threshold");
    }
    assert_refused(&fixture("grey-page-2.tif"), "page 2");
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
    let (s, sound) = (Scratch::new(), fixture("plain/1-bit.png"));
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
fn damaged_fax_data_is_never_padded() {
    let end = "000000000001";
    for (compression, digits, cause) in [
        (4, "1 1".into(), "row 2: it ends early"),
        (4, format!("1 {end} {end}"), "row 1: it ends early"),
        (4, "1 011 1".into(), "row 1: the row has the wrong width"),
        (4, "1 1 001 00111 10".into(), "row 2: the row has the wrong width"),
        (4, "1 0000001111 1 1".into(), "uncompressed mode"),
        (4, "1".repeat(16), "goes on past the last row"),
        (3, format!("{end} 10011 10011 {end} 10011"), "row 1: an end-of-line code is missing"),
        (3, format!("{end} 10011 {end} 0111 {end} 10011"), "damaged at row 1"),
        (2, "10011000 10011000".into(), "row 2: it ends early"),
    ] {
        assert_refused(&Tiff::fax(8, 3, compression, &digits).bytes(), cause);
    }
}

#[test]
fn damaged_strips_of_bytes() {
    let mut deflated = zlib(&[1, 2, 3]);
    *deflated.last_mut().unwrap() ^= 1;
    assert_refused(&Tiff::new(8, 3, 8, &deflated).bytes(), "Deflate data is damaged");
    assert_refused(&Tiff::new(8, 3, 8, &zlib(&[1, 2])).bytes(), "cut short");
    assert_refused(&Tiff::new(8, 3, 32773, &[0xFF, 7]).bytes(), "cut short");
    assert_refused(&Tiff::new(8, 3, 5, &[0x80, 0x7F, 0xFF]).bytes(), "data is damaged");
    assert_refused(&Tiff::new(8, 3, 1, &[1, 2]).bytes(), "overlap");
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
    let mut looped = sound.bytes();
    let link = looped.len() - 4;
    looped.copy_within(4..8, link);
    assert_refused(&looped, "loop");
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
