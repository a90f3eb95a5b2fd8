//! How a format lays out its pixels, and which colour each one is.

use super::byte_reader::{from_little_endian, integer};
use crate::page::two_tone::lightness;
use crate::{Color, Error, Result};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum ColorModel {
    Gray,
    /// Zero is white.
    InvertedGray,
    Rgb,
    Cmyk,
    Palette(Vec<Color>),
    /// One sample, in which these bits are red, green, blue and alpha.
    Fields([u32; 4]),
}

impl ColorModel {
    pub fn channels(&self) -> usize {
        match self {
            Self::Rgb => 3,
            Self::Cmyk => 4,
            _ => 1,
        }
    }
}

/// The first sample after the colour's own, unless it is a key.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Alpha {
    None,
    Straight,
    Premultiplied,
    /// This one colour is transparent.
    Key(Color),
}

#[derive(Clone, Debug)]
pub(super) struct SampleLayout {
    pub model: ColorModel,
    pub alpha: Alpha,
    pub channels: usize,
    /// Bits in a sample: 1 to 16, 32 or 64. Those that do not fill bytes are packed from the top.
    pub depth: usize,
    /// The value of full intensity; `None` for floating point, where it is one.
    pub maximum: Option<u64>,
    pub big_endian: bool,
}

impl SampleLayout {
    /// Big-endian integers that use their whole range.
    pub fn new(model: ColorModel, alpha: Alpha, depth: usize) -> Self {
        let has_alpha = matches!(alpha, Alpha::Straight | Alpha::Premultiplied);
        let channels = model.channels() + usize::from(has_alpha);
        let maximum = Some(u64::MAX >> (64 - depth));
        Self { model, alpha, channels, depth, maximum, big_endian: true }
    }

    /// One bit a pixel, as in PBM and fax.
    pub fn set_is_black() -> Self {
        Self::new(ColorModel::InvertedGray, Alpha::None, 1)
    }

    /// Little-endian pixels of 16 or 32 bits, unless a mask has gaps or more bits than a colour keeps.
    pub fn of_fields(masks: [u32; 4], depth: usize) -> Option<Self> {
        let fits = |mask: u32| {
            let maximum = mask.unbounded_shr(mask.trailing_zeros());
            maximum <= 0xFFFF && (maximum + 1).is_power_of_two() && u64::from(mask) >> depth == 0
        };
        let layout = Self::new(ColorModel::Fields(masks), Alpha::None, depth);
        masks.into_iter().all(fits).then_some(Self { big_endian: false, ..layout })
    }

    pub fn row_bytes(&self, width: u32) -> u64 {
        (u64::from(width) * (self.channels * self.depth) as u64).div_ceil(8)
    }

    /// Bytes in a pixel once its samples are spread.
    pub fn pixel_bytes(&self) -> usize {
        self.channels * self.depth.div_ceil(8)
    }

    /// The colours of clear and set bits, if a pixel is one bit.
    pub fn bit_colors(&self) -> Option<[Color; 2]> {
        if self.depth * self.channels != 1 {
            return None;
        }
        Some([self.color(&[0]).ok()?.0, self.color(&[1]).ok()?.0])
    }

    /// Fills `spread` with packed samples, giving each whole bytes of its own.
    pub fn spread(&self, packed: &[u8], spread: &mut [u8]) {
        let mut bytes = packed.iter();
        let mut window = 0u32;
        let mut held = 0;
        for sample in spread.chunks_exact_mut(self.depth.div_ceil(8)) {
            while held < self.depth {
                window = window << 8 | u32::from(bytes.next().copied().unwrap_or(0));
                held += 8;
            }
            held -= self.depth;
            let value = (window >> held & ((1 << self.depth) - 1)) as u16;
            match sample {
                [byte] => *byte = value as u8,
                _ if self.big_endian => sample.copy_from_slice(&value.to_be_bytes()),
                _ => sample.copy_from_slice(&value.to_le_bytes()),
            }
        }
    }

    /// A spread pixel's colour, and whether that says all there is to say about the pixel.
    pub fn color(&self, pixel: &[u8]) -> Result<(Color, bool)> {
        let samples = pixel.chunks_exact(self.depth.div_ceil(8));
        let mut values = samples.map(|sample| integer(sample, self.big_endian));
        let mut exact = true;
        let mut next = || -> Result<u16> {
            let (level, is_exact) = self.level(values.next().unwrap_or(0))?;
            exact &= is_exact;
            Ok(level)
        };
        let mut rgba = match &self.model {
            ColorModel::Gray => gray(next()?).0,
            ColorModel::InvertedGray => gray(!next()?).0,
            ColorModel::Rgb => [next()?, next()?, next()?, u16::MAX],
            ColorModel::Cmyk => {
                let inks = [next()?, next()?, next()?];
                let light = u32::from(!next()?);
                let [red, green, blue] = inks.map(|ink| (u32::from(!ink) * light / 0xFFFF) as u16);
                [red, green, blue, u16::MAX]
            }
            ColorModel::Fields(masks) => {
                return Ok((of_fields(from_little_endian(pixel), masks), true));
            }
            ColorModel::Palette(colors) => {
                let maximum = self.maximum.unwrap_or(1);
                let index = (u64::from(next()?) * maximum + 0x7FFF) / 0xFFFF;
                let color = colors.get(index as usize);
                color.ok_or_else(|| Error::invalid("a pixel's colour is not in the palette"))?.0
            }
        };
        let mut unused = self.channels - self.model.channels();
        match self.alpha {
            Alpha::None => {}
            Alpha::Key(key) => rgba[3] = if key.0 == rgba { 0 } else { u16::MAX },
            Alpha::Straight | Alpha::Premultiplied => (rgba[3], unused) = (next()?, unused - 1),
        }
        if self.alpha == Alpha::Premultiplied && rgba[3] != 0 {
            let alpha = u32::from(rgba[3]);
            for channel in &mut rgba[..3] {
                *channel = (u32::from(*channel) * 0xFFFF).div_ceil(alpha).min(0xFFFF) as u16;
            }
        }
        Ok((Color(rgba), exact && unused == 0 && self.model != ColorModel::Cmyk))
    }

    /// A sample on the scale of 16 bits, and whether it can be had back from there.
    fn level(&self, value: u64) -> Result<(u16, bool)> {
        let Some(maximum) = self.maximum else {
            let single = f64::from(f32::from_bits(value as u32));
            let real = if self.depth == 32 { single } else { f64::from_bits(value) };
            let level = (real * 65535.0).round() as u16;
            return Ok((level, f64::from(f32::from(level) / 65535.0) == real));
        };
        if value > maximum {
            return Err(Error::invalid("a sample is above the maximum that the header gives"));
        }
        if maximum <= 0xFFFF {
            return Ok((((value * 0xFFFF + maximum / 2) / maximum) as u16, true));
        }
        let step = maximum / 0xFFFF;
        Ok(((value / step) as u16, value.is_multiple_of(step)))
    }

    /// Whether a pixel is one byte that says how light it is.
    pub fn is_gray_level(&self) -> bool {
        (&self.model, self.channels, self.maximum, self.alpha)
            == (&ColorModel::Gray, 1, Some(255), Alpha::None)
    }

    /// How light a spread pixel is, from 0 to 255.
    pub fn gray_level(&self, pixel: &[u8]) -> Result<u8> {
        let color = match (pixel, &self.model, self.maximum, self.alpha) {
            (&[r, g, b], ColorModel::Rgb, Some(255), Alpha::None) => {
                Color::from_rgba8([r, g, b, 255])
            }
            (&[b, g, r, _], ColorModel::Fields([0xFF_0000, 0xFF00, 0xFF, 0]), ..) => {
                Color::from_rgba8([r, g, b, 255])
            }
            _ => self.color(pixel)?.0,
        };
        Ok((lightness(color) >> 8) as u8)
    }
}

/// A field of up to eight bits is rounded to eight, as viewers show it.
fn of_fields(pixel: u64, masks: &[u32; 4]) -> Color {
    let level = |mask: u32| {
        let [value, maximum] =
            [pixel as u32 & mask, mask].map(|n| n.unbounded_shr(mask.trailing_zeros()));
        let (scale, widen) = if maximum <= 0xFF { (0xFF, 257) } else { (0xFFFF, 1) };
        Some(((value * scale + maximum / 2).checked_div(maximum)? * widen) as u16)
    };
    let [red, green, blue, alpha] = masks.map(level);
    Color([red.unwrap_or(0), green.unwrap_or(0), blue.unwrap_or(0), alpha.unwrap_or(u16::MAX)])
}

pub(super) fn gray(level: u16) -> Color {
    Color([level, level, level, u16::MAX])
}

/// The opaque colour that is seen over white paper, for formats without alpha.
pub(super) fn on_white(Color([red, green, blue, alpha]): Color) -> Color {
    let mix = |channel: u16| !((u32::from(!channel) * u32::from(alpha) / 0xFFFF) as u16);
    Color([mix(red), mix(green), mix(blue), u16::MAX])
}
