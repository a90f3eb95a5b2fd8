//! Resolution, orientation and descriptions go in and come back.

use crate::crafted::*;
use crate::{contains, fixture, pack, pack_one, page, picture, read, unpack};
use hcimg::formats::{Format, losses, show_tiff_field};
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
    let private = png(&[("IHDR", &png_header(1, 1)), ("prIV", b"?"), ("IDAT", &zlib(&[0, 0]))]);
    for (file, what) in [
        (private, "prIV"),
        (Tiff::new(8, 1, 1, &[1]).with(50_000, 8).bytes(), "tag 50000"),
        ([&fixture("colored/palette.gif")[..], b"appended"].concat(), "8 bytes after"),
        ([&fixture("plain/g4.tif")[..], b"appended"].concat(), "8 bytes after"),
    ] {
        assert!(read(&file).unstored.contains(what), "{what}");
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

#[test]
fn empty_tags_and_zeros_are_no_loss() {
    let tiff = Tiff::new(8, 1, 1, &[1]).with_list(32_934, &[]).with(34_665, 0).with(50_000, 0);
    let found = read(&tiff.bytes());
    assert_eq!(found.unstored, "");
    assert_eq!(value(&through(&found.pages[0], "tiff"), "tiff:50000"), [4, 0, 0, 0, 0]);
}

#[test]
fn a_png_may_give_its_resolution_in_exif() {
    let exif = Tiff::new(1, 1, 1, &[]).with(282, 200).with(283, 100).bytes();
    let dpi = |before: &[(&str, &[u8])], exif: &[u8]| {
        let header = png_header(1, 1);
        let data = zlib(&[0, 0]);
        let chunks = [&[("IHDR", &header[..])], before, &[("eXIf", exif), ("IDAT", &data)]];
        read(&png(&chunks.concat())).pages[0].attributes.resolution.unwrap().dpi().unwrap()
    };
    assert_eq!(dpi(&[], &exif), (200.0, 100.0));
    assert_eq!(dpi(&[], &[b"Exif\0\0", &exif[..]].concat()), (200.0, 100.0));
    assert_eq!(dpi(&[("pHYs", &[0, 0, 0, 1, 0, 0, 0, 1, 0])], &exif), (200.0, 100.0));
    assert_eq!(dpi(&[("pHYs", &[0, 0, 39, 16, 0, 0, 39, 16, 1])], &exif), (254.0, 254.0));
}

#[test]
fn a_tiff_has_a_date_in_its_own_form_or_none() {
    for (given, written) in [
        ("Tue, 3 Jun 2008 11:05:30 GMT", Some("2008:06:03 11:05:30")),
        ("Tue Jun  3 11:05:30 2008", Some("2008:06:03 11:05:30")),
        ("June 3, 2008 1:05 PM", Some("2008:06:03 13:05:00")),
        ("2008-06-03T11:05:30.25+02:00", Some("2008:06:03 11:05:30")),
        ("2008-06-03", Some("2008:06:03 00:00:00")),
        ("0000:00:00 00:00:00", Some("0000:00:00 00:00:00")),
        ("03/06/2008", None),
        ("last spring", None),
    ] {
        let page = page(|a| a.metadata = vec![Field::new("text:Creation Time", given)]);
        let expected = written.map(|date| Field::new("text:Creation Time", date));
        assert_eq!(through(&page, "tiff").attributes.metadata, Vec::from_iter(expected), "{given}");
        assert_eq!(losses(Format::Tiff, &page.attributes).is_empty(), written.is_some());
    }
}

/// A tag's own four bytes in the first directory of a TIFF that we wrote.
#[track_caller]
fn tag(tiff: &[u8], tag: u16) -> &[u8] {
    let mut entries = tiff[10..].chunks(12).take(tiff[8].into());
    &entries.find(|entry| entry[..2] == tag.to_le_bytes()).expect("the tag is there")[8..]
}

#[test]
fn a_tiff_of_unknown_resolution_says_so_in_baseline_tags() {
    let tiff = unpack(&[page(|_| {})], "tiff");
    assert_eq!(tag(&tiff, 296)[0], 1);
    for axis in [282, 283] {
        assert_eq!(tiff[tag(&tiff, axis)[0].into()..][..8], [1, 0, 0, 0, 1, 0, 0, 0]);
    }
}

#[test]
fn a_geotiff_keeps_its_sample_values() {
    let samples = unpack(&[Page::new(picture())], "tiff");
    let strip = |tiff: &[u8]| tiff[usize::from(tag(tiff, STRIP_OFFSETS)[0])..].to_vec();
    let source = Tiff::new(75, 37, 1, picture().as_bytes()).with_text(GDAL_NODATA, "0");
    let light_on_dark = [257, 0xFFFF, 0, 0xFFFF, 0, 0xFFFF];
    for (photometric, colors) in [(0, &[][..]), (1, &[]), (3, &light_on_dark)] {
        let source = source.clone().with(PHOTOMETRIC, photometric).with_list(320, colors);
        let page = pack_one(&source.bytes());
        let tiff = unpack(std::slice::from_ref(&page), "tiff");
        assert_eq!(u32::from(tag(&tiff, PHOTOMETRIC)[0]), photometric);
        assert_eq!((strip(&tiff), tag(&tiff, GDAL_NODATA)[0]), (strip(&samples), b'0'));
        assert_eq!(pack_one(&tiff), page);
    }
}

#[test]
fn a_deep_geotiff_masks_the_same_pixels_in_one_bit() {
    let source = Tiff::new(2, 1, 1, &[0, 255]).with(BITS_PER_SAMPLE, 8).with(PHOTOMETRIC, 1);
    for (given, written) in [("0", "0"), ("255", "1"), ("1", "255"), ("-9999", "-9999")] {
        let found = read(&source.clone().with_text(GDAL_NODATA, given).bytes());
        assert_eq!(value(&found.pages[0], "tiff:42113"), format!("\x02{written}\0").as_bytes());
        assert_eq!(found.unstored.is_empty(), given == written);
        assert_eq!(tag(&unpack(&found.pages, "tiff"), PHOTOMETRIC)[0], 1);
    }
}

#[test]
fn tiff_fields_are_shown_by_name_and_value() {
    let show = |key: &str, value: &[u8]| {
        show_tiff_field(&Field::new(key, value)).map(|(name, value)| format!("{name} = {value}"))
    };
    for (key, value, shown) in [
        ("tiff:34665/36864", &b"\x070230"[..], "Exif/ExifVersion = 0230"),
        ("tiff:34853/1", b"\x02N\0", "GPS/LatitudeRef = N"),
        ("tiff:286", &[10, 0xFF, 0xFF, 0xFF, 0xFF, 2, 0, 0, 0], "XPosition = -1/2"),
        ("tiff:50000", &[11, 0, 0, 0xC0, 0x3F], "tag 50000 = 1.5"),
        ("tiff:34377", &[7, 0, 1, 2], "Photoshop = 3 bytes"),
    ] {
        assert_eq!(show(key, value).as_deref(), Some(shown));
    }
    assert_eq!(
        [show("icc", &[3]), show("tiff:ink-is-zero", &[]), show("tiff:1", &[99, 1])],
        [None, None, None]
    );
}
