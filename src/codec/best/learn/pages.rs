//! Pages made to widen what the scans cover.

use crate::codec::context::learn::dither::error_diffused;
use crate::{Bitmap, Result};

pub(super) fn variants(scan: &Bitmap, index: usize) -> Result<Vec<Bitmap>> {
    let _ = (scan, index);
    Ok(Vec::new())
}

pub(super) fn generated() -> Result<Vec<Bitmap>> {
    (0..2).map(error_diffused).collect()
}
