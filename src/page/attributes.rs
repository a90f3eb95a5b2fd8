//! Everything that is kept about a page besides its pixels.

/// Everything about a page but its pixels.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attributes {
    /// The colour of clear bits.
    pub paper: Color,
    /// The colour of set bits.
    pub ink: Color,
    /// `None` when unknown.
    pub resolution: Option<Resolution>,
    /// How to turn the bitmap upright.
    pub orientation: Orientation,
    /// In a bundle, the source's relative path with `/` between its parts; otherwise empty.
    /// It comes from the file and need not be UTF-8: never use it as a path unchecked.
    pub name: Vec<u8>,
    /// Descriptive metadata, in order. A key may repeat.
    pub metadata: Vec<Field>,
}

impl Default for Attributes {
    fn default() -> Self {
        Self {
            paper: Color::WHITE,
            ink: Color::BLACK,
            resolution: None,
            orientation: Orientation::TopLeft,
            name: Vec::new(),
            metadata: Vec::new(),
        }
    }
}

/// Red, green, blue and alpha, 16 bits each, not premultiplied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Color(pub [u16; 4]);

impl Color {
    /// Opaque white.
    pub const WHITE: Self = Self([u16::MAX; 4]);
    /// Opaque black.
    pub const BLACK: Self = Self([0, 0, 0, u16::MAX]);

    /// Widens 8-bit channels exactly.
    pub fn from_rgba8(rgba: [u8; 4]) -> Self {
        Self(rgba.map(|channel| u16::from(channel) * 257))
    }

    /// Rounds to 8-bit channels.
    pub fn to_rgba8(self) -> [u8; 4] {
        self.0.map(|channel| ((u32::from(channel) + 128) / 257) as u8)
    }
}

/// Pixels per unit along the bitmap's rows (`x`) and columns (`y`), exactly as the source gave them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Resolution {
    /// Pixels per unit along a row.
    pub x: Ratio,
    /// Pixels per unit along a column.
    pub y: Ratio,
    /// The unit of length.
    pub unit: Unit,
}

impl Resolution {
    /// Makes a resolution of whole dots per inch.
    pub fn from_dpi(x: u32, y: u32) -> Self {
        let whole = |numerator: u32| Ratio { numerator, denominator: 1 };
        Self { x: whole(x), y: whole(y), unit: Unit::Inch }
    }

    /// Dots per inch along each axis, unless only the pixels' shape is known.
    pub fn dpi(&self) -> Option<(f64, f64)> {
        let units_per_inch = match self.unit {
            Unit::Aspect => return None,
            Unit::Inch => 1.0,
            Unit::Centimeter => 2.54,
            Unit::Meter => 0.0254,
        };
        let dpi = |r: Ratio| f64::from(r.numerator) / f64::from(r.denominator) * units_per_inch;
        Some((dpi(self.x), dpi(self.y)))
    }
}

/// An exact fraction. In a [`Resolution`], neither part may be zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ratio {
    /// The part above the line.
    pub numerator: u32,
    /// The part below the line.
    pub denominator: u32,
}

/// The unit of a [`Resolution`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// No unit: only the ratio of the two axes is known.
    Aspect,
    /// As most TIFFs have it.
    Inch,
    /// As some TIFFs have it.
    Centimeter,
    /// As PNG and BMP have it.
    Meter,
}

/// Where the bitmap's first row and first column lie on the upright page, numbered as in TIFF.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Orientation {
    /// Upright.
    TopLeft = 1,
    /// Mirrored left to right.
    TopRight = 2,
    /// Upside down.
    BottomRight = 3,
    /// Mirrored top to bottom.
    BottomLeft = 4,
    /// Transposed.
    LeftTop = 5,
    /// Needs a quarter turn clockwise.
    RightTop = 6,
    /// Transposed and upside down.
    RightBottom = 7,
    /// Needs a quarter turn anticlockwise.
    LeftBottom = 8,
}

impl Orientation {
    /// The orientation with a number from 1 to 8. A cast gives the number back.
    pub fn from_number(number: u64) -> Option<Self> {
        use Orientation::*;
        [TopLeft, TopRight, BottomRight, BottomLeft, LeftTop, RightTop, RightBottom, LeftBottom]
            .into_iter()
            .find(|&orientation| orientation as u64 == number)
    }
}

/// One item of metadata. The keys that hcimg itself writes are listed in `docs/images.md`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// What the value is, such as `icc`.
    pub key: String,
    /// Text or binary data.
    pub value: Vec<u8>,
}

impl Field {
    /// Makes a field.
    pub fn new(key: impl Into<String>, value: impl Into<Vec<u8>>) -> Self {
        Self { key: key.into(), value: value.into() }
    }
}
