//! Turning pixels of two colours, however they were stored, into one canonical page.

use crate::page::bitmap::last_byte_mask;
use crate::{Bitmap, Color, Page};

/// How light a colour looks on white paper, by the weights of Rec. 601.
pub(crate) fn lightness(Color([red, green, blue, alpha]): Color) -> u16 {
    let luma = (299 * u32::from(red) + 587 * u32::from(green) + 114 * u32::from(blue)) / 1000;
    u16::MAX - ((0xFFFF - luma) * u32::from(alpha) / 0xFFFF) as u16
}

pub(crate) fn is_gray(Color([red, green, blue, _]): Color) -> bool {
    red == green && green == blue
}

pub(crate) fn is_opaque(color: Color) -> bool {
    color.0[3] == u16::MAX
}

pub(crate) fn fits_8_bits(color: Color) -> bool {
    Color::from_rgba8(color.to_rgba8()) == color
}

/// Whether `a` rather than `b` is the ink: the darker, then the more opaque.
pub(crate) fn is_darker(a: Color, b: Color) -> bool {
    let rank = |color: Color| (lightness(color), !color.0[3], color.0);
    rank(a) < rank(b)
}

/// Whether every pixel has the given bit.
fn is_filled_with(bitmap: &Bitmap, fill: u8) -> bool {
    let last = fill & last_byte_mask(bitmap.width());
    bitmap.as_bytes().chunks_exact(bitmap.stride()).all(|row| {
        row[row.len() - 1] == last && row[..row.len() - 1].iter().all(|&byte| byte == fill)
    })
}

/// The page whose clear and set bits have these colours. Ink is the darker one, and a colour that
/// no pixel has is forgotten, so that one picture gives one page whatever it was read from.
pub(crate) fn canonical_page(mut bitmap: Bitmap, [mut paper, mut ink]: [Color; 2]) -> Page {
    if [paper, ink] != [Color::WHITE, Color::BLACK] {
        if paper == ink {
            bitmap.bytes_mut().fill(0);
        }
        let opposite = |color| if lightness(color) < 0x8000 { Color::WHITE } else { Color::BLACK };
        if is_filled_with(&bitmap, 0) {
            ink = opposite(paper);
        } else if is_filled_with(&bitmap, 0xFF) {
            paper = opposite(ink);
        }
        if is_darker(paper, ink) {
            bitmap.invert();
            (paper, ink) = (ink, paper);
        }
    }
    let mut page = Page::new(bitmap);
    page.attributes.paper = paper;
    page.attributes.ink = ink;
    page
}

/// Sorts pixels of whole bytes into the first value met (a clear bit) and the second (a set bit).
pub(crate) struct Sorter {
    pixel_bytes: usize,
    values: Vec<Vec<u8>>,
}

impl Sorter {
    pub(crate) fn new(pixel_bytes: usize) -> Self {
        Self { pixel_bytes, values: Vec::new() }
    }

    /// The values met so far: two at most.
    pub(crate) fn values(&self) -> &[Vec<u8>] {
        &self.values
    }

    /// Packs one or more pixels into `bits`. False if a third value is among them.
    pub(crate) fn sort(&mut self, pixels: &[u8], bits: &mut [u8]) -> bool {
        if self.values.is_empty() {
            self.values.push(pixels[..self.pixel_bytes].to_vec());
        }
        if self.pack(pixels, bits) {
            return true;
        }
        if self.values.len() == 2 {
            return false;
        }
        let second = pixels.chunks_exact(self.pixel_bytes).find(|&pixel| pixel != self.values[0]);
        self.values.extend(second.map(<[u8]>::to_vec));
        self.pack(pixels, bits)
    }

    fn pack(&self, pixels: &[u8], bits: &mut [u8]) -> bool {
        let first = &self.values[0];
        let second = &self.values[self.values.len() - 1];
        // A constant size turns each comparison into a single instruction.
        match self.pixel_bytes {
            1 => pack(1, pixels, first, second, bits),
            2 => pack(2, pixels, first, second, bits),
            3 => pack(3, pixels, first, second, bits),
            4 => pack(4, pixels, first, second, bits),
            size => pack(size, pixels, first, second, bits),
        }
    }
}

#[inline(always)]
fn pack(size: usize, pixels: &[u8], first: &[u8], second: &[u8], bits: &mut [u8]) -> bool {
    let first = &first[..size];
    let second = &second[..size];
    let blank = first.repeat(8);
    let mut known = true;
    for (group, byte) in pixels.chunks(8 * size).zip(bits) {
        *byte = 0;
        if group == &blank[..8 * size] {
            continue;
        }
        for (i, pixel) in group.chunks_exact(size).enumerate() {
            *byte |= u8::from(pixel != first) << (7 - i);
            known &= (pixel == first) | (pixel == second);
        }
    }
    known
}
