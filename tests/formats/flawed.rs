//! TIFFs as they really are: what can be read is, and whatever is in doubt gets a warning.

use crate::crafted::*;
use crate::{fixture, picture, read, read_with};
use hcimg::formats::ReadOptions;
use hcimg::{Bitmap, Error};

const END: &str = "000000000001";
/// Two white pixels, three black and three white, as runs.
const RUNS: &str = "0111 10 1000";
const ROW: u8 = 0x38;
/// The same as Group 4's first row, and as a row that repeats it.
const FIRST: &str = "001 0111 10 1";
const SAME: &str = "111";
const SUBFILE_TYPE: u16 = 254;

fn guess(rows: &str) -> String {
    format!("page 1: the data is damaged, so pixels are a guess in {rows}")
}

fn blank(rows: &str) -> String {
    format!("page 1: no data can be read for {rows}, left blank")
}

#[track_caller]
fn assert_reads(tiff: Tiff, rows: &[u8], warning: &str) {
    assert_eq!(read(&tiff.bytes()).outcome(), (rows, warning));
}

fn page() -> Tiff {
    Tiff::new(75, 37, 1, picture().as_bytes())
}

fn gray(width: u32, height: u32) -> Tiff {
    let ramp: Vec<u8> = (0..width * height).map(|i| i as u8).collect();
    Tiff::new(width, height, 1, &ramp).with(BITS_PER_SAMPLE, 8)
}

fn passing_over() -> ReadOptions {
    ReadOptions::default().pass_over_other_pages(true)
}

#[test]
fn a_bad_group_3_line_costs_only_itself() {
    let short = "0111 10";
    let long = "0111 10 1000 11";
    let invalid = "0111 000000001 1";
    let empty = "";
    for (bad, row) in [(short, ROW), (long, ROW), (invalid, 0), (empty, 0), ("0111 000101", 0x3F)] {
        let digits = format!("{END} {RUNS} {END} {bad} {END} {RUNS}");
        assert_reads(Tiff::fax(8, 3, 3, &digits), &[ROW, row, ROW], &guess("row 1"));
    }
}

#[test]
fn rows_coded_against_a_bad_line_are_guesses_until_one_stands_alone() {
    let digits = format!("{END}1 {RUNS} {END}1 0111 10 {END}0 {SAME} {END}1 {RUNS} {END}0 {SAME}");
    assert_reads(Tiff::fax(8, 5, 3, &digits).with(292, 1), &[ROW; 5], &guess("rows 1 to 2"));
}

#[test]
fn noise_before_the_first_line_is_no_row() {
    let digits = format!("1011 0101 1 {END} {RUNS} {END} {RUNS}");
    assert_reads(Tiff::fax(8, 2, 3, &digits), &[ROW; 2], "");
}

#[test]
fn too_many_end_codes_are_no_loss() {
    let found = read(&Tiff::fax(8, 1, 4, &format!("{FIRST} {}", END.repeat(12))).bytes());
    assert_eq!((found.outcome(), &found.unstored[..]), ((&[ROW][..], ""), ""));
}

#[test]
fn a_senseless_orientation_or_resolution_does_not_cost_the_page() {
    let found = read(&page().with_text(274, "up").with_text(282, "300").with(283, 300).bytes());
    assert_eq!(found.bitmaps(), [picture()]);
    assert_eq!(found.unstored, "TIFF tag 274\nan incomplete resolution\n");
}

#[test]
fn many_bad_lines_make_one_warning() {
    let digits = format!("{END} {RUNS} {END} 0111 10 ").repeat(10) + END;
    let rows = "rows 1, 3, 5, 7, 9, 11, 13, 15 and 2 more";
    assert_reads(Tiff::fax(8, 20, 3, &digits), &[ROW; 20], &guess(rows));
}

#[test]
fn group_4_goes_on_after_a_row_that_is_too_long_and_stops_at_a_bad_code() {
    let too_long = format!("{FIRST} 1 1 011 {SAME}");
    assert_reads(Tiff::fax(8, 3, 4, &too_long), &[ROW; 3], &guess("rows 1 to 2"));
    let bad_code = format!("{FIRST} 1 00000001 {SAME}");
    assert_reads(Tiff::fax(8, 3, 4, &bad_code), &[ROW, 0, 0], &blank("rows 1 to 2"));
}

#[test]
fn damage_ends_with_its_strip() {
    let strips = [from_binary(FIRST), from_binary(&format!("{FIRST} {SAME}"))];
    let tiff = Tiff::new(8, 4, 4, &strips.concat()).with(ROWS_PER_STRIP, 2);
    let tiff = tiff.with_list(STRIP_OFFSETS, &[8, 10]).with_list(STRIP_BYTE_COUNTS, &[2, 2]);
    assert_reads(tiff, &[ROW, 0, ROW, ROW], &blank("row 1"));
}

#[test]
fn missing_rows_are_paper_in_every_coding_and_polarity() {
    for tiff in [
        Tiff::fax(8, 3, 4, &format!("{FIRST} {END} {END}")),
        Tiff::fax(8, 3, 3, &format!("{END} {RUNS} {}", END.repeat(6))),
        Tiff::fax(8, 3, 2, RUNS),
        Tiff::new(8, 3, 1, &[ROW]),
        Tiff::new(8, 3, 1, &[ROW]).with(ROWS_PER_STRIP, 1),
        Tiff::new(8, 3, 1, &[!ROW]).with(PHOTOMETRIC, 1),
        Tiff::new(8, 3, 5, &lzw(&[ROW])),
        Tiff::new(8, 3, 8, &zlib(&[ROW])),
        Tiff::new(8, 3, 32773, &[0, ROW]),
        Tiff::new(8, 3, 1, &[9, 9, 0, 0, 0, 9, 9, 9]).with(BITS_PER_SAMPLE, 8),
    ] {
        assert_reads(tiff, &[ROW, 0, 0], &blank("rows 1 to 2"));
    }
}

#[test]
fn a_byte_count_may_be_too_small() {
    let short = |tiff: Tiff| tiff.with(STRIP_BYTE_COUNTS, 2);
    let ended = format!("{FIRST} {} {END} {END}", SAME.repeat(3));
    assert_reads(short(Tiff::fax(8, 4, 4, &ended)), &[ROW; 4], "");
    assert_reads(short(Tiff::new(8, 4, 8, &zlib(&[ROW; 4]))), &[ROW; 4], "");
    assert_reads(short(Tiff::new(8, 4, 1, &[ROW; 4])), &[ROW; 4], &guess("rows 2 to 3"));
}

#[test]
fn a_last_pointer_may_lead_nowhere() {
    let sound = Tiff::join(&[page(), page()]);
    let body = &sound[..sound.len() - 4];
    let first = &sound[4..8];
    let past_the_end = 9999u32.to_le_bytes();
    let into_the_strip = 100u32.to_le_bytes();
    for pointer in [&past_the_end[..], &[0xFF; 4], &into_the_strip, first, &[]] {
        let found = read(&[body, pointer].concat());
        assert_eq!(found.bitmaps(), [picture(), picture()]);
        let warning = "the pointer after page 2 leads nowhere, so pages may be missing\n";
        assert_eq!(found.warnings, warning, "{pointer:?}");
    }
}

#[test]
fn thumbnails_are_not_pages_wherever_they_are() {
    let thumbnail = gray(12, 6).with(SUBFILE_TYPE, 1);
    let old_style = Tiff::new(8, 2, 1, &[1, 2]).with(255, 2);
    // The second directory is reached only through the first one's SubIFD tag.
    let in_sub_ifd = |inner: Tiff, data_bytes: u32| {
        let link = page().with(330, 0).bytes().len() - 4;
        let mut file = Tiff::join(&[page().with(330, link as u32 + 4 + data_bytes), inner]);
        file[link..link + 4].fill(0);
        file
    };
    for (file, pages) in [
        (Tiff::join(&[page(), thumbnail.clone(), page(), thumbnail.clone()]), 2),
        (Tiff::join(&[thumbnail, page()]), 1),
        (Tiff::join(&[page(), old_style]), 1),
        (in_sub_ifd(gray(12, 6), 12 * 6), 1),
        // GIMP's thumbnail has one size, which may be larger than the page.
        (in_sub_ifd(gray(256, 256).with(SUBFILE_TYPE, 1), 256 * 256), 1),
    ] {
        let found = read(&file);
        assert_eq!(found.bitmaps(), vec![picture(); pages]);
        assert_eq!([found.warnings, found.unstored], ["", "a thumbnail\n"]);
    }
}

#[test]
fn pages_that_are_wrongly_marked_as_thumbnails_stay() {
    let marked = page().with(SUBFILE_TYPE, 1);
    let small = Tiff::new(8, 2, 1, &[1, 2]).with(SUBFILE_TYPE, 3);
    assert_eq!(read(&Tiff::join(&[marked.clone(), small])).pages.len(), 2);
    assert_eq!(read(&Tiff::join(&[page(), marked])).pages.len(), 2);
}

#[test]
fn other_pages_are_passed_over_only_on_request() {
    let old_jpeg = gray(4, 4).with(COMPRESSION, 6);
    let bad_jpeg = gray(4, 4).with(COMPRESSION, 7);
    for other in [gray(4, 4), old_jpeg, bad_jpeg] {
        let file = Tiff::join(&[other.clone(), page(), other.clone()]);
        assert!(read_with(&file, ReadOptions::default()).is_err());
        let found = read_with(&file, passing_over()).unwrap();
        assert_eq!((found.bitmaps(), &found.unstored[..]), (vec![picture()], ""));
        let starts: Vec<_> = found.warnings.lines().map(|line| &line[..21]).collect();
        assert_eq!(starts, ["page 1 is passed over", "page 3 is passed over"]);

        let error = read_with(&Tiff::join(&[other.clone(), other]), passing_over()).unwrap_err();
        assert!(matches!(error, Error::Unsupported(_)));
    }
    assert_eq!(read_with(&fixture("grey-page-2.tif"), passing_over()).unwrap().pages.len(), 1);
}

#[test]
fn netpbm_images_are_passed_over_too() {
    let found = read_with(b"P5 3 2 255 abcdefP2 3 1 9 1 2 3 P4 8 1 U", passing_over()).unwrap();
    assert_eq!(found.bitmaps(), [Bitmap::from_bytes(8, 1, vec![b'U']).unwrap()]);
    assert_eq!(found.warnings.lines().count(), 2);
}

#[test]
fn a_page_that_is_passed_over_must_be_whole() {
    let mut data = zlib(&[1, 2, 3, 4, 5, 6]);
    *data.last_mut().unwrap() ^= 1;
    let failing = Tiff::new(3, 2, 8, &data).with(BITS_PER_SAMPLE, 8);
    let cut = gray(4, 4).with(COMPRESSION, 6).with(STRIP_BYTE_COUNTS, 9999);
    for other in [failing, cut] {
        let error = read_with(&Tiff::join(&[page(), other]), passing_over()).unwrap_err();
        assert!(matches!(error, Error::Invalid(_)), "{error}");
    }
}
