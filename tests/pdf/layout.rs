//! Which images become pages, in what order and which way up, and what is said of the rest.

use super::builder::{Builder, GRAY, position, replaced, zlib};
use super::*;
use hcimg::{Ratio, Resolution};

#[test]
fn stored_images_follow_the_document_and_each_comes_once() {
    let mut pdf = Builder::default();
    let drawn = [1, 2, 3].map(|seed| noise(40, 40, seed));
    let [a, b, c] = drawn.each_ref().map(|bitmap| pdf.image(bitmap, GRAY));
    pdf.show(c).show(c).sheet("", format!("/X{b} Do /X{a} Do /X{b} Do"));
    let outcome = read_leniently(&pdf.finish());
    assert!(outcome.pages.iter().map(|page| &page.bitmap).eq(drawn.iter().rev()));
    assert_eq!(
        outcome.warnings,
        ["PDF pages 2-3: an image that was drawn before is not given again"]
    );
    let is_marked = |page: &Page| page.attributes.metadata.iter().any(|f| f.key == "pdf:part");
    assert!(outcome.pages.iter().map(is_marked).eq([false, true, true]));
}

#[test]
fn every_turn_and_mirror_looks_as_it_does_on_the_sheet() {
    let source = picture();
    for (quarters, swaps, across, up) in
        (0..16).flat_map(|n| [1, -1].map(|up| (n / 4, n & 2 != 0, n % 2 * 2 - 1, up)))
    {
        let [a, b, c, d] = if swaps { [0, across, up, 0] } else { [across, 0, 0, up] };
        let mut pdf = Builder::default();
        let image = pdf.image(&source, GRAY);
        let content = format!("{} {} {} {} 99 99 cm /X{image} Do", 75 * a, 75 * b, 37 * c, 37 * d);
        let page =
            only_page(&pdf.sheet(&format!("/Rotate {}", quarters * 90 - 360), content).finish());

        // Where the viewer puts each pixel, with y downwards.
        let shown = |x: i32, y: i32| {
            (0..quarters).fold((a * x - c * y, d * y - b * x), |(x, y), _| (-y, x))
        };
        let (far_x, far_y) = shown(74, 36);
        let mut wanted = Bitmap::new(far_x.unsigned_abs() + 1, far_y.unsigned_abs() + 1).unwrap();
        for (x, y) in (0..75).flat_map(|x| (0..37).map(move |y| (x, y))) {
            let (to_x, to_y) = shown(x as i32, y as i32);
            wanted.set(
                (to_x - far_x.min(0)) as u32,
                (to_y - far_y.min(0)) as u32,
                source.get(x, y),
            );
        }
        assert!(upright(&page) == upright(&Page::new(wanted)), "{quarters} {a} {b} {c} {d}");
    }
}

#[test]
fn resolution_comes_from_every_matrix_on_the_way() {
    let mut pdf = Builder::default();
    let image = pdf.image(&noise(2480, 100, 1), GRAY);
    let content = zlib(format!("q 9 0 0 9 0 0 cm Q 595 0 0 71.5 0 0 cm /X{image} Do").as_bytes());
    let form = pdf.stream("/Subtype/Form/Matrix[.25 0 0 .25 7 7]/Filter/FlateDecode", &content);
    pdf.inherited = "/Rotate 90";
    let page = only_page(&pdf.sheet("/UserUnit 2", format!("2 0 0 2 0 0 cm /X{form} Do")).finish());
    let y = Ratio { numerator: 1007, denominator: 10 };
    assert_eq!(page.attributes.resolution, Some(Resolution { y, ..Resolution::from_dpi(300, 1) }));
    assert_eq!(page.attributes.orientation, hcimg::Orientation::RightTop);
}

#[test]
fn strips_and_tiles_become_one_page() {
    let whole = noise(100, 90, 5);
    let strips = [[0, 0, 100, 41], [0, 41, 100, 1], [0, 42, 100, 41], [0, 83, 100, 7]];
    let tiles = [[0, 0, 61, 64], [61, 0, 39, 64], [0, 64, 61, 26], [61, 64, 39, 26]];
    let reversed = |[a, b, c, d]: [[u32; 4]; 4]| [d, c, b, a];
    for regions in [strips, reversed(strips), tiles, reversed(tiles)] {
        let mut pdf = Builder::default();
        let mut content = String::new();
        for region @ [left, top, width, height] in regions {
            let image = pdf.image(&part(&whole, region), GRAY);
            let [a, d, x, y] =
                [width, height, left, 90 - top - height].map(|n| f64::from(n) * 72.0 / 350.0);
            content += &format!("q {a:.3} 0 0 {d:.3} {x:.3} {y:.3} cm /X{image} Do Q ");
        }
        let pdf = pdf.sheet("", content).finish();
        let page = only_page(&pdf);
        assert!(page.bitmap == whole, "{regions:?}");
        assert_eq!(stored_bitmaps(&pdf), [page.bitmap]);
        assert_eq!(page.attributes.resolution, Some(Resolution::from_dpi(350, 350)));
    }
}

#[test]
fn a_shared_strip_is_in_each_page_that_has_it() {
    let mut pdf = Builder::default();
    let whole = noise(64, 96, 6);
    let [a, b, c] = [0, 32, 64].map(|top| pdf.image(&part(&whole, [0, top, 64, 32]), GRAY));
    for (upper, lower) in [(a, b), (b, c)] {
        pdf.sheet("", format!("/X{upper} Do 1 0 0 1 0 -1 cm /X{lower} Do"));
    }
    assert_eq!(bitmaps(&pdf.finish()), [0, 32].map(|top| part(&whole, [0, top, 64, 64])));
}

#[test]
fn images_that_do_not_meet_are_stored_apart() {
    for second in ["64 0 0 32 0 -34", "64 0 0 32 2 -32", "64 0 0 40 0 -40", "70 0 0 32 0 -32"] {
        let mut pdf = Builder::default();
        let [a, b] = [1, 2].map(|seed| pdf.image(&noise(64, 32, seed), GRAY));
        pdf.sheet("", format!("q 64 0 0 32 0 0 cm /X{a} Do Q {second} cm /X{b} Do"));
        assert_eq!(stored_bitmaps(&pdf.finish()).len(), 2, "{second}");
    }
}

#[test]
fn whatever_is_not_a_page_is_reported() {
    let mut pdf = Builder::default();
    let [a, b] = [1, 2].map(|seed| pdf.image(&noise(40, 40, seed), GRAY));
    let photograph =
        pdf.coded(&picture(), "/ColorSpace/DeviceGray/BitsPerComponent 8", &[7; 75 * 37]);
    let broken = pdf.coded(&picture(), GRAY, b"short");
    pdf.sheet("/Annots[<<>>]", format!("/X{a} Do BT 3 Tr (a \\) /X{b} Do) Tj ET"));
    pdf.show(photograph).sheet("", "BT [(a) 1 (b)] TJ ET").show(broken);
    let outcome = read(&pdf.sheet("", format!("/X{b} Do 0 0 1 1 re f /Missing Do")).finish());
    assert_eq!((outcome.pages.len(), outcome.passed_over), (2, 3));
    let warnings = [
        "PDF page 4: an image is passed over: the image's data is damaged or cut short",
        "PDF pages 2-3: no black-and-white image, so no page",
        "PDF page 5: content that cannot be read is passed over",
        "PDF page 2: colour or grey images are passed over",
        "PDF page 3: text is passed over",
        "PDF page 5: drawings are passed over",
    ];
    assert_eq!(outcome.warnings, warnings);
    assert!(outcome.unstored.iter().any(|what| what.contains("OCR")));
    assert!(outcome.unstored.iter().any(|what| what.contains("annotations")));
}

#[test]
fn even_a_bare_scan_is_more_than_its_pages() {
    let outcome = read(include_bytes!("fixtures/fax-group4.pdf"));
    assert_eq!(outcome.unstored, ["the PDF document around the images"]);
}

#[test]
fn an_image_that_no_sheet_draws_is_only_for_recipes() {
    let mut pdf = Builder::default();
    let [_, shown] = [1, 2].map(|seed| pdf.image(&noise(40, 40, seed), GRAY));
    let pdf = pdf.show(shown).finish();
    assert_eq!(bitmaps(&pdf), [noise(40, 40, 2)]);
    assert_eq!(read(&pdf).warnings, ["images that no PDF page draws are passed over: 1"]);
    assert_eq!(read_leniently(&pdf).pages[1].bitmap, noise(40, 40, 1));
}

#[test]
fn an_update_replaces_an_object() {
    let mut pdf = Builder::default();
    let [old, new] = [1, 2].map(|seed| pdf.image(&noise(40, 40, seed), GRAY));
    let content = pdf.next_number();
    let mut pdf = pdf.show(old).finish();
    let previous = position(&pdf, "xref");
    let start = pdf.len();
    let object = format!("{content} 0 obj<</Length 6>>stream\n/X{new} Do\nendstream endobj\n");
    let table = format!("xref\n{content} 1\n{start:010} 00000 n \n");
    let trailer = format!("trailer<</Root 1 0 R/Prev {previous}>>startxref\n");
    pdf.extend(format!("{object}{table}{trailer}{}\n%%EOF", start + object.len()).bytes());
    assert_eq!(bitmaps(&pdf), [noise(40, 40, 2)]);
}

#[test]
fn an_update_frees_an_object() {
    let mut pdf = Builder::default();
    let [kept, freed] = [1, 2].map(|seed| pdf.image(&noise(40, 40, seed), GRAY));
    let mut pdf = pdf.show(kept).show(freed).finish();
    let previous = position(&pdf, "xref");
    let table = format!("xref\n{freed} 1\n0000000000 00001 f \n");
    let trailer = format!("trailer<</Root 1 0 R/Prev {previous}>>startxref\n{}\n%%EOF", pdf.len());
    pdf.extend([table, trailer].concat().bytes());
    let behind_header = [&[b'-'; 5000][..], &pdf].concat();
    let with_wrong_offsets = replaced(&pdf, "endobj", "endobj   ");
    for pdf in [pdf, behind_header, with_wrong_offsets] {
        assert_eq!(stored_bitmaps(&pdf), [noise(40, 40, 1)]);
    }
}

#[test]
fn a_title_is_read_in_each_of_its_encodings() {
    for (written, title) in [
        (r"(\226uvres \205 l\220\351t\351, \227koda, 5\240)", "Œuvres – l’été, Škoda, 5€"),
        ("<18 1F 80 93 9E FF>", "˘˜•ﬁžÿ"),
        ("<FEFF 0152 20AC>", "Œ€"),
        ("<FFFE 5201 AC20>", "Œ€"),
        ("<EFBBBF C592>", "Œ"),
    ] {
        let plain = include_bytes!("fixtures/fax-group4.pdf");
        let pdf = replaced(plain, "/Root", &format!("/Info<</Title{written}>>/Root"));
        assert_eq!(only_page(&pdf).attributes.metadata, [hcimg::Field::new("text:Title", title)]);
    }
}

/// As a PBM file, which has no orientation.
fn upright(page: &Page) -> Vec<u8> {
    let options = formats::WriteOptions::new(formats::Format::Pbm);
    let mut writer = formats::PageWriter::new(Vec::new(), options);
    writer.write(page).unwrap();
    writer.finish().unwrap()
}
