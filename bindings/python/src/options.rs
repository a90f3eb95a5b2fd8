//! Levels and limits, as Python gives them.

use hcimg::{Limits, Method, Options};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pub(crate) fn coding(level: &str) -> PyResult<Options> {
    Ok(Options::default().method(match level {
        "fast" => Method::Fast,
        "default" => Method::Auto,
        "best" => Method::Best,
        _ => return Err(PyValueError::new_err(format!("there is no level {level:?}"))),
    }))
}

pub(crate) fn limits(max_pixels: Option<u64>) -> Limits {
    let usual = Limits::default();
    max_pixels.map_or(usual, |pixels| usual.max_pixels(pixels))
}
