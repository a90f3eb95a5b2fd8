//! The library's errors as Python exceptions.

use pyo3::exceptions::PyValueError;
use pyo3::{PyErr, create_exception};

create_exception!(
    hcimg,
    Error,
    PyValueError,
    "The data is damaged, is of a kind that hcimg cannot handle, or could not be packed or restored."
);
create_exception!(hcimg, LimitError, Error, "The data is past a limit, or memory ran out.");

pub(crate) fn exception(error: hcimg::Error) -> PyErr {
    match error {
        hcimg::Error::Io(error) => error.into(),
        hcimg::Error::Usage(cause) => PyValueError::new_err(cause),
        hcimg::Error::Limit(cause) => {
            LimitError::new_err(cause.replace("--max-pixels", "max_pixels"))
        }
        other => Error::new_err(other.to_string()),
    }
}
