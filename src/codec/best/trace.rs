//! Decoding that tells where the bits went.

use super::coder::{CERTAIN, Coder, Decoder, Part};
use crate::Result;

/// The side of the squares in which bits are summed.
const CELL: u32 = 16;

/// What the parts of a page cost.
pub(crate) struct Trace {
    /// The side of a square, in pixels.
    pub(crate) cell: u32,
    /// The bits spent in each square, row by row.
    pub(crate) bits: Vec<f32>,
    pub(crate) glyphs: u32,
    /// The classes that this page's glyphs founded.
    pub(crate) classes: u32,
    /// The glyphs that repeat an earlier one exactly.
    pub(crate) copies: u32,
    /// The bits spent on which glyph stands where, on glyphs' pixels, and on all other pixels.
    pub(crate) layout_bits: f64,
    pub(crate) glyph_bits: f64,
    pub(crate) rest_bits: f64,
}

pub(super) struct Meter<'a> {
    pub decoder: Decoder<'a>,
    columns: usize,
    /// Bits not yet charged to any place.
    pending: f64,
    cells: Vec<f32>,
    parts: [f64; 3],
}

impl<'a> Meter<'a> {
    pub fn new(data: &'a [u8], width: u32, height: u32) -> Self {
        let [columns, rows] = [width, height].map(|side| side.div_ceil(CELL) as usize);
        let cells = vec![0.0; columns * rows];
        Self { decoder: Decoder::new(data), columns, pending: 0.0, cells, parts: [0.0; 3] }
    }

    pub fn finish(self, census: super::layout::Census) -> Trace {
        let super::layout::Census { glyphs, classes, copies } = census;
        let [layout_bits, glyph_bits, rest_bits] = self.parts;
        Trace {
            cell: CELL,
            bits: self.cells,
            glyphs,
            classes,
            copies,
            layout_bits,
            glyph_bits,
            rest_bits,
        }
    }
}

impl Coder for Meter<'_> {
    fn code(&mut self, bit: bool, probability: u32) -> bool {
        let bit = self.decoder.code(bit, probability);
        let chance = if bit { probability } else { CERTAIN - probability };
        self.pending -= (f64::from(chance) / f64::from(CERTAIN)).log2();
        bit
    }

    fn charge(&mut self, part: Part, x: i32, y: i32) {
        let bits = std::mem::take(&mut self.pending);
        self.parts[part as usize] += bits;
        self.cells[(y as u32 / CELL) as usize * self.columns + (x as u32 / CELL) as usize] +=
            bits as f32;
    }

    fn check(&self) -> Result<()> {
        self.decoder.check()
    }
}
