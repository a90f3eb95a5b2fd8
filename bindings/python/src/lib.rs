//! `_hcimg.native`: pages as packed rows, for the Python package to dress as arrays and images.
//! `python/_hcimg/native.pyi` gives its types.

mod bytes;
mod errors;
mod reading;
mod source;
mod threads;
mod writing;

use pyo3::prelude::*;
use std::ffi::OsString;

/// Runs the `hcimg` program, which takes over the process, and gives its exit status.
#[pyfunction]
fn run_command_line(py: Python<'_>, words: Vec<OsString>) -> u8 {
    py.detach(|| hcimg::run_command_line_with(words))
}

#[pymodule]
mod native {
    #[pymodule_export]
    use super::{
        errors::{Error, LimitError},
        reading::{File, Header, Pages},
        run_command_line,
        writing::encode,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
