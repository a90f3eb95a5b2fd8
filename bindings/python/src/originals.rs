//! Whole files: packing, listing, restoring and repairing.

use crate::source::Cursor;
use crate::{bytes, options, threads};
use hcimg::formats::SourceFormat;
use hcimg::original::{self, Keep, Origin, PackOptions, State};
use hcimg::{Error, Limits, Result};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use std::io;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

/// Gives the packed file, which has been restored once, and the warnings.
#[pyfunction]
pub(crate) fn compress<'py>(
    py: Python<'py>,
    data: &[u8],
    name: PathBuf,
    level: &str,
    max_pixels: Option<u64>,
) -> PyResult<(Bound<'py, PyBytes>, Vec<String>)> {
    let limits = options::limits(max_pixels);
    let coding = options::coding(level)?.limits(limits);
    let options = PackOptions::default().coding(coding).keep(Keep::All);
    let mut packed = Vec::new();
    let warnings = threads::run(py, || {
        let summary = original::pack(io::Cursor::new(data), name, &mut packed, &options)?;
        original::Archive::open(io::Cursor::new(&packed), limits)?.restore(0, io::sink())?;
        Ok(summary.warnings)
    })?;
    Ok((bytes::copied(py, &packed)?, warnings))
}

#[pyfunction]
pub(crate) fn repair<'py>(
    py: Python<'py>,
    data: &[u8],
    copy: Option<&[u8]>,
    max_pixels: Option<u64>,
) -> PyResult<Bound<'py, PyBytes>> {
    let limits = options::limits(max_pixels);
    bytes::copied(py, &threads::run(py, || hcimg::repair(data, copy, limits))?)
}

/// The mutex and the box are there for the same reasons as in `Pages`.
#[pyclass]
pub(crate) struct Archive(Mutex<Box<original::Archive<'static>>>);

impl Archive {
    pub(crate) fn open(input: Cursor, limits: Limits, salvages: bool) -> Result<Self> {
        let archive = match salvages {
            true => original::Archive::open_damaged(input, limits)?,
            false => original::Archive::open(input, limits)?,
        };
        Ok(Self(Mutex::new(Box::new(archive))))
    }

    fn inner(&mut self) -> &mut original::Archive<'static> {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Archive {
    fn entries(&mut self) -> Vec<Entry> {
        self.inner().origins().iter().map(Entry::from).collect()
    }

    fn restore<'py>(&mut self, py: Python<'py>, index: usize) -> PyResult<Bound<'py, PyBytes>> {
        let archive = self.inner();
        let recipe = archive.origins().get(index).and_then(|origin| origin.recipe);
        let restored = threads::run(py, || {
            let mut restored = room_for(recipe.map_or(0, |recipe| recipe.length))?;
            archive.restore(index, &mut restored).map(|()| restored)
        })?;
        bytes::copied(py, &restored)
    }
}

/// Gives an error where a growing vector would abort. No source is restored past its length.
fn room_for(length: u64) -> Result<Vec<u8>> {
    let mut room = Vec::new();
    match usize::try_from(length).map(|length| room.try_reserve_exact(length)) {
        Ok(Ok(())) => Ok(room),
        _ => Err(Error::Limit(format!("there is no memory for a source of {length} bytes"))),
    }
}

/// Becomes a dict of the fields of an `hcimg._records.Entry`.
#[derive(IntoPyObject)]
struct Entry {
    name: Vec<u8>,
    format: Option<&'static str>,
    metadata: Vec<(String, Vec<u8>)>,
    pages: (u32, u32),
    exact: bool,
    damaged: bool,
    size: Option<u64>,
    sha256: Option<[u8; 32]>,
    carried_images: u32,
}

impl From<&Origin> for Entry {
    fn from(origin: &Origin) -> Self {
        Self {
            name: origin.name.clone(),
            format: origin.format.map(SourceFormat::name),
            metadata: origin.fields.iter().map(|f| (f.key.clone(), f.value.clone())).collect(),
            pages: (origin.pages.start, origin.pages.end),
            exact: origin.state() == State::Exact,
            damaged: origin.state() == State::Damaged,
            size: origin.recipe.map(|recipe| recipe.length),
            sha256: origin.recipe.map(|recipe| recipe.sha256),
            carried_images: origin.recipe.map_or(0, |recipe| recipe.carried_images),
        }
    }
}
