//! Handing bytes to Python.

use pyo3::prelude::*;
use pyo3::types::PyBytes;

/// Raises `MemoryError` where `PyBytes::new` would panic.
pub(crate) fn copied<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, bytes.len(), |copy| {
        copy.copy_from_slice(bytes);
        Ok(())
    })
}
