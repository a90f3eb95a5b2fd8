//! The size of the sheet that a page is written on, within PDF's limits.

use super::matrix::POINTS_PER_INCH;
use crate::formats::resolution;
use crate::{Attributes, Page, Ratio};

/// Taken when a page does not say; the commonest resolution of scans.
const DEFAULT_DPI: f64 = 300.0;
/// The shortest and longest side, in units, and the largest unit, in points (ISO 32000-1, C.2).
const MIN_SIDE: f64 = 3.0;
const MAX_SIDE: f64 = 14_400.0;
const MAX_UNIT: f64 = 75_000.0;
/// Sizes are written to five decimal places.
const PRECISION: f64 = 1e5;

pub(super) struct SheetSize {
    /// In points.
    pub unit: f64,
    /// The width and height of the sheet, in units.
    pub sheet: [f64; 2],
    /// The same for the image, which is less only where a margin makes up the shortest side.
    pub image: [f64; 2],
    /// How the page departs from its true size, to end a sentence.
    pub adjustment: Option<&'static str>,
}

impl SheetSize {
    pub fn of(Page { bitmap, attributes }: &Page) -> Self {
        let (x_dpi, y_dpi) = dpi(attributes);
        let inches = [f64::from(bitmap.width()) / x_dpi, f64::from(bitmap.height()) / y_dpi];
        let points = inches.map(|side| side * POINTS_PER_INCH);
        let shorter = points[0].min(points[1]);
        let longer = points[0].max(points[1]);

        let unit = (longer / MAX_SIDE).ceil().clamp(1.0, MAX_UNIT);
        let scale = (MIN_SIDE / shorter).max(1.0 / unit).min(MAX_SIDE / longer);
        let scale = if longer >= MIN_SIDE { scale.min(1.0 / unit) } else { scale };
        let image = points.map(|side| (side * scale * PRECISION).round().max(1.0) / PRECISION);
        let sheet = image.map(|side| side.max(MIN_SIDE));
        let adjustment = match scale {
            _ if scale < 1.0 / unit => Some("too large for a PDF page, so it is shown smaller"),
            _ if scale > 1.0 / unit => Some("too small for a PDF page, so it is shown larger"),
            _ if sheet != image => Some("too narrow for a PDF page, so it has a margin"),
            _ => None,
        };
        Self { unit, sheet, image, adjustment }
    }
}

fn dpi(attributes: &Attributes) -> (f64, f64) {
    let Some(given) = attributes.resolution.map(resolution::without_meters) else {
        return (DEFAULT_DPI, DEFAULT_DPI);
    };
    let value = |ratio: Ratio| f64::from(ratio.numerator) / f64::from(ratio.denominator);
    given.dpi().unwrap_or((DEFAULT_DPI, DEFAULT_DPI * value(given.y) / value(given.x)))
}
