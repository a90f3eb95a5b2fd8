//! Reading a still GIF, a row at a time.
//!
//! `image` would take four bytes a pixel, drop the comments and give an animation's first frame
//! as if it were all.

use super::byte_reader::{ByteReader, from_little_endian};
use super::canvas::{Canvas, Span, animated};
use super::footprint::canvas_bytes;
use super::lzw::Lzw;
use super::metadata::{COMMENT, ICC, Notes};
use super::options::ReadOptions;
use super::samples::{Alpha, ColorModel, SampleLayout};
use super::source_page::SourcePage;
use super::trailing::Trailing;
use super::{flaws, resolution};
use crate::{Color, Error, Result, Unit};
use std::io::{self, Read};
use weezl::BitOrder;
use weezl::decode::Configuration;

/// First row and row step of each pass.
const INTERLACED: [(u32, usize); 4] = [(0, 8), (4, 8), (2, 4), (1, 2)];

struct GifFrame {
    /// Left, top, width and height.
    place: [u32; 4],
    is_interlaced: bool,
    palette: Vec<Color>,
    code_size: u8,
    data: Vec<u8>,
}

pub(super) fn read(mut input: ByteReader, options: ReadOptions) -> Result<SourcePage> {
    let header = input.array::<13>()?;
    let width = number(&header[6..]);
    let height = number(&header[8..]);
    let mut notes = Notes::default();
    if header[12] != 0 {
        notes.resolution = resolution::from_whole(64, u32::from(header[12]) + 15, Unit::Aspect);
    }
    let palette = palette(&mut input, header[10])?;
    let frame = only_frame(&mut input, &palette, &mut notes)?;
    Trailing::read(&mut input)?.report(&mut notes);
    let [left, top, columns, rows] = frame.place;
    if left + columns > width || top + rows > height || columns == 0 || rows == 0 {
        return Err(Error::invalid("the GIF's picture does not fit its screen"));
    }

    // The screen is clear around a smaller picture. A full palette has no index left for that.
    let has_margin = [columns, rows] != [width, height];
    let colors: Vec<_> = frame.palette.iter().map(|color| color.to_rgba8()).collect();
    let clear = colors.iter().copied().find(|rgba| rgba[3] == 0).unwrap_or_default();
    let layout = match has_margin {
        true => SampleLayout::new(ColorModel::Rgb, Alpha::Straight, 8),
        false => SampleLayout::new(ColorModel::Palette(frame.palette), Alpha::None, 8),
    };
    let mut canvas = Canvas::new(width, height, layout, options)?;
    let mut screen_row = vec![clear; width as usize];
    for y in (0..top).chain(top + rows..height) {
        canvas.put(Span::row(y, width), screen_row.as_flattened())?;
    }
    let mut pixels = Lzw::new(&frame.data[..], Configuration::new(BitOrder::Lsb, frame.code_size));
    let mut row = vec![0; columns as usize];
    for &(first, step) in if frame.is_interlaced { &INTERLACED[..] } else { &[(0, 1)] } {
        for y in (top + first..top + rows).step_by(step) {
            pixels.read_exact(&mut row).map_err(|_| damaged())?;
            if has_margin {
                for (pixel, &index) in screen_row[left as usize..].iter_mut().zip(&row) {
                    *pixel = *colors.get(usize::from(index)).ok_or_else(damaged)?;
                }
            }
            canvas.put(
                Span::row(y, width),
                if has_margin { screen_row.as_flattened() } else { &row },
            )?;
        }
    }
    // Without an end code, the last byte's spare bits may pass for a few more pixels.
    let surplus_rows = std::iter::from_fn(|| pixels.read_exact(&mut row).ok()).count();
    if surplus_rows > 0 {
        notes.warn(flaws::surplus(top + rows - 1, surplus_rows as u64));
    }
    canvas.finish(notes)
}

pub(super) fn peak_bytes(mut input: ByteReader, options: ReadOptions) -> Result<u64> {
    let header = input.array::<10>()?;
    Ok(canvas_bytes(number(&header[6..]), number(&header[8..]), 8, options)? + input.length())
}

fn only_frame(input: &mut ByteReader, shared: &[Color], notes: &mut Notes) -> Result<GifFrame> {
    let mut found = None;
    let mut transparent = None::<usize>;
    loop {
        match input.array()? {
            [b';'] => return found.ok_or_else(damaged),
            [b','] if found.is_some() => return Err(animated("GIF")),
            [b','] => {
                let header = input.array::<9>()?;
                let own = palette(input, header[8])?;
                let mut palette = if own.is_empty() { shared.to_vec() } else { own };
                if let Some(index) = transparent {
                    // The transparent index may lie past the palette's end.
                    palette.resize(palette.len().max(index + 1), Color::BLACK);
                    palette[index].0[3] = 0;
                }
                let [code_size @ 1..=11] = input.array()? else {
                    return Err(damaged());
                };
                let place = [0, 2, 4, 6].map(|at| number(&header[at..]));
                let is_interlaced = header[8] & 0x40 != 0;
                let data = blocks(input)?;
                found = Some(GifFrame { place, is_interlaced, palette, code_size, data });
            }
            [b'!'] => match (input.array()?, &blocks(input)?[..]) {
                ([0xF9], &[flags, _, _, index]) => {
                    transparent = (flags & 1 == 1).then_some(usize::from(index));
                }
                ([0xFE], comment) => notes.keep(COMMENT, comment)?,
                ([0xFF], data) => match data.split_at_checked(11).unwrap_or((data, &[])) {
                    (b"ICCRGBG1012", profile) => notes.keep(ICC, profile)?,
                    // How often to repeat the one frame.
                    (b"NETSCAPE2.0", _) => {}
                    (name, _) => notes.skip(format!("GIF extension {}", name.escape_ascii())),
                },
                ([label], _) => notes.skip(format!("GIF extension {label}")),
            },
            _ => return Err(damaged()),
        }
    }
}

fn number(bytes: &[u8]) -> u32 {
    from_little_endian(&bytes[..2]) as u32
}

fn palette(input: &mut ByteReader, flags: u8) -> Result<Vec<Color>> {
    let bytes = input.vec(if flags & 0x80 == 0 { 0 } else { 6 << (flags & 7) })?;
    Ok(bytes.as_chunks().0.iter().map(|&[r, g, b]| Color::from_rgba8([r, g, b, 255])).collect())
}

/// Joins the data of counted blocks, up to an empty one.
fn blocks(input: &mut ByteReader) -> Result<Vec<u8>> {
    let mut data = Vec::new();
    while let [length @ 1..=255] = input.array()? {
        data.try_reserve(length.into()).map_err(io::Error::from)?;
        data.extend(input.vec(length.into())?);
    }
    Ok(data)
}

fn damaged() -> Error {
    Error::invalid("the GIF is damaged")
}
