//! Every kind of file gives its exact pixels and colours.

use crate::crafted::{STRIP_BYTE_COUNTS, Tiff, run_length_bmp};
use crate::support::{Scratch, pbm};
use crate::{INK, PAPER, fixture, fixture_path, pack, pack_one, picture};
use hcimg::{Bitmap, Color, Page};
use std::fs;

fn assert_folder(folder: &str, count: usize, colors: [Color; 2]) {
    let files: Vec<_> = fs::read_dir(fixture_path(folder)).unwrap().map(Result::unwrap).collect();
    assert_eq!(files.len(), count);
    for path in files.iter().map(fs::DirEntry::path) {
        let s = Scratch::new();
        assert!(s.command("pack -o a.hci").arg(&path).status().unwrap().success(), "{path:?}");
        let [Page { bitmap, attributes, .. }] = s.pages("a.hci").try_into().unwrap();
        assert_eq!((bitmap, [attributes.paper, attributes.ink]), (picture(), colors), "{path:?}");
    }
}

fn bitmaps(image: &[u8]) -> Vec<Bitmap> {
    pack(image, "").into_iter().map(|page| page.bitmap).collect()
}

#[track_caller]
fn rows(tiff: Tiff) -> Vec<u8> {
    pack_one(&tiff.bytes()).bitmap.into_bytes()
}

#[test]
fn black_on_white_in_every_format_depth_and_compression() {
    assert_folder("plain", 36, [Color::WHITE, Color::BLACK]);
}

#[test]
fn two_colours_in_every_format_depth_and_compression() {
    assert_folder("colored", 15, [PAPER, INK]);
}

#[test]
fn transparent_paper_stays_transparent() {
    for name in ["transparent.png", "transparent.gif"] {
        let page = pack_one(&fixture(name));
        assert_eq!(page.bitmap, picture());
        assert_eq!(
            (page.attributes.paper.to_rgba8(), page.attributes.ink),
            ([255, 255, 255, 0], INK)
        );
    }
}

#[test]
fn pages_may_differ_in_size() {
    let whole = picture();
    let corner = Bitmap::from_fn(9, 30, |x, y| whole.get(x, y)).unwrap();
    let pages = [whole.clone(), corner, whole];
    assert_eq!(bitmaps(&fixture("three-pages.tif")), pages);
    assert_eq!(bitmaps(&pbm(pages.clone())), pages);
}

#[test]
fn plain_pbm_may_be_typed_in_any_way() {
    for text in [
        "P1 3 2 1 0 1 0 1 1",
        "P1\r\n# typed\r\n3 2\r\n101\r\n011\r\n",
        "\u{FEFF}P1\n3#columns\n\t2\n10# mid-row\n1011\n\n",
    ] {
        assert_eq!(pack_one(text.as_bytes()).bitmap.as_bytes(), [0xA0, 0x60], "{text:?}");
    }
}

#[test]
fn raw_pbm_may_start_with_blanks_and_have_dirty_padding() {
    assert_eq!(pack_one(b"P4 7 2\n\n\xFF").bitmap.as_bytes(), [0x0A, 0xFE]);
}

#[test]
fn bmp_rows_may_run_from_the_top() {
    let mut bmp = fixture("plain/1-bit.bmp");
    bmp[22..26].copy_from_slice(&(-37i32).to_le_bytes());
    let upright = picture();
    assert_eq!(bitmaps(&bmp), [Bitmap::from_fn(75, 37, |x, y| upright.get(x, 36 - y)).unwrap()]);
}

#[test]
fn bmp_may_have_run_lengths() {
    for bmp in [
        run_length_bmp(8, &[0, 5, 1, 0, 1, 0, 1, 0, 0, 0, 2, 0, 3, 1, 0, 1]),
        run_length_bmp(8, &[0, 3, 1, 0, 1, 0, 1, 0, 4, 1, 0, 0, 2, 0, 3, 1, 0, 0, 0, 1]),
        run_length_bmp(4, &[5, 0x10, 0, 0, 0, 5, 0x00, 0x11, 0x10, 0, 0, 1]),
    ] {
        assert_eq!(pack_one(&bmp).bitmap.as_bytes(), [0b0011_1000, 0b1010_1000]);
    }
}

#[test]
fn a_page_of_one_colour_keeps_it() {
    let page = pack_one(b"P2 2 1 255 7 7");
    assert_eq!(
        (page.bitmap.as_bytes(), page.attributes.ink.to_rgba8()),
        (&[0xC0][..], [7, 7, 7, 255])
    );
}

/// Two rows of two white pixels, three black and three white, in Group 4.
const TWO_ROWS: &str = "001 0111 10 1  1 1 1";

#[test]
fn tiff_tags_may_be_missing_or_careless() {
    let (rows_per_strip, x_resolution, y_resolution) = (278, 282, 283);
    let bare = Tiff::fax(8, 2, 4, TWO_ROWS);
    for tiff in [
        bare.clone(),
        bare.clone().with(rows_per_strip, u32::MAX),
        bare.clone().with(STRIP_BYTE_COUNTS, 0),
        bare.clone().with(STRIP_BYTE_COUNTS, 9999),
        bare.with(x_resolution, 0).with(y_resolution, 0),
    ] {
        let page = pack_one(&tiff.bytes());
        assert_eq!((page.bitmap.as_bytes(), page.attributes.resolution), (&[0x38; 2][..], None));
    }
}

#[test]
fn tiff_pages_may_share_a_strip() {
    let tiff = Tiff::new(75, 37, 1, picture().as_bytes());
    assert_eq!(bitmaps(&tiff.repeated(20)), vec![picture(); 20]);
}

#[test]
fn group_3_may_lack_line_ends_or_really_be_modified_huffman() {
    assert_eq!(rows(Tiff::fax(8, 2, 3, "0111 10 1000  0111 10 1000")), [0x38; 2]);
    assert_eq!(rows(Tiff::fax(8, 2, 3, "0111 10 1000 000000  0111 10 1000")), [0x38; 2]);
}

#[test]
fn fax_runs_may_be_empty() {
    assert_eq!(rows(Tiff::fax(8, 1, 4, "001 0111 0000110111  001 0111 011")), [0x0F]);
}

#[test]
fn a_side_may_be_past_16_bits() {
    assert_eq!(rows(Tiff::fax(1, 65537, 4, &"1".repeat(65537))), vec![0; 65537]);
}
