//! What the writer makes. `viewers.py` checks it with other programs.

use super::builder::position;
use super::*;
use hcimg::formats::{Format, PageWriter, WriteOptions};
use hcimg::{Color, Field, Ratio, Resolution};

/// The file, and the writer's warnings.
fn write(pages: &[Page], jbig2: bool) -> (Vec<u8>, Vec<String>) {
    let mut writer = PageWriter::new(Vec::new(), WriteOptions::new(Format::Pdf).jbig2(jbig2));
    pages.iter().for_each(|page| writer.write(page).unwrap());
    let warnings = writer.warnings().to_vec();
    (writer.finish().unwrap(), warnings)
}

fn at_dpi(bitmap: Bitmap, [x, y]: [[u32; 2]; 2]) -> Page {
    let [x, y] = [x, y].map(|[numerator, denominator]| Ratio { numerator, denominator });
    let mut page = Page::new(bitmap);
    page.attributes.resolution = Some(Resolution { x, y, ..Resolution::from_dpi(1, 1) });
    page
}

/// The numbers after each occurrence of the key.
fn numbers_after(pdf: &[u8], key: &str) -> Vec<Vec<f64>> {
    let numbers = |text: &str| {
        let list = text.split(['/', ']', '>']).next().unwrap();
        list.split_whitespace().map(|number| number.parse().unwrap()).collect()
    };
    String::from_utf8_lossy(pdf).split(key).skip(1).map(numbers).collect()
}

#[test]
fn what_is_written_is_read_back() {
    let mut described = at_dpi(picture(), [[204, 1], [39116, 100]]);
    described.attributes.ink = Color::from_rgba8([20, 40, 160, 255]);
    described.attributes.paper = Color::from_rgba8([255, 255, 255, 0]);
    described.attributes.metadata = vec![
        Field::new("icc", [&[0; 16][..], b"RGB ", &[1; 108]].concat()),
        Field::new("xmp", "<x:xmpmeta/>"),
        Field::new("text:Software", "Scan (1)"),
        Field::new("text:Title", "Żółw 🐢"),
    ];
    let dot = at_dpi(noise(1, 1, 0), [[10, 1]; 2]);
    let pages = [described, dot, at_dpi(noise(2000, 9, 1), [[3, 1]; 2])];
    for jbig2 in [false, true] {
        let (pdf, warnings) = write(&pages, jbig2);
        let outcome = read(&pdf);
        assert_eq!(outcome.pages, pages);
        assert!(warnings.is_empty() && outcome.warnings.is_empty());
    }
}

#[test]
fn jbig2_is_smaller_than_group_4() {
    let page = [Page::new(noise(400, 400, 2))];
    let group4 = write(&page, false).0;
    let jbig2 = write(&page, true).0;
    position(&jbig2, "/JBIG2Decode");
    assert!(jbig2.len() < group4.len() * 3 / 4);
}

#[test]
fn long_sides_are_cut_and_joined_again() {
    for (width, height, images) in
        [(20, 65_535, 1), (20, 65_536, 2), (20, 65_537, 3), (70_001, 20, 3)]
    {
        let page = at_dpi(noise(width, height, 3), [[400, 1]; 2]);
        let (pdf, _) = write(std::slice::from_ref(&page), width == 20);
        let sides = [numbers_after(&pdf, "/Width "), numbers_after(&pdf, "/Height ")].concat();
        assert_eq!(sides.len(), 2 * images);
        assert!(sides.iter().all(|side| side[0] <= 65_535.0));
        assert_eq!(only_page(&pdf), page);
    }
}

#[test]
fn sheets_keep_to_the_limits_of_pdf() {
    let finest = [u32::MAX, 1];
    let coarsest = [1, u32::MAX];
    let usual = [300, 1];
    for (resolution, warning) in [
        ([usual, usual], None),
        ([[1, 1000], [1, 1000]], None),
        ([coarsest, coarsest], Some("page 1 is too large for a PDF page, so it is shown smaller")),
        ([finest, coarsest], Some("page 1 is too large for a PDF page, so it is shown smaller")),
        ([finest, finest], Some("page 1 is too small for a PDF page, so it is shown larger")),
        ([usual, [1200, 1]], Some("page 1 is too narrow for a PDF page, so it has a margin")),
    ] {
        let (pdf, warnings) = write(&[at_dpi(picture(), resolution)], false);
        assert_eq!(warnings, warning.as_slice());
        let sides = &numbers_after(&pdf, "/MediaBox[")[0][2..];
        assert!(sides.iter().all(|side| (3.0..=14_400.0).contains(side)), "{sides:?}");
        assert!(numbers_after(&pdf, "/UserUnit ").iter().all(|unit| unit[0] <= 75_000.0));
        assert_eq!(bitmaps(&pdf), [picture()]);
    }
}
