//! JBIG2 that is damaged, or unusual.

use super::builder::{Builder, GRAY, from_binary, position};
use super::recoding::as_jbig2;
use super::*;

/// The data of the one image in a PDF.
fn image_data(pdf: &[u8]) -> Vec<u8> {
    let rest = &pdf[position(pdf, "JBIG2Decode")..];
    rest[position(rest, "stream\n") + "stream\n".len()..position(rest, "\nendstream")].to_vec()
}

fn read_data(size: &Bitmap, entries: &str, data: &[u8]) -> Outcome {
    let mut pdf = Builder::default();
    let image = pdf.coded(size, &format!("{GRAY}/Filter/JBIG2Decode{entries}"), data);
    read(&pdf.show(image).finish())
}

fn segment(number: u8, kind: u8, data: &[u8]) -> Vec<u8> {
    [&[0, 0, 0, number, kind, 0, 1][..], &(data.len() as u32).to_be_bytes(), data].concat()
}

fn size_fields(bitmap: &Bitmap) -> Vec<u8> {
    [bitmap.width(), bitmap.height(), 0, 0].into_iter().flat_map(u32::to_be_bytes).collect()
}

fn page_information(bitmap: &Bitmap) -> Vec<u8> {
    segment(0, 48, &[size_fields(bitmap), vec![0; 3]].concat())
}

#[test]
fn padding_and_the_fax_filters_flag_change_nothing() {
    let source = noise(200, 100, 1);
    let data = image_data(&as_jbig2(std::iter::once(source.clone())));
    for (entries, padding) in
        [("/DecodeParms<</BlackIs1 true>>", &b""[..]), ("", b"\r\n"), ("", &[0; 40])]
    {
        let outcome = read_data(&source, entries, &[&data, padding].concat());
        assert!(outcome.pages[0].bitmap == source && outcome.warnings.is_empty(), "{outcome:?}");
    }
}

#[test]
fn a_stream_that_is_cut_gives_its_start_and_a_warning() {
    let source = noise(200, 100, 1);
    let data = image_data(&as_jbig2(std::iter::once(source.clone())));
    for lost in [2, data.len() / 3] {
        let Outcome { pages, warnings, .. } = read_data(&source, "", &data[..data.len() - lost]);
        assert!(part(&pages[0].bitmap, [0, 0, 200, 50]) == part(&source, [0, 0, 200, 50]));
        assert!(warnings[0].starts_with("page 1: the JBIG2 data is damaged"), "{lost}");
    }
}

#[test]
fn damage_inside_a_region_is_nearly_always_seen() {
    let source = Bitmap::from_fn(600, 400, |x, y| (x * x + y * y) / 1500 % 2 == 0).unwrap();
    let data = image_data(&as_jbig2(std::iter::once(source.clone())));
    let mut random = fastrand::Rng::with_seed(2);
    let is_seen = |_: &u32| {
        let mut damaged = data.clone();
        damaged[random.usize(100..data.len() - 100)] ^= random.u8(1..);
        !read_data(&source, "", &damaged).warnings.is_empty()
    };
    assert!((0..40).filter(is_seen).count() >= 36);
}

#[test]
fn damaged_mmr_is_seen() {
    let mut data = image_data(include_bytes!("fixtures/jbig2-mmr.pdf"));
    let end = data.len();
    data[end - 40..end - 30].fill(0);
    assert!(read_data(&picture(), "", &data).warnings[0].contains("JBIG2 data is damaged"));
}

#[test]
fn rows_of_one_bit_in_mmr_are_within_the_work_limit() {
    let blank = Bitmap::new(64, 8000).unwrap();
    let rows = [0xFF; 1000];
    let region = [&size_fields(&blank)[..], &[0, 1], &rows].concat();
    // One symbol of 64x8000 in the standard Huffman tables: its height, its width, the end of its
    // class, and the length of its rows. Then it is exported.
    let sizes =
        format!("11111 {:032b} 11110 {:06b} 111111 110 {:016b}", 8000 - 76, 64 - 11, 1000 - 272);
    let counts = [0, 1, 0, 0, 0, 1, 0, 0, 0, 1];
    let symbols = [&counts[..], &from_binary(&sizes), &rows, &from_binary("00000 00001")].concat();
    let region = segment(2, 38, &region);
    for dictionary in [vec![], segment(1, 0, &symbols)] {
        let outcome =
            read_data(&blank, "", &[page_information(&blank), dictionary, region.clone()].concat());
        assert!(outcome.pages[0].bitmap == blank && outcome.warnings.is_empty(), "{outcome:?}");
    }
}
