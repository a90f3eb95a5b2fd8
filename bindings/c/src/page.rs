//! A page's pixels and attributes.

use crate::arguments::{bytes, given, room_for};
use crate::status::{Status, attempt, create};
use hcimg::{Bitmap, Error, Orientation, Ratio, Resolution, Result, Unit};
use std::mem::MaybeUninit;

/// A bitmap as it was scanned, with its colours, resolution, orientation and metadata.
///
/// Rows run from the top. The leftmost pixel is a byte's highest bit, and a set bit is ink.
pub struct Page(pub(crate) hcimg::Page);

/// Not premultiplied; 65535 is white, or opaque.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Color {
    red: u16,
    green: u16,
    blue: u16,
    alpha: u16,
}

impl From<hcimg::Color> for Color {
    fn from(hcimg::Color([red, green, blue, alpha]): hcimg::Color) -> Self {
        Self { red, green, blue, alpha }
    }
}

impl From<Color> for hcimg::Color {
    fn from(Color { red, green, blue, alpha }: Color) -> Self {
        Self([red, green, blue, alpha])
    }
}

/// Copies rows that start `stride` bytes apart into an upright page of black on white.
///
/// # Safety
/// `rows` must hold `length` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcimg_page_new(
    width: u32,
    height: u32,
    rows: *const u8,
    length: usize,
    stride: usize,
    result: Option<&mut MaybeUninit<Option<Box<Page>>>>,
) -> Status {
    create(result, || {
        // SAFETY: The caller vouches for the bytes, and they are used only during this call.
        let rows = unsafe { bytes(rows, length, "rows") }?;
        let packed = without_gaps(rows, stride, width.div_ceil(8) as usize, height as usize)?;
        Ok(Page(hcimg::Page::new(Bitmap::from_bytes(width, height, packed)?)))
    })
}

fn without_gaps(rows: &[u8], stride: usize, row_bytes: usize, height: usize) -> Result<Vec<u8>> {
    let last_row = height.saturating_sub(1).saturating_mul(stride);
    if stride < row_bytes || rows.len() < last_row.saturating_add(row_bytes) {
        return Err(Error::Usage(format!(
            "{} bytes with a stride of {stride} cannot hold {height} rows of {row_bytes} bytes",
            rows.len()
        )));
    }
    let mut packed = room_for(row_bytes * height)?;
    for row in rows.chunks(stride.max(1)).take(height) {
        packed.extend_from_slice(&row[..row_bytes]);
    }
    Ok(packed)
}

/// Does nothing with null.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_page_free(page: Option<Box<Page>>) {
    drop(page);
}

/// The pixels in a row.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_page_width(page: Option<&Page>) -> u32 {
    page.map_or(0, |page| page.0.bitmap.width())
}

/// The number of rows.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_page_height(page: Option<&Page>) -> u32 {
    page.map_or(0, |page| page.0.bitmap.height())
}

/// The bytes in a row: the width over 8, rounded up. The spare bits are 0.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_page_stride(page: Option<&Page>) -> usize {
    page.map_or(0, |page| page.0.bitmap.stride())
}

/// Stride times height bytes, valid until the page is freed.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_page_rows(page: Option<&Page>) -> *const u8 {
    page.map_or(std::ptr::null(), |page| page.0.bitmap.as_bytes().as_ptr())
}

fn dpi(page: Option<&Page>) -> (f64, f64) {
    page.and_then(|page| page.0.attributes.resolution?.dpi()).unwrap_or_default()
}

/// Dots per inch along a row, or 0 if unknown.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_page_dpi_x(page: Option<&Page>) -> f64 {
    dpi(page).0
}

/// Dots per inch along a column, or 0 if unknown.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_page_dpi_y(page: Option<&Page>) -> f64 {
    dpi(page).1
}

/// Keeps thousandths of a dot. Two zeros mean unknown.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_page_set_dpi(page: Option<&mut Page>, x: f64, y: f64) -> Status {
    attempt(|| {
        given(page, "page")?.0.attributes.resolution = if (x, y) == (0.0, 0.0) {
            None
        } else {
            Some(Resolution { x: ratio(x)?, y: ratio(y)?, unit: Unit::Inch })
        };
        Ok(())
    })
}

fn ratio(dpi: f64) -> Result<Ratio> {
    let denominator = if dpi.fract() == 0.0 { 1 } else { 1000 };
    let numerator = (dpi * f64::from(denominator)).round();
    if !(1.0..=f64::from(u32::MAX)).contains(&numerator) {
        return Err(Error::Usage(format!("{dpi} dpi is out of range")));
    }
    Ok(Ratio { numerator: numerator as u32, denominator })
}

/// How to turn the rows upright: 1 to 8, as in TIFF and Exif, where 1 is upright already.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_page_orientation(page: Option<&Page>) -> u32 {
    page.map_or(0, |page| page.0.attributes.orientation as u32)
}

/// Leaves the rows as they are.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_page_set_orientation(page: Option<&mut Page>, orientation: u32) -> Status {
    attempt(|| {
        let unknown = || Error::Usage(format!("an orientation is 1 to 8, not {orientation}"));
        given(page, "page")?.0.attributes.orientation =
            Orientation::from_number(orientation.into()).ok_or_else(unknown)?;
        Ok(())
    })
}

/// The colour of clear bits.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_page_paper(page: Option<&Page>) -> Color {
    page.map_or(hcimg::Color([0; 4]), |page| page.0.attributes.paper).into()
}

/// The colour of set bits.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_page_ink(page: Option<&Page>) -> Color {
    page.map_or(hcimg::Color([0; 4]), |page| page.0.attributes.ink).into()
}

/// By convention the ink is the darker.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_page_set_colors(
    page: Option<&mut Page>,
    paper: Color,
    ink: Color,
) -> Status {
    attempt(|| {
        let attributes = &mut given(page, "page")?.0.attributes;
        attributes.paper = paper.into();
        attributes.ink = ink.into();
        Ok(())
    })
}
