//! Writing a one-bit BMP.

use super::header::{EMBEDDED_PROFILE, FILE_HEADER, INFO_HEADER, V5_HEADER};
use crate::formats::metadata::{self, Space};
use crate::formats::resolution;
use crate::formats::samples::on_white;
use crate::{Attributes, Error, Field, Page, Result};
use std::io::{BufWriter, Write};

pub(in crate::formats) fn holds(attributes: &Attributes, field: &Field) -> bool {
    metadata::profile(attributes) == Some((field, Space::Rgb))
}

/// Ink is the first colour, since readers take black then white as a plain one-bit image.
pub(in crate::formats) fn write(
    output: &mut impl Write,
    Page { bitmap, attributes }: &Page,
) -> Result<()> {
    let profile = attributes.metadata.iter().find(|field| holds(attributes, field));
    let profile = profile.map_or(&[][..], |field| &field.value);
    let header_bytes = if profile.is_empty() { INFO_HEADER } else { V5_HEADER };
    let row_bytes = bitmap.stride().next_multiple_of(4);
    let pixels_at = (FILE_HEADER + header_bytes + 8) as u32;
    let pixel_bytes = row_bytes as u64 * u64::from(bitmap.height());
    let length = u64::from(pixels_at) + pixel_bytes + profile.len() as u64;
    if length.max(bitmap.width().into()) >= 1 << 31 {
        return Err(Error::Unsupported("the page is too large for BMP; use TIFF or PBM".into()));
    }
    let [x, y] = attributes.resolution.and_then(resolution::per_meter).unwrap_or_default();
    let one_plane_of_one_bit = 0x1_0001;
    let pixel_bytes = pixel_bytes as u32;
    let mut fields = vec![length as u32, 0, pixels_at, header_bytes as u32];
    fields.extend([
        bitmap.width(),
        bitmap.height(),
        one_plane_of_one_bit,
        0,
        pixel_bytes,
        x,
        y,
        2,
        0,
    ]);
    if !profile.is_empty() {
        let perceptual = 4;
        let profile_at = pixels_at + pixel_bytes - FILE_HEADER as u32;
        fields.extend([0, 0, 0, 0, EMBEDDED_PROFILE].into_iter().chain([0; 12]));
        fields.extend([perceptual, profile_at, profile.len() as u32, 0]);
    }
    for [red, green, blue, _] in [attributes.ink, attributes.paper].map(|c| on_white(c).to_rgba8())
    {
        fields.push(u32::from_le_bytes([blue, green, red, 0]));
    }

    let mut output = BufWriter::with_capacity(1 << 18, output);
    output.write_all(b"BM")?;
    fields.iter().try_for_each(|field| output.write_all(&field.to_le_bytes()))?;
    let mut row = vec![0; row_bytes];
    for y in (0..bitmap.height()).rev() {
        row.iter_mut().zip(bitmap.row(y)).for_each(|(target, byte)| *target = !byte);
        output.write_all(&row)?;
    }
    output.write_all(profile)?;
    Ok(output.flush()?)
}
