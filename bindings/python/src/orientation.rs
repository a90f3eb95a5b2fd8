//! Orientations by their numbers.

use crate::errors::exception;
use hcimg::{Error, Orientation, Region, Result};
use pyo3::prelude::*;

/// A region's x, y, width and height.
pub(crate) type Rectangle = (u32, u32, u32, u32);

pub(crate) fn region((x, y, width, height): Rectangle) -> Region {
    Region { x, y, width, height }
}

pub(crate) fn numbered(number: i64) -> Result<Orientation> {
    let known = u64::try_from(number).ok().and_then(Orientation::from_number);
    known.ok_or_else(|| Error::Usage(format!("an orientation is 1 to 8, not {number}")))
}

#[pyfunction]
pub(crate) fn stored_region(
    orientation: i64,
    upright: Rectangle,
    stored_size: (u32, u32),
) -> PyResult<Option<Rectangle>> {
    let (width, height) = stored_size;
    let orientation = numbered(orientation).map_err(exception)?;
    let stored = orientation.stored_region(region(upright), width, height);
    Ok(stored.map(|Region { x, y, width, height }| (x, y, width, height)))
}
