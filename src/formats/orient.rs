//! Turning pages upright.

use super::metadata::XMP;
use crate::{Orientation, Page, Result};
use std::borrow::Cow;

/// Applies the page's orientation to its pixels and resolution. An upright page is not copied.
pub(super) fn turned(page: &Page) -> Result<Cow<'_, Page>> {
    let orientation = page.attributes.orientation;
    if orientation == Orientation::TopLeft {
        return Ok(Cow::Borrowed(page));
    }
    let mut attributes = page.attributes.clone();
    attributes.orientation = Orientation::TopLeft;
    for field in attributes.metadata.iter_mut().filter(|field| field.key == XMP) {
        reset_xmp_orientation(&mut field.value);
    }
    if let Some(resolution) = attributes.resolution.as_mut().filter(|_| orientation.swaps_axes()) {
        std::mem::swap(&mut resolution.x, &mut resolution.y);
    }
    let bitmap = page.bitmap.upright(orientation)?;
    Ok(Cow::Owned(Page { bitmap, attributes }))
}

/// XMP may repeat the orientation, and some viewers would obey it.
fn reset_xmp_orientation(xmp: &mut [u8]) {
    const NAME: &[u8] = b"tiff:Orientation";
    for start in 0..xmp.len() {
        if xmp[start..].starts_with(NAME)
            && let [b'>', digit @ b'2'..=b'8', ..] | [b'=', _, digit @ b'2'..=b'8', ..] =
                &mut xmp[start + NAME.len()..]
        {
            *digit = b'1';
        }
    }
}
