//! BMP. Palettes and 24-bit colour are read a row at a time, the rest by `image`.
//!
//! `image` gives no resolution, takes three bytes for a one-bit pixel, makes up the pixels that run
//! lengths leave out, and writes no one-bit BMP.

use super::byte_reader::{ByteReader, integer};
use super::canvas::{Canvas, Span, check_size};
use super::metadata::{self, ICC, Notes, Space};
use super::samples::{Alpha, ColorModel, SampleLayout, on_white};
use super::{ReadOptions, SourcePage, other, resolution};
use crate::base::memory::zeroed;
use crate::{Attributes, Color, Error, Field, Page, Result, Unit};
use image::ImageFormat;
use std::io::{BufWriter, Read, Write};

const FILE_HEADER: usize = 14;
/// The lengths of the headers that follow it: OS/2's first, the usual one, and the latest.
const CORE_HEADER: usize = 12;
const INFO_HEADER: usize = 40;
const V5_HEADER: usize = 124;
const EMBEDDED_PROFILE: u32 = u32::from_be_bytes(*b"MBED");
const LINKED_PROFILE: u32 = u32::from_be_bytes(*b"LINK");

/// The header after the file header, in which missing fields are zero.
struct Header(Vec<u8>);

impl Header {
    fn field(&self, at: usize, size: usize) -> u32 {
        self.0.get(at..at + size).map_or(0, |bytes| integer(bytes, false) as u32)
    }
}

pub(super) fn read(mut input: ByteReader, options: ReadOptions) -> Result<SourcePage> {
    let start = input.array::<{ FILE_HEADER + 1 }>()?;
    let (file_length, pixels_at) = (integer(&start[2..6], false), integer(&start[10..14], false));
    input.go_to(FILE_HEADER as u64)?;
    let header = Header(input.vec(start[FILE_HEADER].into())?);
    let is_core = header.0.len() == CORE_HEADER;
    let (width, height, depth) = match is_core {
        true => (header.field(4, 2), header.field(6, 2) as i32, header.field(10, 2)),
        false => (header.field(4, 4), header.field(8, 4) as i32, header.field(14, 2)),
    };
    let (is_top_down, height) = (height < 0, height.unsigned_abs());
    check_size(width, height, options)?;
    let row_bytes = (u64::from(width) * u64::from(depth)).div_ceil(32) * 4;
    let compression = header.field(16, 4);
    let is_run_length = matches!(compression, 1 | 2);
    let pixel_bytes = if is_run_length { 0 } else { row_bytes.saturating_mul(height.into()) };
    let end = if is_run_length { file_length.min(input.length()) } else { 0 };
    let mut notes = notes(&mut input, &header, pixels_at.saturating_add(pixel_bytes).max(end))?;
    if start[6..10] != [0; 4] {
        notes.skip("the BMP's reserved fields");
    }

    let layout = match (compression, depth) {
        (0, 1 | 2 | 4 | 8) | (1, 8) | (2, 4) => {
            let palette = palette(&mut input, &header, depth, pixels_at)?;
            SampleLayout::new(
                ColorModel::Palette(palette),
                Alpha::None,
                if is_run_length { 8 } else { depth as usize },
            )
        }
        (0, 24) => SampleLayout::new(ColorModel::Rgb, Alpha::None, 8),
        _ => return other::decode(input, ImageFormat::Bmp, notes, options),
    };
    let mut canvas = Canvas::new(width, height, layout, options)?;
    let mut row = zeroed(if is_run_length { row_bytes * 8 / u64::from(depth) } else { row_bytes })?;
    input.go_to(pixels_at)?;
    for index in 0..height {
        if is_run_length {
            let is_last = index + 1 == height;
            let (count, ends_image) = expand_row(&mut input, depth, &mut row)?;
            if count < width as usize || ends_image && !is_last {
                return Err(Error::invalid("the BMP's run lengths leave pixels undefined"));
            }
        } else {
            input.read_exact(&mut row)?;
        }
        if depth == 24 {
            row.chunks_exact_mut(3).for_each(<[u8]>::reverse);
        }
        canvas.put(Span::row(if is_top_down { index } else { height - 1 - index }, width), &row)?;
    }
    canvas.finish(notes)
}

/// Decodes runs into a byte a pixel, which may include the row's padding. Gives the number of
/// pixels, and whether the codes end or jump rather than go on with the next row.
fn expand_row(input: &mut ByteReader, depth: u32, row: &mut [u8]) -> Result<(usize, bool)> {
    let (mut filled, mut bytes) = (0, [0; 256]);
    loop {
        let count = match input.array()? {
            [0, code @ 0..=2] => return Ok((filled, code != 0)),
            [0, count] => {
                let length = (usize::from(count) * depth as usize).div_ceil(16) * 2;
                input.read_exact(&mut bytes[..length])?;
                count
            }
            [count, byte] => {
                bytes.fill(byte);
                count
            }
        };
        let run = row.get_mut(filled..filled + usize::from(count));
        let run = run.ok_or_else(|| Error::invalid("a run in the BMP is longer than its row"))?;
        for (i, pixel) in run.iter_mut().enumerate() {
            *pixel = if depth == 8 { bytes[i] } else { bytes[i / 2] >> (4 - i % 2 * 4) & 15 };
        }
        filled += run.len();
    }
}

/// Also checks that the file reaches the end of the pixels.
fn notes(input: &mut ByteReader, header: &Header, mut end: u64) -> Result<Notes> {
    let mut notes = Notes::default();
    let [x, y] = [24, 28].map(|at| (header.field(at, 4) as i32).max(0) as u32);
    notes.resolution = resolution::from_whole(x, y, Unit::Meter);
    match header.field(56, 4) {
        EMBEDDED_PROFILE => {
            let length = header.field(116, 4).into();
            notes.check_room(length)?;
            input.go_to(FILE_HEADER as u64 + u64::from(header.field(112, 4)))?;
            notes.keep(ICC, input.vec(length)?)?;
            end = end.max(input.position());
        }
        LINKED_PROFILE => notes.skip("the BMP's link to a colour profile"),
        0 if (60..108).any(|at| header.field(at, 1) != 0) => notes.skip("the BMP's calibration"),
        _ => {}
    }
    input.go_to(end)?;
    notes.skip_trailing(input)?;
    Ok(notes)
}

fn palette(input: &mut ByteReader, header: &Header, depth: u32, end: u64) -> Result<Vec<Color>> {
    let start = (FILE_HEADER + header.0.len()) as u64;
    let entry_bytes = if header.0.len() == CORE_HEADER { 3 } else { 4 };
    let stated = Some(header.field(32, 4)).filter(|&count| count > 0).unwrap_or(u32::MAX);
    let count = u64::from(stated.min(1 << depth)).min(end.saturating_sub(start) / entry_bytes);
    input.go_to(start)?;
    let bytes = input.vec(count * entry_bytes)?;
    let color = |bgr: &[u8]| Color::from_rgba8([bgr[2], bgr[1], bgr[0], 255]);
    Ok(bytes.chunks_exact(entry_bytes as usize).map(color).collect())
}

pub(super) fn holds(attributes: &Attributes, field: &Field) -> bool {
    metadata::profile(attributes) == Some((field, Space::Rgb))
}

/// Ink is the first colour, since readers take black then white as a plain one-bit image.
pub(super) fn write(output: &mut impl Write, Page { bitmap, attributes }: &Page) -> Result<()> {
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
    let (one_plane_of_one_bit, pixel_bytes) = (0x1_0001, pixel_bytes as u32);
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
        let (perceptual, profile_at) = (4, pixels_at + pixel_bytes - FILE_HEADER as u32);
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
