//! Data beyond what a header announces is never dropped in silence.

use crate::crafted::*;
use crate::support::Scratch;
use crate::{fixture, read, read_with};
use hcimg::formats::{ReadOptions, Threshold};

const TWO_MORE: &str = "page 1: data for 2 more rows after row 1 is left out";

#[test]
fn tiff_rows_in_every_coding() {
    let rows = [1u8, 2, 3, 4];
    let end = "000000000001";
    let grays: Vec<u8> =
        rows.iter().flat_map(|row| (0..8).rev().map(move |i| !row >> i & 1)).collect();
    for tiff in [
        Tiff::new(8, 2, 1, &rows),
        Tiff::new(8, 2, 5, &lzw(&rows)),
        Tiff::new(8, 2, 8, &zlib(&rows)),
        Tiff::new(8, 2, 32773, &[3, 1, 2, 3, 4]),
        Tiff::new(8, 2, 1, &grays).with(BITS_PER_SAMPLE, 8),
        Tiff::new(8, 2, 8, &zlib(&grays)).with(BITS_PER_SAMPLE, 8),
        Tiff::fax(8, 2, 4, &format!("001 1111 010 010 010 1 111 111 {end} {end}")),
    ] {
        for count in [tiff.clone(), tiff.with(STRIP_BYTE_COUNTS, 0)] {
            assert_eq!(read(&count.bytes()).outcome(), (&rows[..2], TWO_MORE));
        }
    }
}

#[test]
fn a_last_strip_may_be_padded_but_not_drawn_on() {
    let padded = |last: u8| {
        let tiff = Tiff::new(16, 3, 1, &[1, 1, 2, 2, 3, 3, 0, last]).with(ROWS_PER_STRIP, 2);
        tiff.with_list(STRIP_OFFSETS, &[8, 12]).with_list(STRIP_BYTE_COUNTS, &[4, 4]).bytes()
    };
    assert_eq!(read(&padded(0)).warnings, "");
    assert_eq!(
        read(&padded(4)).warnings,
        "page 1: data for one more row after row 2 is left out\n"
    );
}

#[test]
fn whole_tiff_strips() {
    let tiff = Tiff::new(8, 1, 1, &[1, 2]).with_list(STRIP_OFFSETS, &[8, 9]);
    let found = read(&tiff.with_list(STRIP_BYTE_COUNTS, &[1, 1]).bytes());
    assert_eq!(found.outcome(), (&[1][..], "page 1: strips or tiles after row 0 are left out"));
}

#[test]
fn bytes_after_a_stream_s_end() {
    let after = |data: Vec<u8>, stray: &[u8]| [&data, stray].concat();
    let ended = from_binary("1 000000000001 000000000001");
    for file in [
        Tiff::new(8, 1, 8, &after(zlib(&[0]), b"a signature")).bytes(),
        Tiff::new(8, 1, 4, &after(ended, b"a signature")).bytes(),
        png(&[("IHDR", &png_header(8, 1)), ("IDAT", &after(zlib(&[0, 0]), b"!"))]),
    ] {
        assert!(read(&file).unstored.starts_with("bytes after the end"));
    }
}

#[test]
fn a_second_stream_after_the_first() {
    let twice = |first: &[u8]| [zlib(first), zlib(&Vec::from_iter(0..60))].concat();
    for file in [
        Tiff::new(8, 1, 8, &twice(&[0])).bytes(),
        png(&[("IHDR", &png_header(8, 1)), ("IDAT", &twice(&[0, 0]))]),
    ] {
        assert!(read(&file).warnings.contains("may hold more pixels"));
    }
}

#[test]
fn png_and_gif_rows() {
    let data = zlib(&[0, !1, 0, !2, 0, 3, 0, 4]);
    let found = read(&png(&[("IHDR", &png_header(8, 2)), ("IDAT", &data)]));
    assert_eq!(found.outcome(), (&[1, 2][..], TWO_MORE));
    let found = read(&gif([2, 2], [0, 0, 2, 2], &[0, 1, 1, 0, 1, 1, 0, 0]));
    assert_eq!(found.outcome(), (&[0x40, 0x80][..], TWO_MORE));
}

#[test]
fn bmp_pcx_and_jpeg_rows() {
    let lowered = |name, at: usize| {
        let mut file = fixture(name);
        file[at] -= 20;
        file
    };
    let frame = fixture("scan.jpg").windows(2).position(|pair| pair == [0xFF, 0xC0]).unwrap();
    for file in [
        lowered("plain/1-bit.bmp", 22),
        lowered("colored/rgb.bmp", 22),
        run_length_bmp(8, &[5, 1, 0, 0, 5, 0, 0, 0, 5, 1, 0, 1]),
        lowered("pcx/black-1.pcx", 10),
        lowered("scan.jpg", frame + 6),
    ] {
        let found = read_with(&file, ReadOptions::default().threshold(Threshold::Otsu)).unwrap();
        assert!(found.warnings.contains("may be more rows"), "{found:?}");
    }
}

#[test]
fn a_source_with_surplus_outlives_rm_and_strip() {
    let s = Scratch::new();
    s.write("a.png", png(&[("IHDR", &png_header(8, 1)), ("IDAT", &zlib(&[0, 1, 0, 2]))]));
    s.write("b.tif", Tiff::new(8, 1, 1, &[1, 2]).bytes());
    for name in ["a.png", "b.tif"] {
        s.ok(&format!("pack --rm --strip {name}")).says("one more row after row 0");
    }
    assert_eq!(s.files(""), "a.hci a.png b.hci b.tif");
}

#[test]
fn tiff_pages_that_nothing_points_to() {
    let page = |row: u8| Tiff::new(8, 1, 1, &[row]);
    let whole = Tiff::join(&[page(1), page(2), page(3)]);
    // Each page is a strip of one byte, then a directory that ends with its link.
    let step = (whole.len() - 8) / 3;
    let link = |number: usize| 8 + number * step - 4;
    let relinked = |at: usize, to: &[u8]| [&whole[..at], to, &whole[at + 4..]].concat();
    let skipped = relinked(link(1), &whole[link(2)..][..4]);
    let ended = relinked(link(2), &[0; 4]);
    let slices = Tiff::new(8, 1, 1, &[7; 2000]).with(STRIP_BYTE_COUNTS, 1).bytes();
    for file in [skipped, ended, slices] {
        let found = read(&file);
        assert_eq!(found.warnings.matches("may hold one").count(), 1, "{found:?}");
    }

    // An editor writes the directory again, and leaves the old one.
    let mut edited = page(1).repeated(2);
    let second = edited[link(1)..][..4].to_vec();
    edited[4..8].copy_from_slice(&second);
    assert_eq!(read(&edited).warnings, "");
}
