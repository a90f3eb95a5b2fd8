//! Making an `.hci` file.

use crate::errors::exception;
use crate::{bytes, options, orientation, threads};
use hcimg::{Bitmap, Color, Page, Ratio, Resolution, Unit, Writer};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

/// Read from the attributes of an `hcimg._encoding.NewPage`.
#[derive(FromPyObject)]
struct NewPage {
    width: u32,
    height: u32,
    rows: PyBackedBytes,
    dpi: Option<[(u32, u32); 2]>,
    orientation: i64,
    paper: [u8; 4],
    ink: [u8; 4],
}

impl NewPage {
    fn to_page(&self) -> hcimg::Result<Page> {
        let mut page = Page::new(Bitmap::from_bytes(self.width, self.height, self.rows.to_vec())?);
        page.attributes.resolution = self.dpi.map(|dpi| {
            let [x, y] = dpi.map(|(numerator, denominator)| Ratio { numerator, denominator });
            Resolution { x, y, unit: Unit::Inch }
        });
        page.attributes.orientation = orientation::numbered(self.orientation)?;
        page.attributes.paper = Color::from_rgba8(self.paper);
        page.attributes.ink = Color::from_rgba8(self.ink);
        Ok(page)
    }
}

#[pyfunction]
pub(crate) fn encode<'py>(pages: &Bound<'py, PyAny>, level: &str) -> PyResult<Bound<'py, PyBytes>> {
    let py = pages.py();
    let mut writer = Writer::new(Vec::new(), options::coding(level)?).map_err(exception)?;
    for page in pages.try_iter()? {
        let page: NewPage = page?.extract()?;
        threads::run(py, || writer.write_page(page.to_page()?))?;
    }
    bytes::copied(py, &threads::run(py, || writer.finish())?)
}
