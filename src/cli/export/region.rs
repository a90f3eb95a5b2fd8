//! From a region of the upright page to the stored pixels that show there.

use crate::cli::values::other_axes;
use crate::{Error, Header, Page, Region, Result};

/// The part of the stored bitmap that a region of the upright page covers, clipped to the page.
pub(super) fn stored(upright: Region, header: &Header) -> Result<Region> {
    let orientation = header.attributes.orientation;
    orientation.stored_region(upright, header.width, header.height).ok_or_else(|| {
        let (width, height) = other_axes(orientation, (header.width, header.height));
        Error::invalid(format!(
            "the region lies outside page {}, which has {width}x{height} pixels",
            header.index + 1
        ))
    })
}

/// The smallest region that holds both.
pub(super) fn union(a: Region, b: Region) -> Region {
    let x = a.x.min(b.x);
    let y = a.y.min(b.y);
    let right = (a.x + a.width).max(b.x + b.width);
    let bottom = (a.y + a.height).max(b.y + b.height);
    Region { x, y, width: right - x, height: bottom - y }
}

/// Cuts `part` from a page of which the region `decoded` was read.
pub(super) fn cut(mut page: Page, decoded: Region, part: Option<Region>) -> Result<Page> {
    let width = page.bitmap.width();
    let height = page.bitmap.height();
    let part = part.map(|part| Region { x: part.x - decoded.x, y: part.y - decoded.y, ..part });
    let part = part
        .filter(|part| part.x + part.width <= width && part.y + part.height <= height)
        .ok_or_else(|| Error::invalid("the file changed while it was being read"))?;
    if (part.width, part.height) != (width, height) {
        page.bitmap = page.bitmap.crop(part)?;
    }
    Ok(page)
}
