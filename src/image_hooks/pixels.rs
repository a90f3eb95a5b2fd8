//! A page's two colours as `image`'s pixels, and back.

use crate::page::two_tone::{fits_8_bits, is_gray, is_opaque};
use crate::{Attributes, Color, Error, Orientation, Page, Result};
use image::ColorType;

/// Where a type's channels are among red, green, blue and alpha.
fn channels(color_type: ColorType) -> &'static [usize] {
    [&[0][..], &[0, 3], &[0, 1, 2], &[0, 1, 2, 3]][usize::from(color_type.channel_count()) - 1]
}

pub(super) fn color_of(pixel: &[u8], color_type: ColorType) -> Result<Color> {
    let mut rgba = [u16::MAX; 4];
    let samples = pixel.chunks(pixel.len() / channels(color_type).len());
    for (&channel, sample) in channels(color_type).iter().zip(samples) {
        rgba[channel] = match *sample {
            [byte] => u16::from(byte) * 257,
            [a, b] => u16::from_ne_bytes([a, b]),
            _ => {
                let real = f32::from_ne_bytes(std::array::from_fn(|i| sample[i]));
                let level = (real * 65535.0).round() as u16;
                // Programs differ in the last bit when they divide by 255 or 65535.
                if real.is_nan() || (f32::from(level) / 65535.0 - real).abs() > f32::EPSILON {
                    return Err(Error::Unsupported(format!(
                        "the sample {real} needs over 16 bits"
                    )));
                }
                level
            }
        };
    }
    if !color_type.has_color() {
        (rgba[1], rgba[2]) = (rgba[0], rgba[0]);
    }
    Ok(Color(rgba))
}

/// The narrowest type that holds both colours exactly.
pub(super) fn color_type(attributes: &Attributes) -> ColorType {
    use ColorType::*;
    let both = |test: fn(Color) -> bool| test(attributes.paper) && test(attributes.ink);
    let types = if both(fits_8_bits) { [L8, La8, Rgb8, Rgba8] } else { [L16, La16, Rgb16, Rgba16] };
    types[2 * usize::from(!both(is_gray)) + usize::from(!both(is_opaque))]
}

/// Fills `buffer` with the upright page's pixels, as [`color_type`] has them.
pub(super) fn expand(Page { bitmap, attributes }: &Page, buffer: &mut [u8]) -> Result<()> {
    let bitmap = match attributes.orientation {
        Orientation::TopLeft => bitmap,
        orientation => &bitmap.upright(orientation)?,
    };
    let color_type = color_type(attributes);
    let size = usize::from(color_type.bytes_per_pixel());
    // Both bytes of an 8-bit sample are the same, so either serves.
    let sample_bytes =
        |sample: u16| sample.to_ne_bytes().into_iter().take(size / channels(color_type).len());
    let pixels = [attributes.paper, attributes.ink].map(|Color(rgba)| {
        channels(color_type)
            .iter()
            .flat_map(|&channel| sample_bytes(rgba[channel]))
            .collect::<Vec<_>>()
    });
    let bits = (0..256).flat_map(|byte: usize| (0..8).rev().map(move |bit| byte >> bit & 1));
    let eight_pixels: Vec<u8> = bits.flat_map(|bit| &pixels[bit]).copied().collect();
    for (y, row) in (0..bitmap.height()).zip(buffer.chunks_mut(size * bitmap.width() as usize)) {
        for (group, &byte) in row.chunks_mut(8 * size).zip(bitmap.row(y)) {
            group.copy_from_slice(&eight_pixels[usize::from(byte) * 8 * size..][..group.len()]);
        }
    }
    Ok(())
}
