//! Writing a page as PDF embeds it: no file header, and no segments to end the page or the file.

use super::generic::Generic;
use super::segment::{IMMEDIATE_LOSSLESS_GENERIC_REGION, PAGE_INFORMATION};
use crate::{Bitmap, Error, Result};

/// A JBIG2 stream that holds the bitmap as one lossless generic region.
pub(in crate::formats) fn encode(bitmap: &Bitmap) -> Result<Vec<u8>> {
    page(bitmap, &Generic::USUAL, &Generic::USUAL.encode(bitmap, &[]))
}

pub(super) fn page(bitmap: &Bitmap, generic: &Generic, coded: &[u8]) -> Result<Vec<u8>> {
    const IS_LOSSLESS: u8 = 1;
    let size = [bitmap.width().to_be_bytes(), bitmap.height().to_be_bytes()].concat();
    let no_resolution = [0; 8];
    let no_stripes = [0; 2];
    let information = [&size[..], &no_resolution, &[IS_LOSSLESS], &no_stripes].concat();

    let at_origin = [0; 8];
    let combined_by_or = [0];
    let flags = [generic.template << 1 | u8::from(generic.has_typical_prediction) << 3];
    let offsets = generic.adaptive_pixels.map(|offset| offset.map(i8::cast_unsigned));
    let offsets = offsets[..generic.adaptive_pixel_count()].as_flattened();
    let region = [&size[..], &at_origin, &combined_by_or, &flags, offsets, coded].concat();

    let mut stream = Vec::new();
    let segments = [(PAGE_INFORMATION, information), (IMMEDIATE_LOSSLESS_GENERIC_REGION, region)];
    for (number, (kind, data)) in (0u32..).zip(segments) {
        let length = u32::try_from(data.len())
            .map_err(|_| Error::Limit("a JBIG2 image holds 4 GB".into()))?;
        let referred_segments = 0;
        let page_number = 1;
        stream.extend(number.to_be_bytes());
        stream.extend([kind, referred_segments, page_number]);
        stream.extend(length.to_be_bytes());
        stream.extend(data);
    }
    Ok(stream)
}
