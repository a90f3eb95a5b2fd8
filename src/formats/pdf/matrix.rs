//! Where an image lies on its sheet, and what that says of its orientation and resolution.

use crate::{Orientation, Ratio, Resolution, Unit};

pub(super) const POINTS_PER_INCH: f64 = 72.0;

/// PDF's six numbers, with y upwards. An image is the unit square, with its first row on top.
#[derive(Clone, Copy, Debug)]
pub(super) struct Matrix(pub [f64; 6]);

impl Matrix {
    pub const IDENTITY: Self = Self([1.0, 0.0, 0.0, 1.0, 0.0, 0.0]);
    pub const QUARTER_TURN_CLOCKWISE: Self = Self([0.0, -1.0, 1.0, 0.0, 0.0, 0.0]);

    pub fn then(self, next: Self) -> Self {
        let ([a, b, c, d, x, y], [p, q, r, s, ..]) = (self.0, next.0);
        let [x, y] = next.apply([x, y]);
        Self([a * p + b * r, a * q + b * s, c * p + d * r, c * q + d * s, x, y])
    }

    pub fn apply(self, [x, y]: [f64; 2]) -> [f64; 2] {
        let [a, b, c, d, e, f] = self.0;
        [a * x + c * y + e, b * x + d * y + f]
    }

    /// The point that `apply` takes to this one. Not finite if the matrix is flat.
    pub fn invert(self, [x, y]: [f64; 2]) -> [f64; 2] {
        let [a, b, c, d, e, f] = self.0;
        let (x, y, area) = (x - e, y - f, a * d - b * c);
        [(d * x - c * y) / area, (a * y - b * x) / area]
    }

    /// The nearest quarter turn, so the slight turn that straightens a scan is left out.
    pub fn orientation(self) -> Orientation {
        use Orientation::*;
        let [a, b, c, d, ..] = self.0;
        let (swaps_axes, columns_go_right, rows_go_down) = match (a * d).abs() >= (b * c).abs() {
            true => (false, a >= 0.0, d >= 0.0),
            false => (true, c <= 0.0, b <= 0.0),
        };
        match (swaps_axes, columns_go_right, rows_go_down) {
            (false, true, true) => TopLeft,
            (false, false, true) => TopRight,
            (false, false, false) => BottomRight,
            (false, true, false) => BottomLeft,
            (true, true, true) => LeftTop,
            (true, false, true) => RightTop,
            (true, false, false) => RightBottom,
            (true, true, false) => LeftBottom,
        }
    }

    /// For a matrix that gives points.
    pub fn resolution(self, width: u32, height: u32) -> Option<Resolution> {
        let [a, b, c, d, ..] = self.0;
        let (x, y) = (dots_per_inch(width, a.hypot(b))?, dots_per_inch(height, c.hypot(d))?);
        Some(Resolution { x, y, unit: Unit::Inch })
    }
}

/// A short figure that gives this very length, or else the shortest that comes close to it, since
/// programs round a sheet's size, often to whole points.
fn dots_per_inch(pixels: u32, points: f64) -> Option<Ratio> {
    /// Half a point in the width of a sheet of A4.
    const ROUNDING: f64 = 0.5 / 595.0;
    /// The last of five decimal places.
    const LAST_PLACE: f64 = 1e-5;
    let dpi = f64::from(pixels) * POINTS_PER_INCH / points;
    let shortest = |most_places: u32, tolerance: f64| {
        (0..=most_places).map(|places| 10u32.pow(places)).find_map(|denominator| {
            let exact = dpi * f64::from(denominator);
            let is_close = (exact.round() / exact - 1.0).abs() <= tolerance;
            let fits = (0.5..f64::from(u32::MAX)).contains(&exact);
            (is_close && fits).then(|| Ratio { numerator: exact.round() as u32, denominator })
        })
    };
    shortest(2, ROUNDING.min(LAST_PLACE / points)).or_else(|| shortest(9, ROUNDING))
}
