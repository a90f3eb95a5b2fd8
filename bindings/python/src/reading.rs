//! The headers and pages of an `.hci` file.

use crate::errors::Error;
use crate::orientation::{self, Rectangle};
use crate::originals::Archive;
use crate::source::{Cursor, Source};
use crate::{bytes, options, threads};
use hcimg::{Limits, Orientation, Reader};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::{fs, io};

#[derive(FromPyObject)]
enum Given {
    Bytes(PyBackedBytes),
    Path(PathBuf),
}

#[pyclass(frozen)]
pub(crate) struct File {
    source: Arc<Source>,
    limits: Limits,
}

impl File {
    fn reader(&self) -> Reader<Cursor> {
        Reader::seekable(Cursor::new(self.source.clone())).limits(self.limits)
    }
}

#[pymethods]
impl File {
    #[new]
    fn new(py: Python<'_>, source: Given, max_pixels: Option<u64>) -> PyResult<Self> {
        let source = match source {
            Given::Bytes(bytes) => Source::Bytes(bytes),
            Given::Path(path) => {
                Source::File(py.detach(|| fs::File::open(&path)).map_err(|error| {
                    io::Error::new(error.kind(), format!("{}: {error}", path.display()))
                })?)
            }
        };
        Ok(Self { source: Arc::new(source), limits: options::limits(max_pixels) })
    }

    fn archive(&self, py: Python<'_>, salvages: bool) -> PyResult<Archive> {
        threads::run(py, || Archive::open(Cursor::new(self.source.clone()), self.limits, salvages))
    }

    fn headers(&self, py: Python<'_>) -> PyResult<Vec<Header>> {
        threads::run(py, || self.reader().headers().map(|read| read.map(Header::from)).collect())
    }

    fn pages(&self, start: u32, stop: u32, region: Option<Rectangle>) -> Pages {
        let reader = self.reader().select(move |index| (start..stop).contains(&index));
        Pages(Mutex::new(Box::new(match region {
            Some(region) => reader.region(orientation::region(region)),
            None => reader,
        })))
    }
}

/// The mutex is never locked: it only makes the reader `Sync`, as PyO3 requires. The box gives
/// the reader an alignment that Python's allocator does not.
#[pyclass]
pub(crate) struct Pages(Mutex<Box<Reader<Cursor>>>);

#[pymethods]
impl Pages {
    /// The next page's packed rows, turned upright.
    fn next_rows<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let reader = self.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        let upright = |page: hcimg::Page| match page.attributes.orientation {
            Orientation::TopLeft => Ok(page.bitmap),
            orientation => page.bitmap.upright(orientation),
        };
        let bitmap = threads::run(py, || reader.next().map(|page| upright(page?)).transpose())?
            .ok_or_else(|| Error::new_err("the file has changed since it was opened"))?;
        bytes::copied(py, bitmap.as_bytes())
    }
}

/// Becomes a dict of the fields of an `hcimg._records.Header`.
#[derive(IntoPyObject)]
struct Header {
    size: (u32, u32),
    stored_size: (u32, u32),
    dpi: Option<(f64, f64)>,
    orientation: u8,
    paper: (u8, u8, u8, u8),
    ink: (u8, u8, u8, u8),
    name: Vec<u8>,
    metadata: Vec<(String, Vec<u8>)>,
}

impl From<hcimg::Header> for Header {
    fn from(hcimg::Header { width, height, attributes, .. }: hcimg::Header) -> Self {
        let swaps_axes = attributes.orientation.swaps_axes();
        let dpi = attributes.resolution.and_then(|resolution| resolution.dpi());
        Self {
            size: if swaps_axes { (height, width) } else { (width, height) },
            stored_size: (width, height),
            dpi: dpi.map(|(x, y)| if swaps_axes { (y, x) } else { (x, y) }),
            orientation: attributes.orientation as u8,
            paper: attributes.paper.to_rgba8().into(),
            ink: attributes.ink.to_rgba8().into(),
            name: attributes.name,
            metadata: attributes.metadata.into_iter().map(|f| (f.key, f.value)).collect(),
        }
    }
}
