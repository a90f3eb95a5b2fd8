//! `_hcimg.native`: whole files, and pages as packed rows for the package to dress as arrays.
//! `python/_hcimg/native.pyi` gives its types.

mod bytes;
mod errors;
mod options;
mod orientation;
mod originals;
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
        orientation::stored_region,
        originals::{Archive, compress, repair},
        reading::{File, Pages},
        run_command_line,
        writing::encode,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
