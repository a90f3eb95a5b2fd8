//! PCX, DCX and CALS.

use crate::crafted::from_binary;
use crate::{
    INK, PAPER, assert_refused, fixture, fixture_path, pack_one, picture, read, read_with,
};
use hcimg::formats::ReadOptions;
use hcimg::{Color, Field, Orientation, Resolution};

fn dcx(pages: &[&[u8]]) -> Vec<u8> {
    let start = |index| (4 * (pages.len() + 2) + pages[..index].concat().len()) as u32;
    let words = [987_654_321].into_iter().chain((0..pages.len()).map(start)).chain([0]);
    words.flat_map(u32::to_le_bytes).chain(pages.concat()).collect()
}

fn cals(records: &[&str], digits: &str) -> Vec<u8> {
    let lines: String = records.iter().map(|record| format!("{record:128}")).collect();
    [format!("{lines:2048}").into_bytes(), from_binary(digits)].concat()
}

const RECORDS: [&str; 6] = [
    "srcdocid: Drawing 17",
    "dstdocid: NONE",
    "rtype: 1",
    "rorient: 090,270",
    "rpelcnt: 000008,000002",
    "rdensty: 0200",
];
const TWO_ROWS: &str = "001 0111 10 1  111  000000000001 000000000001";

#[test]
fn pcx_at_every_depth() {
    let files: Vec<_> = std::fs::read_dir(fixture_path("pcx")).unwrap().collect();
    assert_eq!(files.len(), 6);
    for name in files.into_iter().map(|file| file.unwrap().file_name().into_string().unwrap()) {
        let file = fixture(&format!("pcx/{name}"));
        let found = read(&file);
        assert_eq!(found.outcome(), (picture().as_bytes(), ""), "{name}");
        let colors =
            if name.starts_with("black") { [Color::WHITE, Color::BLACK] } else { [PAPER, INK] };
        let attributes = &found.pages[0].attributes;
        assert_eq!([attributes.paper, attributes.ink], colors, "{name}");
        assert_refused(&file[..300], "cut short");
    }
}

#[test]
fn a_pcx_run_may_cross_rows_and_a_stock_palette_is_ignored() {
    let mut file = fixture("pcx/black-1.pcx")[..128].to_vec();
    file[8..16].copy_from_slice(&[7, 0, 1, 0, 204, 0, 98, 0]);
    file[16..25].copy_from_slice(&[0, 0, 0, 0, 0, 170, 0, 170, 0]);
    file[66] = 1;
    let page = pack_one(&[&file[..], &[0xC2, 0xF0]].concat());
    assert_eq!((page.bitmap.as_bytes(), page.attributes.paper), (&[0x0F; 2][..], Color::WHITE));
    assert_eq!(page.attributes.resolution, Some(Resolution::from_dpi(204, 98)));
}

#[test]
fn dcx_has_many_pages() {
    let bits = fixture("pcx/black-1.pcx");
    let mut colorful = fixture("pcx/rgb.pcx");
    let file = dcx(&[&fixture("pcx/palette-8.pcx"), &bits, &colorful]);
    let found = read(&file);
    assert_eq!((found.bitmaps(), found.warnings), (vec![picture(); 3], String::new()));
    assert_refused(&file[..file.len() / 3], "cut short");

    colorful[129] ^= 1;
    let passing_over = ReadOptions::default().pass_over_other_pages(true);
    let found = read_with(&dcx(&[&colorful, &bits]), passing_over).unwrap();
    assert_eq!((found.pages.len(), &found.warnings[..21]), (1, "page 1 is passed over"));
}

#[test]
fn imagemagick_s_negatives_are_put_right_with_a_warning() {
    let mut file = fixture("negative.dcx");
    let found = read(&file);
    assert_eq!(found.bitmaps(), [picture(), picture()]);
    assert_eq!(
        found.warnings.lines().map(|line| line.contains("negative")).collect::<Vec<_>>(),
        [true; 2]
    );

    // A PCX alone, or a page with another header, means what its palette says.
    let mut negative = picture();
    let first = 4100;
    negative.invert();
    let second = first + (file.len() - first) / 2;
    assert_eq!(read(&file[second..]).outcome(), (negative.as_bytes(), ""));
    file[first + 70] = 1;
    assert_eq!(read(&file).bitmaps(), [negative, picture()]);
}

#[test]
fn cals_from_imagemagick() {
    let found = read(&fixture("drawing.cals"));
    assert_eq!((found.outcome(), &found.unstored[..]), ((picture().as_bytes(), ""), ""));
}

#[test]
fn cals_keeps_its_records() {
    let page = pack_one(&cals(&RECORDS, TWO_ROWS));
    assert_eq!(page.bitmap.as_bytes(), [0x38; 2]);
    assert_eq!(page.attributes.orientation, Orientation::LeftBottom);
    assert_eq!(page.attributes.resolution, Some(Resolution::from_dpi(200, 200)));
    assert_eq!(page.attributes.metadata, [Field::new("text:srcdocid", "Drawing 17")]);
}

#[test]
fn cals_is_held_to_the_rules_of_tiff() {
    assert_refused(&cals(&RECORDS, "001 0111 10 1"), "cut short");
    assert_refused(&cals(&["srcdocid: NONE", "rtype: 2"], TWO_ROWS), "type 1");
    let with_height = |height| {
        let size = format!("rpelcnt: 8,{height}");
        read(&cals(&["srcdocid: NONE", &size], TWO_ROWS)).warnings
    };
    assert!(with_height(3).contains("no data can be read for row 2"));
    assert!(with_height(1).contains("one more row after row 0"));
}
