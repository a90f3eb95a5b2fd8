//! Reading a PNG of any depth, a row at a time.

use super::chunks::{Chunks, PngHeader, narrowed};
use super::filters::unfilter;
use super::inflate::{BUFFER_BYTES, Inflater, damaged};
use super::names::{INDEXED, RGB, WITH_ALPHA};
use crate::base::memory::zeroed;
use crate::formats::byte_reader::ByteReader;
use crate::formats::canvas::{Canvas, Span, check_size};
use crate::formats::flaws;
use crate::formats::footprint::canvas_bytes;
use crate::formats::options::ReadOptions;
use crate::formats::samples::{Alpha, ColorModel, SampleLayout};
use crate::formats::source_page::SourcePage;
use crate::formats::stream::{Coding, Stream, Wrapper};
use crate::page::two_tone::is_darker;
use crate::{Color, Error, Result};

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

pub(in crate::formats) fn read(mut input: ByteReader, options: ReadOptions) -> Result<SourcePage> {
    let header = PngHeader::read(&mut input)?;
    let PngHeader { width, height, is_interlaced, .. } = header;
    let mut chunks = Chunks::read(&mut input)?;
    check_size(width, height, options)?;
    let mut layout = layout(&header, &mut chunks)?;
    let Chunks { mut notes, extents, .. } = chunks;
    let row_bytes = layout.row_bytes(width);
    let bits_per_pixel = header.bits_per_pixel();
    let stored_bytes: u64 = extents.iter().map(|extent| extent.end - extent.start).sum();
    if row_bytes.saturating_mul(height.into()) / GREATEST_RATIO > stored_bytes {
        return Err(Error::invalid(format!("too little data for {width}x{height} pixels")));
    }

    // Inverting each row while it is in the cache spares a pass over the page.
    let inverted = layout.bit_colors().filter(|&[clear, set]| is_darker(clear, set));
    if let Some([clear, set]) = inverted {
        layout = SampleLayout::new(ColorModel::Palette(vec![set, clear]), Alpha::None, 1);
    }
    let is_inverted = inverted.is_some();
    let mut canvas = Canvas::new(width, height, layout, options)?;
    let mut inflater = Inflater::new(&mut input, &extents);
    for &pass in if is_interlaced { &ADAM7[..] } else { &[[0, 0, 1, 1]] } {
        read_pass(&header, pass, is_inverted, &mut inflater, &mut canvas)?;
    }
    let rest = inflater.finish()?;
    if rest.inflated_bytes > 0 {
        notes.warn(flaws::surplus(height - 1, rest.inflated_bytes.div_ceil(1 + row_bytes)));
    }
    notes.skip_stray(rest.bytes_after_checksum, "the PNG's pixel data");
    if !is_interlaced {
        let coding =
            Coding::Rows { bits_per_pixel, row_bytes, is_bottom_up: false, has_png_filters: true };
        let wrappers = vec![Wrapper::Zlib];
        let region = canvas.region();
        let stream = Stream { extents, is_reversed: false, wrappers, coding, region, is_inverted };
        canvas.streams.push(stream);
    }
    canvas.finish(notes)
}

pub(in crate::formats) fn peak_bytes(mut input: ByteReader, options: ReadOptions) -> Result<u64> {
    let header = PngHeader::read(&mut input)?;
    Ok(canvas_bytes(header.width, header.height, header.bits_per_pixel(), options)? + BUFFER_BYTES)
}

fn read_pass(
    header: &PngHeader,
    [x, top, step, row_step]: [u32; 4],
    is_inverted: bool,
    inflater: &mut Inflater,
    canvas: &mut Canvas,
) -> Result<()> {
    let count = header.width.saturating_sub(x).div_ceil(step);
    let row_bytes = (u64::from(count) * u64::from(header.bits_per_pixel())).div_ceil(8);
    let pixel_bytes = header.bits_per_pixel().div_ceil(8) as usize;
    // Each starts with its filter's number.
    let mut row = zeroed(1 + row_bytes)?;
    let mut above = zeroed(1 + row_bytes)?;
    for y in (top..header.height).step_by(row_step as usize).take_while(|_| count > 0) {
        inflater.fill(&mut row)?;
        unfilter(row[0], &mut row[1..], &above[1..], pixel_bytes)
            .ok_or_else(|| damaged("a row has an unknown filter"))?;
        if is_inverted {
            above.iter_mut().zip(&row).for_each(|(inverse, byte)| *inverse = !byte);
        }
        canvas
            .put(Span { x, y, step, count }, if is_inverted { &above[1..] } else { &row[1..] })?;
        std::mem::swap(&mut row, &mut above);
    }
    Ok(())
}

fn layout(header: &PngHeader, chunks: &mut Chunks) -> Result<SampleLayout> {
    let depth = usize::from(header.depth);
    let model = if header.color_type == INDEXED {
        let alphas = chunks.transparency.iter().copied().chain(std::iter::repeat(255));
        let entries = chunks.palette.as_chunks().0.iter().take(256).zip(alphas);
        ColorModel::Palette(
            entries.map(|(&[r, g, b], a)| Color::from_rgba8([r, g, b, a])).collect(),
        )
    } else if header.color_type & RGB != 0 {
        ColorModel::Rgb
    } else {
        ColorModel::Gray
    };
    let opaque = SampleLayout::new(model, Alpha::None, depth);
    chunks.keep_background(&opaque)?;
    let key = narrowed(&chunks.transparency, depth);
    let alpha = if header.color_type & WITH_ALPHA != 0 {
        Alpha::Straight
    } else if header.color_type != INDEXED && key.len() == opaque.pixel_bytes() {
        opaque.color(&key).map_or(Alpha::None, |(color, _)| Alpha::Key(color))
    } else {
        Alpha::None
    };
    Ok(SampleLayout::new(opaque.model, alpha, depth))
}
