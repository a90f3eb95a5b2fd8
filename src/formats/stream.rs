//! Where a source keeps a page's pixels, so that a recipe can try to code them again.

use super::fax;
use crate::Region;
use std::ops::Range;

/// One run of coded pixels: a strip, a tile or an image's data.
///
/// It is only a hint. A recipe is checked by running it, so a mistake here costs space, never data.
#[derive(Clone, Debug)]
pub(crate) struct Stream {
    /// Its bytes in the file, in order. Only PNG cuts a stream into several.
    pub extents: Vec<Range<u64>>,
    /// Whether each byte's lowest bit comes first, as under TIFF's FillOrder 2.
    pub is_reversed: bool,
    /// What the coded pixels are wrapped in, outermost first.
    pub wrappers: Vec<Wrapper>,
    pub coding: Coding,
    /// The part of the page that it holds. A TIFF tile may reach past the page's edges.
    pub region: Region,
    /// Whether its set bits, or black runs, are the page's paper.
    pub is_inverted: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wrapper {
    Ascii85,
    Zlib,
    PackBits,
    Lzw,
    Rc4(Key),
    /// With the initialisation vector in front.
    AesCbc(Key),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Key {
    padded: [u8; 32],
    length: u8,
}

impl Key {
    /// `None` if it is longer than any that PDF has.
    pub fn new(bytes: &[u8]) -> Option<Self> {
        let mut padded = [0; 32];
        padded.get_mut(..bytes.len())?.copy_from_slice(bytes);
        Some(Self { padded, length: bytes.len() as u8 })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.padded[..self.length.into()]
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Coding {
    /// Uncompressed rows of two pixel values.
    Rows {
        bits_per_pixel: u32,
        /// With any padding, but without a filter byte.
        row_bytes: u64,
        is_bottom_up: bool,
        /// Whether each row starts with a PNG filter type, and is filtered so.
        has_png_filters: bool,
    },
    /// Netpbm's plain form: a digit for each pixel, among blanks.
    Digits,
    Fax(fax::Coding),
    /// The arithmetic-coded data of one JBIG2 generic region, without its headers.
    Jbig2 {
        template: u8,
        adaptive_pixels: [[i8; 2]; 4],
        has_typical_prediction: bool,
    },
}

impl Stream {
    /// One that lies in a single place, in no wrapper, with its bits as the page has them.
    pub fn bare(extent: Range<u64>, coding: Coding, region: Region) -> Self {
        Self {
            extents: vec![extent],
            is_reversed: false,
            wrappers: Vec::new(),
            coding,
            region,
            is_inverted: false,
        }
    }
}

impl Coding {
    pub fn top_down_rows(bits_per_pixel: u32, row_bytes: u64) -> Self {
        Self::Rows { bits_per_pixel, row_bytes, is_bottom_up: false, has_png_filters: false }
    }
}
