//! Where an image lies on its sheet, and what that says of its orientation and resolution.

use crate::{Orientation, Ratio, Resolution, Unit};

pub(super) const POINTS_PER_INCH: f64 = 72.0;
/// In points, how far programs may move an edge as they round it: two dots of a screen's 96 an inch.
pub(super) const MOST_ROUNDING: f64 = 1.5;

/// The same in pixels. Above 600 dpi it grows no more, so that tiny images do not all look alike.
pub(super) fn most_rounding(pixels_a_point: f64) -> f64 {
    MOST_ROUNDING * pixels_a_point.min(600.0 / POINTS_PER_INCH)
}

/// PDF's six numbers, with y upwards. An image is the unit square, with its first row on top.
#[derive(Clone, Copy, Debug)]
pub(super) struct Matrix(pub [f64; 6]);

impl Matrix {
    pub const IDENTITY: Self = Self([1.0, 0.0, 0.0, 1.0, 0.0, 0.0]);
    pub const QUARTER_TURN_CLOCKWISE: Self = Self([0.0, -1.0, 1.0, 0.0, 0.0, 0.0]);

    pub fn then(self, next: Self) -> Self {
        let [a, b, c, d, x, y] = self.0;
        let [p, q, r, s, ..] = next.0;
        let [x, y] = next.apply([x, y]);
        Self([a * p + b * r, a * q + b * s, c * p + d * r, c * q + d * s, x, y])
    }

    pub fn apply(self, [x, y]: [f64; 2]) -> [f64; 2] {
        let [a, b, c, d, e, f] = self.0;
        [a * x + c * y + e, b * x + d * y + f]
    }

    pub fn scaling(x: f64, y: f64) -> Self {
        Self([x, 0.0, 0.0, y, 0.0, 0.0])
    }

    /// Not finite if the matrix is flat.
    pub fn inverse(self) -> Self {
        let [a, b, c, d, x, y] = self.0;
        let area = a * d - b * c;
        Self([d, -b, -c, a, c * y - d * x, b * x - a * y].map(|number| number / area))
    }

    /// The lengths of an image's rows and of its columns.
    pub fn sides(self) -> [f64; 2] {
        let [a, b, c, d, ..] = self.0;
        [a.hypot(b), c.hypot(d)]
    }

    /// Where an image lies.
    pub fn bounds(self) -> Bounds {
        Bounds { low: [0.0; 2], high: [1.0; 2] }.through(self)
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
        let [across, down] = self.sides();
        let x = dots_per_inch(width, across)?;
        let y = dots_per_inch(height, down)?;
        Some(Resolution { x, y, unit: Unit::Inch })
    }
}

/// A rectangle along the axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Bounds {
    pub low: [f64; 2],
    pub high: [f64; 2],
}

impl Bounds {
    pub fn of_point(point: [f64; 2]) -> Self {
        Self { low: point, high: point }
    }

    /// From two opposite corners, as PDF writes a rectangle.
    pub fn of_corners([x, y, other_x, other_y]: [f64; 4]) -> Self {
        Self::of_point([x, y]).union(Self::of_point([other_x, other_y]))
    }

    pub fn union(self, other: Self) -> Self {
        let low = [0, 1].map(|axis| self.low[axis].min(other.low[axis]));
        let high = [0, 1].map(|axis| self.high[axis].max(other.high[axis]));
        Self { low, high }
    }

    /// The bounds of what the matrix makes of the rectangle.
    pub fn through(self, matrix: Matrix) -> Self {
        let Self { low, high } = self;
        let [a, b, c, d] = [low, high, [low[0], high[1]], [high[0], low[1]]]
            .map(|corner| Self::of_point(matrix.apply(corner)));
        a.union(b).union(c).union(d)
    }

    /// What would put an image here.
    pub fn matrix(self) -> Matrix {
        let [width, height] = self.size();
        Matrix([width, 0.0, 0.0, height, self.low[0], self.low[1]])
    }

    pub fn size(self) -> [f64; 2] {
        [0, 1].map(|axis| self.high[axis] - self.low[axis])
    }

    pub fn area(self) -> f64 {
        self.size().iter().product()
    }

    /// Whether the other sticks out by no more than `slack`.
    pub fn covers(self, other: Self, slack: f64) -> bool {
        (0..2).all(|axis| {
            self.low[axis] - slack <= other.low[axis] && other.high[axis] <= self.high[axis] + slack
        })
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
