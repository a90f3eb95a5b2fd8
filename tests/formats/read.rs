//! Every kind of file gives its exact pixels and colours.

use crate::crafted::*;
use crate::support::{Scratch, pbm};
use crate::{INK, PAPER, fixture, fixture_path, pack, pack_one, picture, read};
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
    let x_resolution = 282;
    let y_resolution = 283;
    let bare = Tiff::fax(8, 2, 4, TWO_ROWS);
    for tiff in [
        bare.clone(),
        bare.clone().with(ROWS_PER_STRIP, u32::MAX),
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

#[test]
fn a_fax_row_may_end_without_its_empty_run() {
    let end = "000000000001";
    let tiff = Tiff::fax(64, 2, 3, &format!("{end} 11011 {end} 00110101 0000001111 {end} {end}"));
    assert_eq!(read(&tiff.bytes()).outcome(), ([[0; 8], [0xFF; 8]].as_flattened(), ""));
}

#[test]
fn group_3_may_be_wrong_about_being_two_dimensional() {
    let end = "000000000001";
    let tagged = Tiff::fax(8, 2, 3, &format!("{end} 1 0111 10 1000 {end} 0 1 1 1"));
    let plain = Tiff::fax(8, 2, 3, &format!("{end} 0111 10 1000 {end} 0111 10 1000")).with(292, 1);
    for tiff in [tagged, plain] {
        assert_eq!(read(&tiff.bytes()).outcome(), (&[0x38; 2][..], ""));
    }
}

#[test]
fn deflate_has_three_numbers() {
    for compression in [8, 32946, 50013] {
        assert_eq!(rows(Tiff::new(8, 2, compression, &zlib(&[1, 2]))), [1, 2]);
    }
}

#[test]
fn tiles_that_gdal_leaves_out_have_its_no_data_value() {
    let tiff = Tiff::new(16, 1, 1, &[0x55]).with(TILE_WIDTH, 8).with(TILE_HEIGHT, 1);
    let tiff = tiff.with_list(TILE_OFFSETS, &[0, 8]).with_list(TILE_BYTE_COUNTS, &[0, 1]);
    assert_eq!(read(&tiff.bytes()).outcome(), (&[0, 0x55][..], ""));
    assert_eq!(read(&tiff.with_text(GDAL_NODATA, "1").bytes()).outcome(), (&[0xFF, 0x55][..], ""));
}

#[test]
fn pam_headers_may_have_blank_lines_and_spaces() {
    let lines = "WIDTH 2\nHEIGHT 1\nDEPTH 1\nMAXVAL 1\nTUPLTYPE BLACKANDWHITE";
    for (start, end) in [("\n\n", "\n"), (" \n  ", " \n"), ("\r\n# typed\r\n", "\t\r\n")] {
        let pam = format!("P7{start}{lines}{end}ENDHDR{end}\0\x01");
        assert_eq!(pack_one(pam.as_bytes()).bitmap.as_bytes(), [0x80], "{pam:?}");
    }
}

#[test]
fn any_text_may_follow_a_plain_pbm() {
    for text in ["Printed by me", "P1 was the first", "2024, box 7"] {
        let found = read(format!("P1 2 1 0 1\n{text}\n").as_bytes());
        assert_eq!(found.outcome(), (&[0x40][..], ""));
        assert!(found.unstored.contains("bytes after"), "{text}");
    }
}

#[test]
fn deep_bmps_show_what_the_image_crate_shows() {
    for bmp in [
        deep_bmp(16, &[], &[0x7FFF, 0x1234]),
        deep_bmp(16, &[0xF800, 0x07E0, 0x001F], &[0xFFFF, 0x1234]),
        deep_bmp(32, &[], &[0xFF12_3456, 0xFFFE_DCBA]),
        deep_bmp(32, &[0xFF, 0xFF00, 0xFF00_0000], &[0x1200_3456, 0xFE00_DCBA]),
    ] {
        let theirs = Page::try_from(&image::load_from_memory(&bmp).unwrap()).unwrap();
        assert_eq!((pack_one(&bmp), read(&bmp).warnings), (theirs, String::new()));
    }
}

#[test]
fn bmp_fields_of_ten_bits_are_kept_apart() {
    let page = pack_one(&deep_bmp(32, &[0x3FF << 20, 0x3FF << 10, 0x3FF], &[1, 0]));
    assert_eq!(
        (page.bitmap.as_bytes(), page.attributes.paper.0),
        (&[0x40][..], [0, 0, 64, 0xFFFF])
    );
}

#[test]
fn a_bmp_may_be_drawn_in_alpha_alone() {
    for masks in [&[][..], &[0xFF_0000, 0xFF00, 0xFF], &[0xFF_0000, 0xFF00, 0xFF, 0xFF00_0000]] {
        let found = read(&deep_bmp(32, masks, &[0, 0xFF00_0000, 0]));
        assert_eq!(found.outcome(), (&[0x40][..], ""));
        assert_eq!(found.pages[0].attributes.paper, Color([0; 4]));
    }
    let both = read(&deep_bmp(32, &[], &[0xFF_FFFF, 0xFF00_0000, 0]));
    assert_eq!(both.outcome().0, [0x60]);
    assert!(both.warnings.contains("unused bits"));
}

#[test]
fn a_gif_is_clear_around_a_small_picture() {
    let page = pack_one(&gif([8, 3], [2, 1, 3, 1], &[1; 3]));
    assert_eq!((page.bitmap.as_bytes(), page.attributes.paper), (&[0, 0x38, 0][..], Color([0; 4])));
}

#[test]
fn png_filters_at_every_pixel_size() {
    use image::codecs::png::{CompressionType, FilterType::*, PngEncoder};
    let small = picture();
    let mut page = Page::new(Bitmap::from_fn(600, 370, |x, y| small.get(x / 8, y / 10)).unwrap());
    page.attributes.ink = Color::from_rgba8([70, 70, 70, 255]);
    let gray = image::DynamicImage::try_from(&page).unwrap();
    let kinds: [image::DynamicImage; 5] = [
        gray.to_luma_alpha8().into(),
        gray.to_rgb8().into(),
        gray.to_rgba8().into(),
        gray.to_rgb16().into(),
        gray.to_rgba16().into(),
    ];
    for image in kinds.iter().chain([&gray]) {
        for filter in [Sub, Up, Avg, Paeth] {
            let mut file = Vec::new();
            let encoder = PngEncoder::new_with_quality(&mut file, CompressionType::Fast, filter);
            image.write_with_encoder(encoder).unwrap();
            assert!(read(&file).pages == [page.clone()], "{:?}, {filter:?}", image.color());
        }
    }
}

#[test]
fn png_data_may_be_cut_into_chunks_anywhere() {
    let data = zlib(&[0, 0x0F, 2, 1]);
    let header = png_header(8, 2);
    let pieces = data.chunks(1).flat_map(|byte| [("IDAT", byte), ("IDAT", &[])]);
    let found = read(&png(&[("IHDR", &header[..])].into_iter().chain(pieces).collect::<Vec<_>>()));
    assert_eq!((found.outcome(), &found.unstored[..]), ((&[0xF0, 0xEF][..], ""), ""));
}
