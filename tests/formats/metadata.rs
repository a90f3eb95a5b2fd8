//! Resolution, orientation and descriptions go in and come back.

use crate::crafted::{Tiff, png, png_header, zlib};
use crate::support::Scratch;
use crate::{contains, fixture, pack, pack_one, page, picture, unpack};
use hcimg::{Bitmap, Field, Page, Ratio, Resolution, Unit};
use image::DynamicImage;

const XMP: &[u8] = br#"<x:xmpmeta xmlns:x="adobe:ns:meta/"/>"#;

#[track_caller]
fn value<'a>(page: &'a Page, key: &str) -> &'a [u8] {
    &page.attributes.metadata.iter().find(|field| field.key == key).expect(key).value
}

fn through(page: &Page, format: &str) -> Page {
    pack_one(&unpack(std::slice::from_ref(page), format))
}

#[test]
fn png_text_xmp_and_profile_come_back() {
    let page = pack_one(&fixture("described.png"));
    assert_eq!(value(&page, "text:Author"), "Zoë".as_bytes());
    assert_eq!(value(&page, "text:Description"), "地図".as_bytes());
    assert!(value(&page, "png:iTXt").ends_with(b"de\0Notiz\0Bemerkung"));
    assert_eq!(value(&page, "xmp"), XMP);
    assert_eq!(&value(&page, "icc")[36..40], b"acsp");
    assert_eq!(through(&page, "png"), page);
}

#[test]
fn tiff_tags_xmp_and_profile_come_back() {
    let page = pack_one(&fixture("described.tif"));
    assert_eq!(page.attributes.resolution, Some(Resolution::from_dpi(204, 98)));
    assert_eq!(value(&page, "text:Creation Time"), b"1998:07:09 16:00:00");
    assert_eq!(value(&page, "tiff:297"), [3, 2, 0, 5, 0]);
    assert_eq!(value(&page, "xmp"), XMP);
    assert_eq!(through(&page, "tiff"), page);
}

#[test]
fn descriptions_cross_between_png_and_tiff() {
    for (name, format) in [("described.png", "tiff"), ("described.tif", "png")] {
        let page = pack_one(&fixture(name));
        let back = through(&page, format);
        assert_eq!(value(&back, "text:Title"), b"Deed 17");
        assert_eq!(value(&back, "xmp"), XMP);
        assert_eq!(value(&back, "icc"), value(&page, "icc"));
    }
}

#[test]
fn whole_dpi_survive_formats_that_count_in_metres() {
    let fax = page(|a| a.resolution = Some(Resolution::from_dpi(204, 98)));
    for format in ["png", "bmp"] {
        let metric = through(&fax, format);
        let Resolution { x, y, unit } = metric.attributes.resolution.unwrap();
        assert_eq!((x.numerator, y.numerator, unit), (8031, 3858, Unit::Meter));
        assert_eq!(through(&metric, "tiff"), fax);
    }
}

#[test]
fn tiff_keeps_fractions_and_units() {
    let [x, y] =
        [(3937, 50), (77, 2)].map(|(numerator, denominator)| Ratio { numerator, denominator });
    for unit in [Unit::Aspect, Unit::Inch, Unit::Centimeter] {
        let page = page(|a| a.resolution = Some(Resolution { x, y, unit }));
        assert_eq!(through(&page, "tiff"), page);
    }
}

#[test]
fn a_jpeg_may_give_its_resolution_in_exif() {
    let page = pack(&fixture("scan.jpg"), "--threshold 128").remove(0);
    assert_eq!(page.attributes.resolution, Some(Resolution::from_dpi(200, 100)));
}

#[test]
fn tiff_keeps_the_orientation_and_the_rest_come_out_upright() {
    for number in 1..=8 {
        let tiff = Tiff::new(75, 37, 1, picture().as_bytes()).with(274, number.into());
        let stored = pack_one(&tiff.with(282, 200).with(283, 100).bytes());
        assert_eq!((&stored.bitmap, stored.attributes.orientation as u8), (&picture(), number));
        assert_eq!(through(&stored, "tiff"), stored);

        let mut upright = DynamicImage::try_from(&Page::new(picture())).unwrap();
        upright.apply_orientation(image::metadata::Orientation::from_exif(number).unwrap());
        let upright: Bitmap = Page::try_from(&upright).unwrap().bitmap;
        for format in ["png", "pbm", "bmp"] {
            assert_eq!(through(&stored, format).bitmap, upright, "{number} as {format}");
        }
        let (across, _) = through(&stored, "png").attributes.resolution.unwrap().dpi().unwrap();
        assert_eq!(across.round(), if number < 5 { 200.0 } else { 100.0 });
        assert_eq!(
            Page::try_from(&DynamicImage::try_from(&stored).unwrap()).unwrap().bitmap,
            upright
        );
    }
}

#[test]
fn what_is_not_stored_is_reported() {
    let s = Scratch::new();
    s.write("a.png", png(&[("IHDR", &png_header(1, 1)), ("prIV", b"?"), ("IDAT", &zlib(&[0, 0]))]));
    s.write("b.tif", Tiff::new(8, 1, 1, &[1]).with(50_000, 8).bytes());
    s.write("c.gif", [&fixture("colored/palette.gif")[..], b"appended"].concat());
    for (name, what) in [("a.png", "prIV"), ("b.tif", "tag 50000"), ("c.gif", "8 bytes after")] {
        let unstored = s.ok(&format!("pack {name} --json")).json()[0]["unstored"].to_string();
        assert!(unstored.contains(what), "{unstored}");
    }
}

#[test]
fn hostile_text_stays_text_in_pdf() {
    let attack = ")>>/OpenAction<</S/JavaScript/JS(x)>>\nendobj";
    let fields = [Field::new("text:Title", attack), Field::new(format!("text:{attack}"), "(")];
    let pdf = unpack(&[page(|a| a.metadata = fields.into())], "pdf");
    assert!(!contains(&pdf, "/OpenAction") && !contains(&pdf, "/JS"));
    assert!(contains(&pdf, "/Title<FEFF0029003E003E002F004F"));
    assert!(contains(&pdf, "#28x#29#3E#3E#0Aendobj<FEFF0028>"));
}

#[test]
fn hostile_fields_cannot_change_the_picture() {
    let hostile = page(|a| {
        a.metadata = vec![
            Field::new("text:Comment", "x\n1 1\r\0"),
            Field::new("png:IDAT", zlib(&[0; 999])),
            Field::new("png:tRNS", [0, 0]),
            Field::new("tiff:274", [3, 6, 0]),
            Field::new("tiff:266", [3, 2, 0]),
            Field::new("tiff:330", [4, 8, 0, 0, 0]),
        ];
    });
    for format in ["png", "tiff", "pbm", "bmp"] {
        let mut back = through(&hostile, format);
        back.attributes.metadata.clear();
        assert_eq!(back, Page::new(picture()), "{format}");
    }
}
