//! Reading a PNG of any depth, a row at a time.

use super::chunks::{Chunks, narrowed};
use crate::base::memory::zeroed;
use crate::formats::byte_reader::{ByteReader, cut_short};
use crate::formats::canvas::{Canvas, Span, check_size};
use crate::formats::samples::{Alpha, ColorModel, SampleLayout};
use crate::formats::{ReadOptions, SourcePage};
use crate::page::two_tone::is_darker;
use crate::{Color, Error, Result};
use png::{ColorType, DecodeOptions, Decoder, DecodingError};

/// First column, first row, column step and row step of each pass.
const ADAM7: [[u32; 4]; 7] = [
    [0, 0, 8, 8],
    [4, 0, 8, 8],
    [0, 4, 4, 8],
    [2, 0, 4, 4],
    [0, 2, 2, 4],
    [1, 0, 2, 2],
    [0, 1, 1, 2],
];
/// Deflate cannot expand its input by more.
const GREATEST_RATIO: u64 = 1032;
/// The decoder holds several rows and aborts if memory is short, so their length has a limit.
const MAX_ROW_BYTES: u64 = 1 << 24;

pub(in crate::formats) fn read(mut input: ByteReader, options: ReadOptions) -> Result<SourcePage> {
    let mut chunks = Chunks::read(&mut input)?;
    input.go_to(0)?;
    let mut checks = DecodeOptions::default();
    checks.set_ignore_adler32(false);
    checks.set_ignore_text_chunk(true);
    checks.set_ignore_iccp_chunk(true);
    let mut decoder = Decoder::new_with_options(input, checks);
    let header = decoder.read_header_info().map_err(explain)?;
    let (width, height, interlaced) = (header.width, header.height, header.interlaced);
    check_size(width, height, options)?;
    let mut layout = layout(header.color_type, header.bit_depth as usize, &mut chunks)?;
    let row_bytes = layout.row_bytes(width);
    if row_bytes > MAX_ROW_BYTES {
        return Err(Error::Limit("the PNG's rows are past the limit of 16 MiB each".into()));
    }
    if row_bytes * u64::from(height) / GREATEST_RATIO > chunks.pixel_bytes {
        return Err(Error::invalid(format!("too little data for {width}x{height} pixels")));
    }

    // Inverting each row while it is in the cache spares a pass over the page.
    let inverted = layout.bit_colors().filter(|&[clear, set]| is_darker(clear, set));
    if let Some([clear, set]) = inverted {
        layout = SampleLayout::new(ColorModel::Palette(vec![set, clear]), Alpha::None, 1);
    }
    let mut reader = decoder.read_info().map_err(explain)?;
    let mut canvas = Canvas::new(width, height, layout, options)?;
    let flip = if inverted.is_some() { 0xFF } else { 0 };
    if let Some(rows) = canvas.packed_rows().filter(|_| !interlaced) {
        for row in rows.chunks_exact_mut(row_bytes as usize) {
            reader.read_row(row).map_err(explain)?.ok_or_else(cut_short)?;
            row.iter_mut().for_each(|byte| *byte ^= flip);
        }
    } else {
        let mut row = zeroed(row_bytes)?;
        for &[x, top, step, row_step] in if interlaced { &ADAM7[..] } else { &[[0, 0, 1, 1]] } {
            let count = width.saturating_sub(x).div_ceil(step);
            for y in (top..height).step_by(row_step as usize).take_while(|_| count > 0) {
                reader.read_row(&mut row).map_err(explain)?.ok_or_else(cut_short)?;
                row.iter_mut().for_each(|byte| *byte ^= flip);
                canvas.put(Span { x, y, step, count }, &row)?;
            }
        }
    }
    reader.finish().map_err(explain)?;
    canvas.finish(chunks.notes)
}

fn layout(color_type: ColorType, depth: usize, chunks: &mut Chunks) -> Result<SampleLayout> {
    let model = match color_type {
        ColorType::Grayscale | ColorType::GrayscaleAlpha => ColorModel::Gray,
        ColorType::Rgb | ColorType::Rgba => ColorModel::Rgb,
        ColorType::Indexed => {
            let alphas = chunks.transparency.iter().copied().chain(std::iter::repeat(255));
            let entries = chunks.palette.as_chunks().0.iter().take(256).zip(alphas);
            ColorModel::Palette(
                entries.map(|(&[r, g, b], a)| Color::from_rgba8([r, g, b, a])).collect(),
            )
        }
    };
    let opaque = SampleLayout::new(model, Alpha::None, depth);
    chunks.keep_background(&opaque)?;
    let key = narrowed(&chunks.transparency, depth);
    let alpha = match color_type {
        ColorType::GrayscaleAlpha | ColorType::Rgba => Alpha::Straight,
        ColorType::Grayscale | ColorType::Rgb if key.len() == opaque.pixel_bytes() => {
            opaque.color(&key).map_or(Alpha::None, |(color, _)| Alpha::Key(color))
        }
        _ => Alpha::None,
    };
    Ok(SampleLayout::new(opaque.model, alpha, depth))
}

fn explain(error: DecodingError) -> Error {
    match error {
        DecodingError::IoError(error) => Error::Io(error),
        DecodingError::LimitsExceeded => Error::Limit("the PNG needs too much memory".into()),
        other => Error::invalid(format!("the PNG is damaged: {other}")),
    }
}
