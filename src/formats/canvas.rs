//! Collects a page's pixels, in any order, as one bit each for as long as two colours suffice.

use super::metadata::Notes;
use super::options::ReadOptions;
use super::samples::{ColorModel, SampleLayout};
use super::source_page::SourcePage;
use super::stream::Stream;
use super::threshold::Threshold;
use crate::base::memory::zeroed;
use crate::page::bitmap::last_byte_mask;
use crate::page::two_tone::{Sorter, canonical_page};
use crate::{Bitmap, Color, Error, Page, Region, Result};

/// Of pixels deeper than one bit, and of any PNG that is written. Several rows are held at once, at
/// up to 512 times the size of the page's own.
pub(super) const MAX_ROW_BYTES: u64 = 1 << 24;

/// Some pixels of a row: `count` of them, at every `step`th column from `x`.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub x: u32,
    pub y: u32,
    pub step: u32,
    pub count: u32,
}

impl Span {
    pub fn row(y: u32, width: u32) -> Self {
        Self { x: 0, y, step: 1, count: width }
    }
}

pub(super) struct Canvas {
    /// Where the pixels came from. Set bits are taken to be those that are put.
    pub streams: Vec<Stream>,
    /// Parts that the source has no pixels for, which become paper.
    pub missing: Vec<Region>,
    layout: SampleLayout,
    /// The source has one bit a pixel.
    is_packed: bool,
    threshold: Option<Threshold>,
    bitmap: Bitmap,
    sorter: Sorter,
    /// For each palette index the first one with its colour, if any colour is there twice.
    first_index: Option<[u8; 256]>,
    /// A byte a pixel, from the time that a third colour is met.
    grays: Option<Vec<u8>>,
    /// The grey level of each value, if pixels are single bytes.
    gray_table: Vec<Option<u8>>,
    spread: Vec<u8>,
    bits: Vec<u8>,
}

/// Refuses sizes that are empty or past the limits.
pub(super) fn check_size(width: u32, height: u32, options: ReadOptions) -> Result<()> {
    if width == 0 || height == 0 {
        return Err(Error::invalid(format!("an image of {width}x{height} pixels is empty")));
    }
    options.limits.check_size(width, height)
}

pub(super) fn animated(format: &str) -> Error {
    Error::Unsupported(format!("the {format} is animated; save its frames as separate images"))
}

impl Canvas {
    pub fn new(
        width: u32,
        height: u32,
        layout: SampleLayout,
        options: ReadOptions,
    ) -> Result<Self> {
        check_size(width, height, options)?;
        let mut first_index = None;
        if let (ColorModel::Palette(colors), 1) = (&layout.model, layout.pixel_bytes()) {
            let first = |i| colors.iter().position(|c| Some(c) == colors.get(i)).unwrap_or(i) as u8;
            first_index = (layout.depth > 1).then(|| std::array::from_fn(first));
        }
        let is_spread = !layout.depth.is_multiple_of(8) || first_index.is_some();
        let is_packed = layout.bit_colors().is_some();
        if !is_packed && u64::from(width) * layout.pixel_bytes() as u64 > MAX_ROW_BYTES {
            let limit = MAX_ROW_BYTES >> 20;
            return Err(Error::Limit(format!("the rows are past the limit of {limit} MiB each")));
        }
        let spread_bytes = if is_spread && !is_packed { width } else { 0 };
        Ok(Self {
            streams: Vec::new(),
            missing: Vec::new(),
            is_packed,
            threshold: options.threshold,
            bitmap: Bitmap::new(width, height)?,
            sorter: Sorter::new(layout.pixel_bytes()),
            first_index,
            grays: None,
            gray_table: Vec::new(),
            spread: zeroed(u64::from(spread_bytes) * layout.pixel_bytes() as u64)?,
            bits: zeroed(width.div_ceil(8).into())?,
            layout,
        })
    }

    /// A canvas with all its rows put already.
    pub fn from_rows(
        width: u32,
        height: u32,
        layout: SampleLayout,
        rows: &[u8],
        options: ReadOptions,
    ) -> Result<Self> {
        let row_bytes = layout.row_bytes(width) as usize;
        let mut canvas = Self::new(width, height, layout, options)?;
        for (y, row) in (0..height).zip(rows.chunks_exact(row_bytes)) {
            canvas.put(Span::row(y, width), row)?;
        }
        Ok(canvas)
    }

    pub fn region(&self) -> Region {
        Region { x: 0, y: 0, width: self.bitmap.width(), height: self.bitmap.height() }
    }

    /// The rows themselves, to decode into, if the source has one bit a pixel.
    pub fn packed_rows(&mut self) -> Option<&mut [u8]> {
        self.is_packed.then(|| self.bitmap.bytes_mut())
    }

    /// Takes pixels as the layout describes them. No pixel may be put twice.
    pub fn put(&mut self, span: Span, pixels: &[u8]) -> Result<()> {
        if self.is_packed {
            place_bits(&mut self.bitmap, span, pixels);
            return Ok(());
        }
        let length = span.count as usize * self.layout.pixel_bytes();
        let mut spread = std::mem::take(&mut self.spread);
        if !spread.is_empty() {
            match self.layout.depth {
                8 => spread[..length].copy_from_slice(&pixels[..length]),
                _ => self.layout.spread(pixels, &mut spread[..length]),
            }
            if let Some(first_index) = &self.first_index {
                spread[..length].iter_mut().for_each(|i| *i = first_index[usize::from(*i)]);
            }
        }
        let pixels = if spread.is_empty() { &pixels[..length] } else { &spread[..length] };
        if self.grays.is_none() && self.sorter.sort(pixels, &mut self.bits) {
            place_bits(&mut self.bitmap, span, &self.bits);
        } else {
            self.place_grays(span, pixels)?;
        }
        self.spread = spread;
        Ok(())
    }

    /// As [`Self::put`]. But if `reads_on`, a third colour only goes into `refusal`, and later pixels
    /// are ignored.
    pub fn put_or_defer(
        &mut self,
        span: Span,
        pixels: &[u8],
        reads_on: bool,
        refusal: &mut Option<Error>,
    ) -> Result<()> {
        if refusal.is_none() {
            match self.put(span, pixels) {
                Err(error @ Error::Unsupported(_)) if reads_on => *refusal = Some(error),
                other => other?,
            }
        }
        Ok(())
    }

    fn place_grays(&mut self, span: Span, pixels: &[u8]) -> Result<()> {
        let mut grays = match self.grays.take() {
            Some(grays) => grays,
            None => self.start_grays(span.y)?,
        };
        let start = span.y as usize * self.bitmap.width() as usize + span.x as usize;
        if span.step == 1 && self.layout.is_gray_level() {
            grays[start..][..pixels.len()].copy_from_slice(pixels);
        } else {
            let targets = grays[start..].iter_mut().step_by(span.step as usize);
            for (pixel, gray) in pixels.chunks_exact(self.layout.pixel_bytes()).zip(targets) {
                *gray = match self.gray_table.get(usize::from(pixel[0])) {
                    Some(&Some(level)) => level,
                    _ => self.layout.gray_level(pixel)?,
                };
            }
        }
        self.grays = Some(grays);
        Ok(())
    }

    /// The pixels so far as grey levels, if the user allows it.
    fn start_grays(&mut self, row: u32) -> Result<Vec<u8>> {
        if self.threshold.is_none() {
            return Err(Error::Unsupported(format!(
                "the image has more than two colours (a third is in row {row}); \
                 --threshold converts it to black and white"
            )));
        }
        if self.layout.pixel_bytes() == 1 {
            self.gray_table = (0..=255).map(|v| self.layout.gray_level(&[v]).ok()).collect();
        }
        let values = self.sorter.values();
        let levels = [self.layout.gray_level(&values[0])?, self.layout.gray_level(&values[1])?];
        let width = self.bitmap.width();
        let height = self.bitmap.height();
        let mut grays = zeroed(u64::from(width) * u64::from(height))?;
        for (y, row) in (0..).zip(grays.chunks_exact_mut(width as usize)) {
            for (group, byte) in row.chunks_mut(8).zip(self.bitmap.row(y)) {
                for (i, gray) in group.iter_mut().enumerate() {
                    *gray = levels[usize::from(byte >> (7 - i) & 1)];
                }
            }
        }
        Ok(grays)
    }

    pub fn finish(mut self, mut notes: Notes) -> Result<SourcePage> {
        if let (Some(grays), Some(threshold)) = (&self.grays, self.threshold) {
            threshold.apply(grays, &mut self.bitmap);
            clear(&mut self.bitmap, &self.missing);
            return Ok(SourcePage { thresholded: true, ..notes.attach(Page::new(self.bitmap)) });
        }
        self.bitmap.clear_padding();
        let mut colors = self.layout.bit_colors().unwrap_or([Color::WHITE; 2]);
        for (i, value) in self.sorter.values().iter().enumerate() {
            let (color, exact) = self.layout.color(value)?;
            if i == 1 && color == colors[0] && !exact && self.threshold.is_none() {
                return Err(Error::Unsupported(
                    "the image's two colours are the same in 16-bit RGBA; \
                     --threshold converts it all the same"
                        .into(),
                ));
            }
            if !exact {
                notes.skip("the exact samples of its colours, which are kept as 16-bit RGBA");
            }
            colors[i..].fill(color);
        }
        let mut page = canonical_page(self.bitmap, colors);
        clear(&mut page.bitmap, &self.missing);
        let paper = page.attributes.paper;
        let ink = page.attributes.ink;
        if self.is_packed && colors[0] != colors[1] && (colors[0] == ink || colors[1] == paper) {
            self.streams.iter_mut().for_each(|stream| stream.is_inverted ^= true);
        }
        Ok(SourcePage { streams: self.streams, ..notes.attach(page) })
    }
}

fn clear(bitmap: &mut Bitmap, regions: &[Region]) {
    for &Region { x, y, width, height } in regions {
        for y in y..y + height {
            if width == bitmap.width() {
                bitmap.row_mut(y).fill(0);
            } else {
                (x..x + width).for_each(|x| bitmap.set(x, y, false));
            }
        }
    }
}

fn place_bits(bitmap: &mut Bitmap, span: Span, bits: &[u8]) {
    let row = bitmap.row_mut(span.y);
    let bits = &bits[..span.count.div_ceil(8) as usize];
    if span.step == 1 && span.x.is_multiple_of(8) {
        let target = &mut row[span.x as usize / 8..][..bits.len()];
        let last = bits.len() - 1;
        target[..last].copy_from_slice(&bits[..last]);
        target[last] |= bits[last] & last_byte_mask(span.count);
        return;
    }
    for i in 0..span.count as usize {
        let x = span.x as usize + i * span.step as usize;
        row[x / 8] |= (bits[i / 8] >> (7 - i % 8) & 1) << (7 - x % 8);
    }
}
