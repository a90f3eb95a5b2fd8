//! Filters, encryption and colours.

use super::builder::{Builder, GRAY, ascii85, replaced, zlib};
use super::recoding::packed;
use super::*;
use hcimg::{Color, Error, Method, Resolution};

#[test]
fn other_programs_codings_give_the_picture() {
    for (name, pdf) in fixtures() {
        let Outcome { pages, warnings, .. } = read(&pdf);
        let mut wanted = Page::new(picture());
        wanted.attributes.resolution = Some(Resolution::from_dpi(72, 72));
        assert_eq!((pages, warnings), (vec![wanted], vec![]), "{name}");
    }
}

#[test]
fn a_password_is_named_as_the_cause() {
    let pdf = include_bytes!("fixtures/locked.pdf");
    let error = read_with(pdf, ReadOptions::default()).unwrap_err();
    assert!(matches!(error, Error::Unsupported(cause) if cause == "the PDF needs a password"));
    let outcome = read_leniently(pdf);
    assert_eq!(
        (outcome.pages, outcome.warnings),
        (vec![], vec!["the PDF needs a password".into()])
    );
}

/// Rows with each of PNG's five filters in turn.
fn png_filtered(bitmap: &Bitmap) -> Vec<u8> {
    let at = |x: usize, y: u32| match (x.checked_sub(1), y.checked_sub(1)) {
        (Some(x), Some(y)) => i32::from(bitmap.row(y)[x]),
        _ => 0,
    };
    let row = |y: u32| {
        let residue = move |x| {
            let left = at(x - 1, y);
            let up = at(x, y - 1);
            let corner = at(x - 1, y - 1);
            let paeth =
                [left, up, corner].into_iter().min_by_key(|v| (left + up - corner - v).abs());
            (at(x, y) - [0, left, up, (left + up) / 2, paeth.unwrap()][y as usize % 5]) as u8
        };
        [y as u8 % 5].into_iter().chain((1..=bitmap.stride()).map(residue))
    };
    (1..=bitmap.height()).flat_map(row).collect()
}

#[test]
fn rows_come_out_of_every_wrapper() {
    let samples = negative(&picture());
    let rows = samples.as_bytes();
    let differences =
        Bitmap::from_fn(75, 37, |x, y| samples.get(x, y) != (x > 0 && samples.get(x - 1, y)));
    let hexadecimal: String = rows.iter().map(|byte| format!("{byte:02x} ")).collect();
    let late_lzw = weezl::encode::Encoder::new(weezl::BitOrder::Msb, 8).encode(rows).unwrap();
    let predicted = |number| {
        format!("/FlateDecode/DecodeParms<</Predictor {number}/Columns 75/BitsPerComponent 1>>")
    };
    let deflated = zlib(rows);
    for (filters, data) in [
        ("/FlateDecode".into(), deflated.clone()),
        ("/FlateDecode".into(), deflated[..deflated.len() - 4].to_vec()),
        ("[/ASCII85Decode/FlateDecode]".into(), ascii85(&deflated)),
        ("/ASCII85Decode".into(), ascii85(rows)),
        ("/ASCIIHexDecode".into(), (hexadecimal + ">").into_bytes()),
        ("/LZWDecode/DecodeParms<</EarlyChange 0>>".into(), late_lzw),
        (predicted(15), zlib(&png_filtered(&samples))),
        (predicted(2), zlib(differences.unwrap().as_bytes())),
    ] {
        let mut pdf = Builder::default();
        let image = pdf.coded(&samples, &format!("{GRAY}/Filter{filters}"), &data);
        let outcome = read(&pdf.show(image).finish());
        assert!(outcome.pages[0].bitmap == picture() && outcome.warnings.is_empty(), "{filters}");
    }
}

#[test]
fn black_is_1_and_decode_each_invert_fax_data() {
    let plain = include_bytes!("fixtures/fax-group4.pdf");
    let flagged = replaced(plain, "/K -1", "/K -1/BlackIs1 true");
    let decoded = |pdf| replaced(pdf, "/Filter", "/Decode[1 0]/Filter");
    assert_eq!(bitmaps(&flagged), [negative(&picture())]);
    assert_eq!(bitmaps(&decoded(plain)), [negative(&picture())]);
    assert_eq!(bitmaps(&decoded(&flagged)), [picture()]);
}

#[test]
fn pages_have_the_colours_that_are_shown() {
    let black = [0, 0, 0, 255];
    let white = [255; 4];
    let blue = [0, 0, 255, 255];
    let cream = [255, 255, 204, 255];
    let one_bit = |space: &str| format!("/BitsPerComponent 1/ColorSpace{space}");
    let stencil = || "/ImageMask true".to_owned();
    for (entries, paint, of_zero, of_one) in [
        (one_bit("/Named"), "", black, white),
        (one_bit("[/CalGray<<>>]/Decode[0.2 1]"), "", [51, 51, 51, 255], white),
        (one_bit("[/Separation/Black/DeviceGray null]"), "", white, black),
        (one_bit("[/Indexed/DeviceRGB 1<FFFFCC 0000FF>]"), "", cream, blue),
        (
            one_bit("[/Indexed/DeviceRGB 1(\\377\\377\\314\\0\\0\\377)]/Decode[1 0]"),
            "",
            blue,
            cream,
        ),
        (one_bit("[/Indexed/DeviceCMYK 1<FFFF0000 00000000>]"), "", blue, white),
        (one_bit("/DeviceGray/Mask[1 1]"), "", black, [255, 255, 255, 0]),
        (stencil(), "", black, white),
        (stencil() + "/Decode[1 0]", "", white, black),
        (stencil(), "0 0 1 rg q 1 g Q", blue, white),
        (stencil(), "/DeviceRGB cs 0 0 1 scn", blue, white),
        (stencil(), "0 0 75 37 re f 1 g", white, black),
    ] {
        let mut pdf = Builder::default();
        let image = pdf.image(&picture(), &entries);
        let page = only_page(&pdf.sheet("", format!("{paint} /X{image} Do")).finish());
        let shown = [page.attributes.ink, page.attributes.paper].map(Color::to_rgba8);
        let is_right = page.bitmap == picture() && shown == [of_zero, of_one]
            || page.bitmap == negative(&picture()) && shown == [of_one, of_zero];
        assert!(is_right, "{entries} {paint}: {page:?}");
    }
}

#[test]
fn a_mask_is_black_where_its_image_shows() {
    for (key, entries, wanted) in
        [("Mask", "/ImageMask true", picture()), ("SMask", GRAY, negative(&picture()))]
    {
        let mut pdf = Builder::default();
        let mask = pdf.image(&picture(), entries);
        let color = format!("/ColorSpace/DeviceRGB/BitsPerComponent 8/{key} {mask} 0 R");
        let image = pdf.coded(&noise(1, 1, 0), &color, &[200, 0, 0]);
        let outcome = read(&pdf.sheet("", format!("1 g /X{image} Do")).finish());
        assert!(outcome.pages.len() == 1 && outcome.pages[0].bitmap == wanted, "{key}");
        assert_eq!(outcome.warnings, ["PDF page 1: colour or grey images are passed over"]);
    }
}

#[test]
fn inline_images_end_where_their_data_does() {
    let tricky = Bitmap::from_bytes(128, 16, b"a EI Q q BT ET Q".repeat(16)).unwrap();
    let rows = negative(&picture()).into_bytes();
    let content = [
        b"BI/W 128/H 16/IM true/D[1 0] ID ",
        tricky.as_bytes(),
        b"\nEI BI /W 75 /H 37 /BPC 1 /CS/G /F/Fl ID\n",
        &zlib(&rows),
        b" EI\nBI /Width 75 /Height 37 /BPC 1 /CS/Named /F[/A85] ID\n",
        &ascii85(&rows),
        b"EI",
    ];
    let pdf = Builder::default().sheet("", content.concat()).finish();
    assert_eq!(stored_bitmaps(&pdf), [tricky, picture(), picture()]);
}

#[test]
fn an_inline_length_is_believed_if_the_image_ends_there() {
    let tricky = Bitmap::from_bytes(128, 8, b"a EI Q q BT ET Q".repeat(8)).unwrap();
    let literal = [&[127], tricky.as_bytes(), &[128]].concat();
    let plain = zlib(tricky.as_bytes());
    for (entries, data) in
        [("/F/RL/L 130", &literal), ("/F/RL/Length 130", &literal), ("/F/Fl/L 3", &plain)]
    {
        let start = format!("BI/W 128/H 8/IM true/D[1 0]{entries} ID ");
        let pdf = Builder::default().sheet("", [start.as_bytes(), data, b"\nEI"].concat()).finish();
        assert!(only_page(&pdf).bitmap == tricky, "{entries}");
    }
}

#[test]
fn deep_images_of_two_colours_are_pages_and_are_recoded() {
    let source = noise(200, 90, 4);
    let cases = [
        ("/DeviceGray/BitsPerComponent 8", &[255u8][..], &[0u8][..], [0, 0, 0, 255]),
        ("/DeviceGray/BitsPerComponent 8/Decode[1 0]", &[0], &[200], [55, 55, 55, 255]),
        ("/DeviceGray/BitsPerComponent 16", &[255, 255], &[0, 0], [0, 0, 0, 255]),
        ("/DeviceRGB/BitsPerComponent 8", &[255; 3], &[0, 0, 99], [0, 0, 99, 255]),
        ("[/Indexed/DeviceGray 2<77 FF 11>]/BitsPerComponent 8", &[1], &[2], [17, 17, 17, 255]),
    ];
    for (space, paper, ink, shown) in cases {
        let pixel = |at: u32| if source.get(at % 200, at / 200) { ink } else { paper };
        let samples: Vec<u8> = (0..200 * 90).flat_map(pixel).copied().collect();
        let mut pdf = Builder::default();
        let image = pdf.coded(&source, &format!("/ColorSpace{space}"), &samples);
        let pdf = pdf.show(image).finish();
        let Outcome { pages, warnings, .. } = read(&pdf);
        assert!(pages[0].bitmap == source && warnings.is_empty(), "{space}");
        assert_eq!(pages[0].attributes.ink.to_rgba8(), shown, "{space}");
        assert_eq!(packed(&pdf, Method::Auto).0.recoded_bytes, samples.len() as u64, "{space}");
    }
}

#[test]
fn a_third_colour_counts_wherever_it_is() {
    for at in [0, 999_999] {
        let mut samples = [0, 255].repeat(500_000);
        samples[at] = 9;
        let mut pdf = Builder::default();
        let entries = "/ColorSpace/DeviceGray/BitsPerComponent 8/Filter/FlateDecode";
        let image = pdf.coded(&Bitmap::new(1000, 1000).unwrap(), entries, &zlib(&samples));
        let error = read_with(&pdf.show(image).finish(), ReadOptions::default()).unwrap_err();
        assert_eq!(error.to_string(), "the PDF has no black-and-white image");
    }
}

#[test]
fn colours_are_worked_out_or_else_warned_of() {
    let tint = |function: &str| format!("/ColorSpace[/Separation/Spot/DeviceGray {function}]");
    // Objects 3 and 4 are a table that gets lighter, and a program.
    for (entries, paint, is_zero_dark, is_guess) in [
        (tint("<</FunctionType 2/N 1/C0[1]/C1[0]>>"), "", false, false),
        (tint("<</FunctionType 2/N 1>>"), "", true, false),
        (tint("3 0 R"), "", true, false),
        (tint("4 0 R"), "", false, true),
        ("/ColorSpace/Missing".into(), "", true, true),
        ("/ColorSpace[/Indexed[/Lab<<>>]1<FF8080 008080>]".into(), "", false, true),
        ("/ImageMask true".into(), "/Pattern cs /Missing scn", true, true),
    ] {
        let mut pdf = Builder::default();
        pdf.stream("/FunctionType 0/Size[3]/BitsPerSample 8/Range[0 1]", &[0, 99, 255]);
        pdf.stream("/FunctionType 4", b"{}");
        let image = pdf.image(&picture(), &format!("/BitsPerComponent 1{entries}"));
        let outcome = read(&pdf.sheet("", format!("{paint} /X{image} Do")).finish());
        let wanted = if is_zero_dark { picture() } else { negative(&picture()) };
        assert!(outcome.pages[0].bitmap == wanted, "{entries}");
        let is_warned = outcome.warnings.iter().any(|text| text.contains("may be swapped"));
        assert_eq!(is_warned, is_guess, "{entries}");
    }
}

#[test]
fn every_fixture_is_restored_and_all_but_symbols_are_recoded() {
    use hcimg::original::{PackOptions, pack, restore};
    for (name, pdf) in fixtures() {
        let mut packed = Vec::new();
        let mut back = Vec::new();
        let summary =
            pack(Cursor::new(&pdf), "a.pdf", &mut packed, &PackOptions::default()).unwrap();
        restore(Cursor::new(&packed), &mut back).unwrap();
        assert!(back == pdf, "{name}");
        assert_eq!(summary.recoded_bytes > 0, name != "jbig2-symbols", "{name}");
    }
}
