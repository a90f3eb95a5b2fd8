//! What packing makes of the streams that particular programs write.

use super::builder::{Builder, GRAY, from_binary};
use super::*;
use hcimg::formats::{Format, PageWriter, WriteOptions};
use hcimg::original::{PackOptions, Summary, pack, restore};
use hcimg::{Method, Options};

/// The summary and the packed file, which has been seen to give the PDF back.
pub fn packed(pdf: &[u8], method: Method) -> (Summary, Vec<u8>) {
    let options = PackOptions::default().coding(Options::default().method(method));
    let mut packed = Vec::new();
    let mut back = Vec::new();
    let summary = pack(Cursor::new(pdf), "a.pdf", &mut packed, &options).unwrap();
    restore(Cursor::new(&packed), &mut back).unwrap();
    assert!(back == pdf);
    (summary, packed)
}

pub fn as_jbig2(bitmaps: impl Iterator<Item = Bitmap>) -> Vec<u8> {
    let mut writer = PageWriter::new(Vec::new(), WriteOptions::new(Format::Pdf).jbig2(true));
    bitmaps.for_each(|bitmap| writer.write(&Page::new(bitmap)).unwrap());
    writer.finish().unwrap()
}

#[test]
fn group_4_that_takes_vertical_mode_first_is_recoded() {
    // Dots that move two columns right and back. T.6 would pass each dot of the row above.
    const ROWS: u32 = 400;
    let bitmap = Bitmap::from_fn(16, ROWS, |x, y| x == 4 + y % 2 * 2).unwrap();
    let first = "001 1011 010 1";
    let right = "000011 001 010 10100";
    let left = "000010 000010 0001 1";
    let codes = [first, &[right, left].concat().repeat(ROWS as usize / 2 - 1), right].concat();
    let data = from_binary(&codes);
    let mut pdf = Builder::default();
    let filter = "/Filter/CCITTFaxDecode/DecodeParms<</K -1/Columns 16>>";
    let image = pdf.coded(&bitmap, &format!("{GRAY}{filter}"), &data);
    let pdf = pdf.show(image).finish();
    assert_eq!(bitmaps(&pdf), [bitmap]);
    assert_eq!(packed(&pdf, Method::Auto).0.recoded_bytes, data.len() as u64);
}

#[test]
fn adobes_deflate_is_recoded() {
    let pdf = include_bytes!("adobe-deflate.pdf");
    let (summary, inflated) = packed(pdf, Method::Auto);
    assert_eq!(summary.pages, 1);
    // Only `--fast` leaves text deflated. The streams repeat each other, which then does not show.
    assert!(inflated.len() < packed(pdf, Method::Fast).1.len() * 2 / 3);
}

#[test]
fn pages_that_lose_to_jbig2_do_not_make_the_file_grow() {
    for (side, count) in [(48, 200), (200, 30)] {
        let pdf = as_jbig2((0..count).map(|seed| noise(side, side, seed)));
        for method in [Method::Fast, Method::Auto] {
            assert!(packed(&pdf, method).1.len() <= pdf.len() + 200, "{side}");
        }
    }
}

#[test]
fn the_summary_knows_of_jbig2_that_best_would_shrink() {
    let rings = Bitmap::from_fn(900, 900, |x, y| (x * x + y * y) / 4000 % 2 == 0).unwrap();
    let pdf = as_jbig2(std::iter::once(rings));
    let (usual, usual_file) = packed(&pdf, Method::Auto);
    let (best, best_file) = packed(&pdf, Method::Best);
    assert!(usual.pages == 0 && usual.jbig2_bytes_for_best > 2000);
    assert!(best.pages == 1 && best.jbig2_bytes_for_best == 0);
    assert!(best_file.len() < usual_file.len());
}
