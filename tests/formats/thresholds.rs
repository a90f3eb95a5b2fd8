//! `--threshold`.

use crate::{INK, fixture, pack, picture};
use hcimg::{Bitmap, Color};

fn pgm(width: u32, height: u32, level: impl Fn(u32, u32) -> u32) -> Vec<u8> {
    let pixels = (0..width * height).map(|i| level(i % width, i / width) as u8);
    format!("P5 {width} {height} 255\n").bytes().chain(pixels).collect()
}

fn threshold(image: &[u8], how: &str) -> Bitmap {
    let page = pack(image, &format!("--threshold {how}")).pop().unwrap();
    assert_eq!([page.attributes.paper, page.attributes.ink], [Color::WHITE, Color::BLACK]);
    page.bitmap
}

#[test]
fn pixels_darker_than_a_level_become_black() {
    let ramp = pgm(256, 1, |x, _| x);
    for level in [0, 1, 128, 255] {
        let expected = Bitmap::from_fn(256, 1, |x, _| x < level).unwrap();
        assert_eq!(threshold(&ramp, &level.to_string()), expected, "{level}");
    }
}

#[test]
fn colours_count_by_their_lightness() {
    let red_green_blue = b"P3 3 1 255  255 0 0  0 255 0  0 0 255";
    assert_eq!(threshold(red_green_blue, "128").as_bytes(), [0b1010_0000]);
}

#[test]
fn otsu_finds_faint_ink() {
    let ink = picture();
    let faint = pgm(75, 37, |x, y| if ink.get(x, y) { 170 } else { 220 } + (x + y) % 9);
    assert_eq!(threshold(&faint, "otsu"), ink);
}

#[test]
fn sauvola_follows_uneven_paper_where_otsu_cannot() {
    let ink = Bitmap::from_fn(300, 600, |x, y| x % 11 < 2 && y % 13 < 9).unwrap();
    let shaded = pgm(300, 600, |x, y| (70 + y * 3 / 10) / if ink.get(x, y) { 2 } else { 1 });
    assert_eq!(threshold(&shaded, "sauvola"), ink);
    assert_ne!(threshold(&shaded, "otsu"), ink);
}

#[test]
fn scans_in_jpeg_and_on_later_pages_are_converted() {
    for name in ["scan.jpg", "scan-jpeg.tif", "grey-page-2.tif", "third-colour.png"] {
        assert_eq!(threshold(&fixture(name), "otsu"), picture(), "{name}");
    }
}

#[test]
fn a_page_of_two_colours_is_left_as_it_is() {
    let page = pack(&fixture("colored/rgb.png"), "--threshold 0").remove(0);
    assert_eq!((page.bitmap, page.attributes.ink), (picture(), INK));
}
