//! GeoTIFFs, whose samples are numbers rather than colours, and whose tags name those numbers.

use crate::formats::ifd::directory::{Directory, TiffFile};
use crate::formats::ifd::{fields, tags};
use crate::formats::samples::SampleLayout;
use crate::formats::source_page::SourcePage;
use crate::{Color, Field};

/// The key that says the darker colour was sample 0, and is written back to TIFF so.
pub(super) const INK_IS_ZERO: &str = "tiff:ink-is-zero";
/// Longer than any number in decimal needs.
const MOST_DIGITS: u64 = 64;

pub(super) struct Geo {
    /// The sample value that means "unknown".
    no_data: Option<f64>,
}

impl Geo {
    /// `None` for an ordinary picture.
    pub fn read(file: &mut TiffFile, directory: &Directory) -> Option<Self> {
        let signs = [tags::GEO_KEYS, tags::GDAL_METADATA, tags::GDAL_NODATA];
        signs.into_iter().find_map(|tag| directory.get(tag))?;
        let no_data = directory.get(tags::GDAL_NODATA).and_then(|entry| {
            let text = String::from_utf8(file.value(entry, MOST_DIGITS).ok()?.bytes).ok()?;
            text.trim_matches(['\0', ' ']).parse().ok()
        });
        Some(Self { no_data })
    }

    /// The bytes that, repeated, fill a tile which GDAL has left out.
    pub fn sparse_fill(&self, layout: &SampleLayout) -> Option<Vec<u8>> {
        let sample = sample_bytes(layout, self.no_data.unwrap_or(0.0))?;
        match (layout.depth, &sample[..]) {
            (depth, _) if depth.is_multiple_of(8) => Some(sample),
            (1 | 2 | 4, &[value]) => Some(vec![value * (0xFF / ((1 << layout.depth) - 1))]),
            _ => sample.iter().all(|&byte| byte == 0).then_some(sample),
        }
    }

    /// Sees to it that a one-bit TIFF of this page has the same zeros, and masks the same pixels.
    pub fn keep_sample_values(&self, layout: &SampleLayout, read: &mut SourcePage) {
        let attributes = &mut read.page.attributes;
        let no_data_key = fields::key(&[tags::GDAL_NODATA]);
        if read.thresholded {
            return attributes.metadata.retain(|field| field.key != no_data_key);
        }
        let paper = Some(attributes.paper);
        let ink = Some(attributes.ink);
        let ink_is_zero = color(layout, 0.0) == ink || color(layout, 1.0) == paper;
        if ink_is_zero {
            attributes.metadata.push(Field::new(INK_IS_ZERO, []));
        }
        let Some(given) = self.no_data else { return };
        let written = match color(layout, given) {
            masked if masked == ink => u8::from(!ink_is_zero),
            masked if masked == paper => u8::from(ink_is_zero),
            // No pixel is masked, so any value will do that one bit cannot have.
            _ if layout.bit_colors().is_none() && (given == 0.0 || given == 1.0) => u8::MAX,
            _ => return,
        };
        let field = attributes.metadata.iter_mut().find(|field| field.key == no_data_key);
        if let Some(field) = field.filter(|_| f64::from(written) != given) {
            field.value = [&[tags::ASCII as u8], format!("{written}\0").as_bytes()].concat();
            read.unstored.push(format!("GDAL_NODATA {given}, which becomes {written} in one bit"));
        }
    }
}

/// A sample of this value, spread to whole bytes, if the layout has such a value.
fn sample_bytes(layout: &SampleLayout, value: f64) -> Option<Vec<u8>> {
    let bits = match layout.maximum {
        Some(maximum) => Some(value as u64).filter(|&n| n as f64 == value && n <= maximum)?,
        None if layout.depth == 32 => (value as f32).to_bits().into(),
        None => value.to_bits(),
    };
    let mut bytes = bits.to_le_bytes()[..layout.depth.div_ceil(8)].to_vec();
    if layout.big_endian {
        bytes.reverse();
    }
    Some(bytes)
}

fn color(layout: &SampleLayout, value: f64) -> Option<Color> {
    let pixel = sample_bytes(layout, value)?.repeat(layout.channels);
    layout.color(&pixel).ok().map(|(color, _)| color)
}
