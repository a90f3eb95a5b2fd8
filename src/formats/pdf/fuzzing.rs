//! Fuzz targets for the PDF reader and for JBIG2.

use crate::base::fuzzing::limits;
use crate::formats::{self, ReadOptions, jbig2};
use std::io::Cursor;

/// Whole PDFs: objects, filters, encryption, content and images. Other input is taken as the content
/// of a sheet, which reaches the drawing of images far sooner.
pub fn pdf(data: &[u8]) {
    let passes_over = data.len().is_multiple_of(2);
    let options = ReadOptions::default().limits(limits().max_pages(!0));
    let options = options.pass_over_other_pages(passes_over);
    let data = &if data.starts_with(b"%PDF-") { data.to_vec() } else { with_content(data) };
    for read in formats::read(Cursor::new(data), "", options).expect("faults come with the pages") {
        assert!(read.is_ok() || !passes_over, "a kept original can always be carried");
        let Ok(read) = read else { return };
        let mut cleared = read.page.bitmap.clone();
        cleared.clear_padding();
        assert!(cleared == read.page.bitmap, "the rows' padding is clear");
        let mut extents = read.streams.iter().flat_map(|stream| &stream.extents);
        assert!(
            extents.all(|extent| extent.start <= extent.end && extent.end <= data.len() as u64)
        );
    }
}

/// A PDF whose sheet knows images `A` to `F`, pattern `P` and blending `G`.
fn with_content(content: &[u8]) -> Vec<u8> {
    let mut file = b"%PDF-1.7 1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj \
        2 0 obj<</Contents 3 0 R/MediaBox[0 0 200 100]/Resources<<\
        /XObject<</A 4 0 R/B 5 0 R/C 6 0 R/D 7 0 R/E 8 0 R/F 9 0 R>>\
        /Pattern<</P 10 0 R>>/ExtGState<</G<</ca .5>>>>>>>>endobj "
        .to_vec();
    let image = |entries| format!("/Subtype/Image/BitsPerComponent 1{entries}");
    let pixels = b"ab".repeat(400);
    let streams: [(String, &[u8]); 8] = [
        (String::new(), content),
        (image("/Width 130/Height 20"), &pixels[..340]),
        (image("/Width 40/Height 40/ImageMask true"), &pixels),
        (image("/Width 1/Height 1/ImageMask true"), &[0]),
        (image("/Width 20/Height 20/BitsPerComponent 8/SMask 5 0 R"), &pixels),
        (image("/Width 9/Height 9/Filter/DCTDecode"), &[]),
        (image("/Width 9/Height 9/Filter/DCTDecode/Mask 5 0 R"), &[]),
        ("/BBox[0 0 40 40]/XStep 40/YStep 40".into(), b"40 0 0 40 0 0 cm /B Do"),
    ];
    for (number, (entries, data)) in (3..).zip(streams) {
        let start = format!("{number} 0 obj<</Length {}{entries}>>stream\n", data.len());
        file.extend([start.as_bytes(), data, b"\nendstream endobj "].concat());
    }
    file
}

/// The segments of an embedded JBIG2 page, and the generic-region coder with any header.
pub fn jbig2(data: &[u8]) {
    let regions = jbig2::generic_regions(data);
    assert!(regions.iter().all(|region| region.data.end <= data.len()));
    let Ok(bitmap) = jbig2::Decoder::default().decode(data, &[], limits()).map(|page| page.bitmap)
    else {
        return;
    };
    if let Some((generic, coded)) = regions.iter().find_map(|r| Some((r.arithmetic?, &r.data))) {
        let unskipped = generic.unskipped_rows(&bitmap, &data[coded.clone()]);
        let again = generic.encode(&bitmap, &unskipped);
        assert_eq!(generic.unskipped_rows(&bitmap, &again), unskipped);
    }
}
