//! Writing a PNG: one bit a pixel unless the colours need more, deflated in parallel bands.

use super::chunks::checksum;
use super::names::*;
use crate::base::parallel;
use crate::formats::canvas::MAX_ROW_BYTES;
use crate::formats::metadata::{self, EXIF, ICC, Space, TEXT, XMP, to_latin1};
use crate::formats::resolution;
use crate::formats::samples::gray;
use crate::formats::zlib::{self, Adler};
use crate::page::two_tone::{fits_8_bits, is_opaque};
use crate::{Attributes, Bitmap, Color, Error, Field, Page, Result};
use std::io::Write;
use std::ops::Range;

/// Raw bytes in a band. The fast coder wants them in the cache; the slow one, long to search.
const FAST_BAND_BYTES: usize = 1 << 18;
const SMALLEST_BAND_BYTES: usize = 1 << 21;
/// Bands held between writes.
const BATCH: usize = 32;

#[derive(Clone, Copy, PartialEq)]
enum RowFilter {
    None = 0,
    Up = 2,
}

/// The narrowest kind of PNG that has a page's exact colours and suits its profile.
struct PngStyle {
    color_type: u8,
    depth: u8,
    colors: [Color; 2],
}

impl PngStyle {
    fn of(attributes: &Attributes) -> Self {
        let colors = [attributes.paper, attributes.ink];
        let space = metadata::profile(attributes).map(|(_, space)| space);
        let depth = if colors.into_iter().all(fits_8_bits) { 8 } else { 16 };
        let alpha = if colors.into_iter().all(is_opaque) { 0 } else { WITH_ALPHA };
        let (color_type, depth) = match (colors, space) {
            ([Color::WHITE, Color::BLACK], None | Some(Space::Gray)) => (GRAY, 1),
            (_, Some(Space::Gray)) => (GRAY | alpha, depth),
            _ if depth == 8 => (INDEXED, 1),
            _ => (RGB | alpha, depth),
        };
        Self { color_type, depth, colors }
    }

    /// A colour's samples, in a PNG deeper than one bit.
    fn pixel(&self, color: Color) -> Vec<u8> {
        let channels = if self.color_type & RGB == 0 { 1 } else { 3 };
        let alpha = (self.color_type & WITH_ALPHA != 0).then_some(&color.0[3]);
        let bytes = |sample: &u16| sample.to_be_bytes().into_iter().take(self.depth as usize / 8);
        color.0[..channels].iter().chain(alpha).flat_map(bytes).collect()
    }

    fn row_bytes(&self, bitmap: &Bitmap) -> u64 {
        match self.depth {
            1 => bitmap.stride() as u64,
            _ => u64::from(bitmap.width()) * self.pixel(Color::BLACK).len() as u64,
        }
    }

    /// The rows as deflate takes them, each after its filter's number.
    fn scanlines(&self, bitmap: &Bitmap, rows: Range<u32>, filter: RowFilter) -> Vec<u8> {
        let mut lines = Vec::with_capacity(rows.len() * (1 + self.row_bytes(bitmap) as usize));
        let [paper, ink] = self.colors.map(|color| self.pixel(color));
        let step = |from: &[u8], to: &[u8]| -> Vec<u8> {
            from.iter().zip(to).map(|(from, to)| to.wrapping_sub(*from)).collect()
        };
        let changes = [step(&ink, &ink), step(&paper, &ink), step(&ink, &paper), step(&ink, &ink)];
        for y in rows {
            let filter = if y == 0 { RowFilter::None } else { filter };
            lines.push(filter as u8);
            let row = bitmap.row(y);
            let above = bitmap.row(y.saturating_sub(1));
            let pairs = row.iter().zip(above);
            let pixels = (0..bitmap.width()).map(|x| (x, usize::from(bitmap.get(x, y))));
            // In one-bit grey a set bit is white, so the bytes are the bitmap's inverted.
            match (self.depth, self.color_type, filter) {
                (1, GRAY, RowFilter::None) => lines.extend(row.iter().map(|byte| !byte)),
                (1, GRAY, RowFilter::Up) => lines.extend(pairs.map(|(b, up)| up.wrapping_sub(*b))),
                (1, _, RowFilter::None) => lines.extend(row),
                (1, _, RowFilter::Up) => lines.extend(pairs.map(|(b, up)| b.wrapping_sub(*up))),
                (.., RowFilter::None) => {
                    pixels.for_each(|(_, bit)| lines.extend([&paper, &ink][bit]))
                }
                (.., RowFilter::Up) => pixels.for_each(|(x, bit)| {
                    lines.extend(&changes[2 * usize::from(bitmap.get(x, y - 1)) + bit]);
                }),
            }
        }
        lines
    }

    fn background(&self, value: &[u8]) -> Option<Vec<u8>> {
        let (&[red, green, blue], []) = value.as_chunks() else {
            return None;
        };
        let [red, green, blue] = [red, green, blue].map(u16::from_be_bytes);
        let color = Color([red, green, blue, u16::MAX]);
        if self.color_type == INDEXED {
            return Some(vec![self.colors.iter().position(|c| c.0[..3] == color.0[..3])? as u8]);
        }
        if self.color_type & RGB != 0 {
            return Some(value.to_vec());
        }
        let unit = u16::MAX / (u16::MAX >> (16 - self.depth));
        (color == gray(red) && red % unit == 0).then(|| (red / unit).to_be_bytes().to_vec())
    }
}

/// Part of the zlib stream, as a whole chunk.
struct Band {
    chunk: Vec<u8>,
    adler: Adler,
}

impl Band {
    fn new(style: &PngStyle, bitmap: &Bitmap, rows: Range<u32>, smallest: bool) -> Self {
        let start: &[u8] = if rows.start == 0 { &zlib::HEADER } else { &[] };
        let attempt = |filter, deflate: fn(&[u8]) -> Vec<u8>| {
            let lines = style.scanlines(bitmap, rows.clone(), filter);
            let chunk = chunk(b"IDAT", &[start, &deflate(&lines)].concat());
            Self { chunk, adler: Adler::of(&lines) }
        };
        if !smallest {
            return attempt(RowFilter::Up, zlib::fast_blocks);
        }
        // A quicker coder is a poor guide to which filter will win.
        let thorough = |filter| attempt(filter, zlib::smallest_blocks);
        let (up, plain) =
            parallel::beside(|| thorough(RowFilter::Up), || thorough(RowFilter::None));
        if up.chunk.len() < plain.chunk.len() { up } else { plain }
    }
}

pub(in crate::formats) fn write(
    output: &mut impl Write,
    page: &Page,
    smallest: bool,
) -> Result<()> {
    let bitmap = &page.bitmap;
    let height = page.bitmap.height();
    if bitmap.width().max(height) >= 1 << 31 {
        return Err(Error::Unsupported("the page is too large for PNG; use TIFF or PBM".into()));
    }
    let style = PngStyle::of(&page.attributes);
    if style.row_bytes(bitmap) > MAX_ROW_BYTES {
        let limit = MAX_ROW_BYTES >> 20;
        return Err(Error::Limit(format!("a PNG's rows hold {limit} MiB each; use TIFF or PBM")));
    }
    output.write_all(&preamble(page, &style))?;

    let band_bytes = if smallest { SMALLEST_BAND_BYTES } else { FAST_BAND_BYTES };
    let band_rows = band_bytes.div_ceil(style.row_bytes(bitmap) as usize + 1);
    let tops: Vec<u32> = (0..height).step_by(band_rows).collect();
    let band = |top: u32| {
        Band::new(&style, bitmap, top..height.min(top.saturating_add(band_rows as u32)), smallest)
    };
    let mut adler = Adler::of(&[]);
    let mut finished = Vec::<Band>::new();
    for batch in tops.chunks(BATCH).chain([&[][..]]) {
        // This thread writes one batch while the others start on the next.
        let write_finished = || {
            finished.iter().try_for_each(|band| {
                adler = adler.followed_by(band.adler);
                output.write_all(&band.chunk)
            })
        };
        let (next, written) =
            parallel::beside(|| parallel::map(batch.to_vec(), band), write_finished);
        written?;
        finished = next;
    }
    let end = chunk(b"IDAT", &adler.trailer());
    Ok(output.write_all(&[end, chunk(b"IEND", &[])].concat())?)
}

/// Everything before the pixels.
fn preamble(Page { bitmap, attributes }: &Page, style: &PngStyle) -> Vec<u8> {
    let size = [bitmap.width(), bitmap.height()].map(u32::to_be_bytes).concat();
    let header = [&size[..], &[style.depth, style.color_type, 0, 0, 0]].concat();
    let mut bytes = [SIGNATURE, &chunk(b"IHDR", &header)].concat();
    // Colour spaces must come before the palette, and the background after it.
    let (late, early): (Vec<_>, Vec<_>) =
        attributes.metadata.iter().partition(|field| field.key == BACKGROUND);
    bytes.extend(early.iter().filter_map(|field| field_chunk(attributes, field)).flatten());
    if style.color_type == INDEXED {
        let [paper, ink] = style.colors.map(Color::to_rgba8);
        bytes.extend(chunk(b"PLTE", &[&paper[..3], &ink[..3]].concat()));
        if paper[3] & ink[3] != 255 {
            bytes.extend(chunk(b"tRNS", &[paper[3], ink[3]]));
        }
    }
    bytes.extend(late.iter().filter_map(|field| field_chunk(attributes, field)).flatten());
    if let Some(given) = attributes.resolution {
        let metric = resolution::per_meter(given);
        if let Some(axes) = metric.or(resolution::aspect(given)) {
            let axes = axes.map(u32::to_be_bytes).concat();
            bytes.extend(chunk(b"pHYs", &[&axes[..], &[metric.is_some().into()]].concat()));
        }
    }
    bytes
}

pub(in crate::formats) fn holds(attributes: &Attributes, field: &Field) -> bool {
    field_chunk(attributes, field).is_some()
}

fn field_chunk(attributes: &Attributes, Field { key, value }: &Field) -> Option<Vec<u8>> {
    if let Some(keyword) = key.strip_prefix(TEXT) {
        return text_chunk(keyword, value);
    }
    Some(match key.as_str() {
        ICC => {
            metadata::profile(attributes).filter(|(first, _)| first.value == *value)?;
            chunk(b"iCCP", &[&b"ICC profile\0\0"[..], &zlib::compress(value)].concat())
        }
        XMP => chunk(b"iTXt", &[XMP_KEYWORD, &[0; 5], value].concat()),
        EXIF => chunk(b"eXIf", value),
        BACKGROUND => chunk(b"bKGD", &PngStyle::of(attributes).background(value)?),
        _ => {
            let name = key.strip_prefix(CHUNK)?.as_bytes().try_into().ok();
            chunk(&name.filter(is_portable)?, value)
        }
    })
}

fn text_chunk(keyword: &str, value: &[u8]) -> Option<Vec<u8>> {
    const WORTH_COMPRESSING: usize = 1024;
    let keyword = to_latin1(keyword).filter(|keyword| (1..80).contains(&keyword.len()))?;
    if keyword.contains(&0) || value.contains(&0) {
        return None;
    }
    Some(match to_latin1(&metadata::text(value)) {
        Some(text) if text.len() < WORTH_COMPRESSING => chunk(b"tEXt", &[keyword, text].join(&0)),
        Some(text) => chunk(b"zTXt", &[&keyword[..], &[0; 2], &zlib::compress(&text)].concat()),
        None => chunk(b"iTXt", &[&keyword[..], &[0; 5], value].concat()),
    })
}

fn chunk(name: &[u8; 4], data: &[u8]) -> Vec<u8> {
    [&(data.len() as u32).to_be_bytes(), name, data, &checksum(name, data)].concat()
}
