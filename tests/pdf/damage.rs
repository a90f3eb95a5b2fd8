//! Damaged and forged files.

use super::builder::{Builder, GRAY, position, replaced, zlib};
use super::*;
use hcimg::{Error, Limits};

fn refusal(pdf: &[u8]) -> Error {
    let lenient = read_leniently(pdf);
    assert!(lenient.pages.is_empty() && !lenient.warnings.is_empty(), "{lenient:?}");
    read_with(pdf, ReadOptions::default()).unwrap_err()
}

#[test]
fn objects_are_found_without_their_table() {
    for (name, pdf) in fixtures() {
        let shifted = [&b"a line from a mail program\n"[..], &pdf].concat();
        let one_moved = replaced(&pdf, "endstream", "endstream      ");
        for damaged in [&shifted, &one_moved, &pdf[..pdf.len() - 20]] {
            assert_eq!(bitmaps(damaged), [picture()], "{name}");
        }
    }
    let plain = include_bytes!("fixtures/fax-group4.pdf");
    assert_eq!(bitmaps(&plain[..position(plain, "xref")]), [picture()]);
}

#[test]
fn a_wrong_length_is_not_believed() {
    for length in ["1", "400", "99999999999999999999", "-1", "3 0 R", "77 0 R"] {
        let mut pdf = Builder::default();
        let image = pdf.image(&picture(), &format!("{GRAY}/Length {length}"));
        assert_eq!(bitmaps(&pdf.show(image).finish()), [picture()], "{length}");
    }
}

#[test]
fn a_right_length_needs_no_right_keyword() {
    for ending in ["endstrea ", "ENDSTREAM", "         "] {
        let mut pdf = Builder::default();
        let image = pdf.image(&picture(), GRAY);
        let outcome = read(&replaced(&pdf.show(image).finish(), "endstream", ending));
        assert!(outcome.pages[0].bitmap == picture() && outcome.warnings.is_empty(), "{ending}");
    }
}

#[test]
fn a_long_header_is_passed() {
    for (name, pdf) in fixtures() {
        let mailed = ["X-Header: text\r\n".repeat(9000).as_bytes(), &pdf].concat();
        assert_eq!(bitmaps(&mailed), [picture()], "{name}");
    }
}

#[test]
fn too_few_rows_and_too_many_are_warned_of() {
    let rows = negative(&picture()).into_bytes();
    let shortened = Bitmap::from_fn(75, 37, |x, y| y < 35 && picture().get(x, y)).unwrap();
    for (data, wanted, warning) in [
        (
            rows[..355].to_vec(),
            shortened,
            Some("no data can be read for rows 35 to 36, left blank"),
        ),
        ([&rows[..], &[0; 2_000_000]].concat(), picture(), None),
        (
            [&rows[..], &rows[..30]].concat(),
            picture(),
            Some("data for 3 more rows after row 36 is left out"),
        ),
    ] {
        let mut pdf = Builder::default();
        let image = pdf.coded(&wanted, &format!("{GRAY}/Filter/FlateDecode"), &zlib(&data));
        let Outcome { pages, warnings, .. } = read(&pdf.show(image).finish());
        assert!(pages[0].bitmap == wanted, "{warning:?}");
        assert_eq!(warnings, Vec::from_iter(warning.map(|text| format!("page 1: {text}"))));
    }
}

#[test]
fn an_image_past_the_limits_costs_only_its_own_page() {
    let mut pdf = Builder::default();
    let huge = pdf.image(&picture(), &format!("{GRAY}/Height 4000000000"));
    let short = pdf.coded(&picture(), GRAY, &[0; 360]);
    let Outcome { pages, warnings, .. } = read(&pdf.show(huge).show(short).finish());
    assert_eq!(pages.len(), 1);
    assert!(warnings[0].starts_with("page 2: "), "{warnings:?}");
    assert!(warnings[1].starts_with("PDF page 1: an image is passed over"), "{warnings:?}");
}

#[test]
fn a_file_without_images_is_refused_unless_it_can_be_carried() {
    assert!(matches!(refusal(b"%PDF-1.4\nand nothing else"), Error::Invalid(_)));
    let text = Builder::default().sheet("", "BT (a) Tj ET").finish();
    assert_eq!(refusal(&text).to_string(), "the PDF has no black-and-white image");
}

#[test]
fn a_failed_checksum_is_a_warning_on_the_page() {
    let mut data = zlib(negative(&picture()).as_bytes());
    *data.last_mut().unwrap() ^= 1;
    let mut pdf = Builder::default();
    let image = pdf.coded(&picture(), &format!("{GRAY}/Filter/FlateDecode"), &data);
    let Outcome { warnings, .. } = read(&pdf.show(image).finish());
    assert!(
        matches!(&warnings[..], [only] if only.starts_with("page 1: ") && only.contains("damaged"))
    );
}

#[test]
fn forged_sizes_are_past_the_limits() {
    let plain = include_bytes!("fixtures/fax-group4.pdf");
    for (old, new) in [("/Height 37", "/Height 4000000000"), ("/Columns 75", "/Columns 4000000000")]
    {
        assert!(matches!(refusal(&replaced(plain, old, new)), Error::Limit(_)), "{new}");
    }
    let mut jbig2 = include_bytes!("fixtures/jbig2-mmr.pdf").to_vec();
    let page_size = position(&jbig2, "\0\0\0\x4B\0\0\0\x25");
    jbig2[page_size..][..8].fill(0x7F);
    assert!(matches!(refusal(&jbig2), Error::Limit(_)));
    let small = ReadOptions::default().limits(Limits::default().max_pixels(75 * 37 - 1));
    assert!(matches!(read_with(plain, small), Err(Error::Limit(_))));
}

#[test]
fn cycles_end() {
    let mut pdf = Builder::default();
    let image = pdf.image(&picture(), &format!("{GRAY}/SMask 3 0 R"));
    let form = pdf.next_number();
    pdf.stream(
        "/Subtype/Form",
        format!("/X{form} Do /X{form} Do /Loop cs /X{image} Do").as_bytes(),
    );
    let circle = pdf.object(format!("{} 0 R", pdf.next_number()));
    pdf.sheet(&format!("/Rotate {circle} 0 R"), format!("/X{form} Do"));
    let pdf = replaced(&pdf.finish(), "/Kids[", "/Kids[2 0 R ");
    assert_eq!(bitmaps(&pdf), [picture()]);

    let plain = include_bytes!("fixtures/fax-group4.pdf");
    let own_table = format!("/Prev {}/Root", position(plain, "xref"));
    assert_eq!(bitmaps(&replaced(plain, "/Root", &own_table)), [picture()]);
}

#[test]
fn deep_nesting_does_not_overflow_the_stack() {
    let nested = Builder::default().sheet("", "[<<".repeat(100_000)).finish();
    assert!(matches!(refusal(&nested), Error::Unsupported(_)));
}

#[test]
fn forms_that_multiply_run_out_of_budget() {
    let mut pdf = Builder::default();
    let mut form = pdf.stream("/Subtype/Form", &[b' '; 4000]);
    for _ in 0..20 {
        form = pdf.stream("/Subtype/Form", format!("/X{form} Do ").repeat(10).as_bytes());
    }
    let error = refusal(&pdf.show(form).finish());
    assert!(matches!(error, Error::Limit(cause) if cause.contains("far more work")));
}

#[test]
fn bombs_are_not_expanded() {
    // Each run-length filter multiplies these bytes by 64, to 8 TB in all.
    let filters = format!("/Filter[{}]", "/RunLengthDecode".repeat(7));
    let bomb = [129; 2];
    let mut pdf = Builder::default();
    let image = pdf.coded(&picture(), &format!("{GRAY}{filters}"), &bomb);
    assert_eq!(read(&pdf.show(image).finish()).warnings.len(), 1);

    let index = format!(
        "%PDF-1.7\n1 0 obj<</Type/XRef/W[1 1 1]/Size 4000000000/Root 2 0 R{filters}/Length 2>>"
    );
    let pdf = [index.as_bytes(), b"stream\n", &bomb, b"\nendstream endobj startxref 9"].concat();
    assert!(matches!(refusal(&pdf), Error::Invalid(_)));
}

#[test]
fn no_change_makes_a_kept_original_an_error() {
    let mut random = fastrand::Rng::with_seed(12);
    let limits = Limits::default().max_pixels(1 << 20);
    let options = ReadOptions::default().limits(limits).pass_over_other_pages(true);
    for (name, pdf) in fixtures() {
        for _ in 0..100 {
            let mut damaged = pdf.clone();
            for _ in 0..random.usize(1..5) {
                damaged[random.usize(5..pdf.len())] =
                    [random.u8(..), pdf[random.usize(..pdf.len())]][random.usize(..2)];
            }
            read_with(&damaged, options).expect(&name);
        }
    }
}

#[test]
fn a_jbig2_region_far_larger_than_its_page_is_given_up() {
    // Four million rows on a page of 60, and data that never runs out.
    assert!(matches!(refusal(include_bytes!("tall-jbig2-region.pdf")), Error::Limit(_)));
}

#[test]
fn a_file_that_lacks_its_end_is_read_with_a_warning() {
    let mut pdf = Builder::default();
    let image = pdf.coded(&picture(), GRAY, picture().as_bytes());
    let whole = pdf.show(image).finish();
    assert!(read(&whole).warnings.is_empty());
    assert!(read(&whole[..whole.len() - 20]).warnings[0].contains("may be cut short"));
}
