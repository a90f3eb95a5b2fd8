//! Fuzz targets for the PDF reader and for JBIG2.

use crate::formats::{self, ReadOptions, jbig2};
use crate::fuzzing::limits;
use std::io::Cursor;

/// Whole PDFs: objects, filters, encryption, content and images.
pub fn pdf(data: &[u8]) {
    let passes_over = data.len().is_multiple_of(2);
    let options = ReadOptions::default().limits(limits().max_pages(!0));
    let options = options.pass_over_other_pages(passes_over);
    if !data.starts_with(b"%PDF-") {
        return;
    }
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

/// The segments of an embedded JBIG2 page, and the generic-region coder with any header.
pub fn jbig2(data: &[u8]) {
    let regions = jbig2::generic_regions(data);
    assert!(regions.iter().all(|region| region.data.end <= data.len()));
    let Ok(bitmap) = jbig2::Decoder::default().decode(data, &[], limits()) else {
        return;
    };
    if let Some((generic, coded)) = regions.iter().find_map(|r| Some((r.arithmetic?, &r.data))) {
        let unskipped = generic.unskipped_rows(&bitmap, &data[coded.clone()]);
        let again = generic.encode(&bitmap, &unskipped);
        assert_eq!(generic.unskipped_rows(&bitmap, &again), unskipped);
    }
}
