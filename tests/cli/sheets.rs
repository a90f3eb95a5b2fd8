//! PDFs whose sheets are not simply their images.

use crate::support::*;
use hcimg::Bitmap;
use hcimg::formats::Format;

const POINTER: &str = "`hcimg convert` gives a page for each";

/// A sheet for each list, with a stencil for each of its seeds. Seed 0 is past the limits.
fn layered_pdf(sheets: &[&[u64]]) -> Vec<u8> {
    let kids: String =
        (0..sheets.len()).map(|at| format!("<</Contents {} 0 R>>", at + 2)).collect();
    let mut file =
        format!("%PDF-1.7 1 0 obj<</Type/Catalog/Pages<</Kids[{kids}]>>>>endobj ").into_bytes();
    for (number, seeds) in (2..).zip(sheets) {
        let mut content = b"72 0 0 72 0 0 cm ".to_vec();
        for &seed in *seeds {
            let stencil = picture(seed);
            let height = if seed == 0 { u32::MAX } else { stencil.height() };
            let length = stencil.as_bytes().len();
            let start =
                format!("BI/W {}/H {height}/IM true/D[1 0]/L {length} ID ", stencil.width());
            content.extend([start.as_bytes(), stencil.as_bytes(), b" EI "].concat());
        }
        let start = format!("{number} 0 obj<</Length {}>>stream\n", content.len());
        file.extend([start.as_bytes(), &content, b"\nendstream endobj "].concat());
    }
    [&file[..], b"%%EOF"].concat()
}

fn together(seeds: [u64; 2]) -> Bitmap {
    let [a, b] = seeds.map(picture);
    Bitmap::from_fn(a.width(), a.height(), |x, y| a.get(x, y) || b.get(x, y)).unwrap()
}

#[test]
fn convert_and_strip_give_sheets_and_unpack_and_info_point_there() {
    let s = Scratch::new();
    s.write("a.pdf", layered_pdf(&[&[1, 2], &[3]]));
    let sheets = pbm([together([1, 2]), picture(3)]);
    assert_eq!(s.ok("convert a.pdf --format pbm -o -").stdout, sheets);
    for (at, level) in ["--fast", "", "--best"].into_iter().enumerate() {
        s.ok(&format!("pack {level} a.pdf -o {at}.hci"));
        assert_eq!(s.ok(&format!("convert {at}.hci --format pbm -o -")).stdout, sheets);
    }
    assert_eq!(
        s.ok("unpack 1.hci --format pbm -o -").says(POINTER).stdout,
        pbm([1, 2, 3].map(picture))
    );
    assert!(s.ok("info 1.hci").text().contains(POINTER));
    s.ok("pack --strip a.pdf -o stripped.hci");
    assert_eq!(s.ok("unpack stripped.hci --format pbm -o -").stdout, sheets);
}

#[test]
fn a_plain_scan_needs_no_pointer() {
    let s = Scratch::new();
    s.write("a.pdf", document(Format::Pdf, &[1, 2]));
    s.ok("pack a.pdf");
    assert!(!s.ok("unpack a.hci -o a.tif").stderr.contains(POINTER));
    assert!(!s.ok("info a.hci").text().contains(POINTER));
}

#[test]
fn a_bad_image_costs_only_its_own_page() {
    let s = Scratch::new();
    s.write("a.pdf", layered_pdf(&[&[1], &[0], &[3]]));
    s.ok("pack a.pdf");
    for input in ["a.pdf", "a.hci"] {
        let ran = s.ok(&format!("convert {input} --pages 3 --format pbm -o -"));
        assert!(ran.stdout == pbm([picture(3)]) && !ran.stderr.contains("passed over"));
        s.exits(1, &format!("convert {input} --pages 2 --format pbm -o -")).says("PDF page 2");
    }
    s.ok("convert a.pdf --format png -o out/").says("PDF page 2: an image is passed over");
    assert_eq!(s.files("out"), "a-0001.png a-0003.png");
    s.write("b.hci", s.read("a.hci"));
    s.exits(1, "unpack a.hci b.hci -o all.pdf").says("not written");
}

#[test]
fn a_colour_page_that_is_not_chosen_does_no_harm() {
    let s = Scratch::new();
    s.write("a.tif", include_bytes!("../formats/fixtures/grey-page-2.tif"));
    s.exits(1, "convert a.tif -o all.pbm");
    s.ok("convert a.tif --pages 1 -o first.pbm");
}

#[test]
fn jbig2_that_best_would_shrink_is_mentioned() {
    let s = Scratch::new();
    s.write("in/a.pdf", jbig2_pdf(&[1]));
    s.ok("pack in/a.pdf -o a.hci").says("--best would shrink");
    s.ok("pack --all in -o all").says("1 PDF with JBIG2 that --best would shrink");
    s.ok("pack --pdf in -o some").says("--best");
    assert!(!s.ok("pack --best in/a.pdf -o b.hci").stderr.contains("would shrink"));
}
