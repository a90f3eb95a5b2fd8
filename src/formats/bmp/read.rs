//! Reading a BMP's pixels.

use super::header::{BmpHeader, PixelForm};
use crate::base::memory::zeroed;
use crate::formats::byte_reader::ByteReader;
use crate::formats::canvas::{Canvas, Span, check_size};
use crate::formats::footprint::canvas_bytes;
use crate::formats::metadata::Notes;
use crate::formats::options::ReadOptions;
use crate::formats::samples::{Alpha, ColorModel, SampleLayout};
use crate::formats::source_page::SourcePage;
use crate::formats::stream::{Coding, Stream};
use crate::formats::trailing::Trailing;
use crate::{Error, Result};
use std::io::Read;

/// The codes that follow a zero among run lengths. Two is a jump.
const END_OF_ROW: u8 = 0;
const END_OF_IMAGE: u8 = 1;

pub(in crate::formats) fn read(mut input: ByteReader, options: ReadOptions) -> Result<SourcePage> {
    let header = BmpHeader::read(&mut input)?;
    check_size(header.width, header.height, options)?;
    let (mut notes, profile) = header.notes(&mut input)?;
    let input = &mut input;
    let indexed =
        |palette, depth| SampleLayout::new(ColorModel::Palette(palette), Alpha::None, depth);
    let mut has_more_rows = false;
    let canvas = match header.storage(input)? {
        PixelForm::Runs => {
            let layout = indexed(header.palette(input)?, 8);
            let canvas;
            (canvas, has_more_rows) = read_runs(&header, layout, input, options)?;
            canvas
        }
        PixelForm::Indices => {
            let layout = indexed(header.palette(input)?, header.depth as usize);
            read_rows(&header, layout, input, options, |_| {})?
        }
        PixelForm::Bgr => {
            let layout = SampleLayout::new(ColorModel::Rgb, Alpha::None, 8);
            let to_rgb = |row: &mut [u8]| row.chunks_exact_mut(3).for_each(<[u8]>::reverse);
            read_rows(&header, layout, input, options, to_rgb)?
        }
        PixelForm::Fields(masks) => read_fields(&header, masks, input, &mut notes, options)?,
    };
    let end = input.position();
    let profile = profile.filter(|profile| profile.end > end);
    let spare =
        profile.as_ref().map_or(input.length(), |profile| profile.start).saturating_sub(end);
    let may_be_rows =
        spare >= header.row_bytes() && (profile.is_some() || !Trailing::read(input)?.is_padding());
    if has_more_rows || may_be_rows {
        let count = header.height;
        notes.warn(format!(
            "{spare} bytes after its {count} rows, which may be more rows, are left out"
        ));
    }
    input.go_to(profile.map_or(end, |profile| profile.end))?;
    Trailing::read(input)?.report(&mut notes);
    canvas.finish(notes)
}

pub(in crate::formats) fn peak_bytes(mut input: ByteReader, options: ReadOptions) -> Result<u64> {
    let BmpHeader { width, height, depth, .. } = BmpHeader::read(&mut input)?;
    canvas_bytes(width, height, depth, options)
}

/// The page's row for each of the file's, in order.
fn spans(header: &BmpHeader) -> impl Iterator<Item = Span> {
    let BmpHeader { width, height, is_top_down, .. } = *header;
    (0..height)
        .map(move |index| Span::row(if is_top_down { index } else { height - 1 - index }, width))
}

/// Reads uncompressed rows, each of which `prepare` brings into the layout.
fn read_rows(
    header: &BmpHeader,
    layout: SampleLayout,
    input: &mut ByteReader,
    options: ReadOptions,
    mut prepare: impl FnMut(&mut [u8]),
) -> Result<Canvas> {
    let row_bytes = header.row_bytes();
    input.go_to(header.pixels_at)?;
    input.require(row_bytes.saturating_mul(header.height.into()))?;
    let pixel_bytes = layout.row_bytes(header.width) as usize;
    let mut canvas = Canvas::new(header.width, header.height, layout, options)?;
    let mut row = zeroed(row_bytes)?;
    for span in spans(header) {
        input.read_exact(&mut row)?;
        prepare(&mut row[..pixel_bytes]);
        canvas.put(span, &row)?;
    }
    let bits_per_pixel = header.depth;
    let is_bottom_up = !header.is_top_down;
    let coding = Coding::Rows { bits_per_pixel, row_bytes, is_bottom_up, has_png_filters: false };
    canvas.streams.push(Stream::bare(header.pixels_at..input.position(), coding, canvas.region()));
    Ok(canvas)
}

/// Reads pixels of 16 or 32 bits, in which `masks` mark red, green, blue and alpha.
fn read_fields(
    header: &BmpHeader,
    masks: [u32; 4],
    input: &mut ByteReader,
    notes: &mut Notes,
    options: ReadOptions,
) -> Result<Canvas> {
    let Some(layout) = SampleLayout::of_fields(masks, header.depth as usize) else {
        return Err(Error::Unsupported(
            "the BMP's colour masks have gaps, or over 16 bits each; convert it first".into(),
        ));
    };
    let used = masks.iter().fold(0, |used, mask| used | mask);
    // Which bits are set in some pixel, and which in all.
    let mut in_some = 0;
    let mut in_all = u32::MAX;
    let mut clear_unused = |pixel: u32| {
        in_some |= pixel;
        in_all &= pixel;
        pixel & used
    };
    let canvas = read_rows(header, layout, input, options, |row| match header.depth {
        16 => row.as_chunks_mut().0.iter_mut().for_each(|pixel| {
            *pixel = (clear_unused(u16::from_le_bytes(*pixel).into()) as u16).to_le_bytes();
        }),
        _ => row.as_chunks_mut().0.iter_mut().for_each(|pixel| {
            *pixel = clear_unused(u32::from_le_bytes(*pixel)).to_le_bytes();
        }),
    })?;
    let varying = in_some ^ in_all;
    if varying & !used == 0 {
        return Ok(canvas);
    }
    // Viewers ignore the unused bits, but many programs keep alpha there.
    let with_alpha = [masks[0], masks[1], masks[2], !used & u32::MAX >> (32 - header.depth)];
    let is_drawn_in_alpha = varying & used == 0 && masks[3] == 0;
    match SampleLayout::of_fields(with_alpha, header.depth as usize) {
        Some(layout) if is_drawn_in_alpha => {
            drop(canvas);
            read_rows(header, layout, input, options, |_| {})
        }
        _ => {
            notes.warn("the pixels' unused bits vary, perhaps as transparency, and are left out");
            Ok(canvas)
        }
    }
}

/// Also says whether codes for more rows follow.
fn read_runs(
    header: &BmpHeader,
    layout: SampleLayout,
    input: &mut ByteReader,
    options: ReadOptions,
) -> Result<(Canvas, bool)> {
    let mut canvas = Canvas::new(header.width, header.height, layout, options)?;
    let mut row = zeroed(header.row_bytes() * 8 / u64::from(header.depth))?;
    input.go_to(header.pixels_at)?;
    let mut end_code = END_OF_ROW;
    for span in spans(header) {
        let mut count = 0;
        if end_code == END_OF_ROW {
            (count, end_code) = expand_row(input, header.depth, &mut row)?;
        }
        if count < header.width as usize {
            return Err(Error::invalid("the BMP's run lengths leave pixels undefined"));
        }
        canvas.put(span, &row)?;
    }
    if end_code == END_OF_ROW && input.look_ahead(2)? == [0, END_OF_IMAGE] {
        input.skip(2)?;
        end_code = END_OF_IMAGE;
    }
    let has_more = end_code != END_OF_IMAGE && input.look_ahead(2)?.iter().any(|&byte| byte != 0);
    Ok((canvas, has_more))
}

/// Decodes runs into a byte a pixel, which may include the row's padding. Gives the number of
/// pixels, and the code that ended them.
fn expand_row(input: &mut ByteReader, depth: u32, row: &mut [u8]) -> Result<(usize, u8)> {
    let mut filled = 0;
    let mut bytes = [0; 256];
    loop {
        let count = match input.array()? {
            [0, code @ 0..=2] => return Ok((filled, code)),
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
