//! Decoding that also tells where the bits went, and which glyph stands where.

use super::arithmetic::Decoder;
use super::classes::{Match, Member};
use super::coder::{CERTAIN, Coder, Part};
use super::encoder::prototype::prototype;
use super::group::GroupCoder;
use crate::{Bitmap, Region, Result};
use std::collections::HashMap;

/// The side of the squares in which bits are summed.
const SQUARE: u32 = 16;
/// A prototype is the majority of at most this many glyphs: more would change hardly a pixel.
const MOST_VOTES: usize = 63;

/// A decoded tile, and what its parts cost.
pub(crate) struct Trace {
    pub(crate) bitmap: Bitmap,
    /// The side of a square, in pixels.
    pub(crate) square: u32,
    /// The bits spent in each square, row by row.
    pub(crate) bits: Vec<f32>,
    /// The classes placed on this tile, in the order of their first placements.
    pub(crate) classes: Vec<TracedClass>,
    /// The glyphs, in the order in which they were coded.
    pub(crate) placements: Vec<TracedPlacement>,
    /// The bits spent on placements, on glyphs' pixels, and on all other pixels.
    pub(crate) placement_bits: f64,
    pub(crate) glyph_bits: f64,
    pub(crate) rest_bits: f64,
}

pub(crate) struct TracedClass {
    /// The pixels that most of its glyphs on this tile have. Set pixels are the glyph's, even where
    /// the tile is white on black.
    pub(crate) prototype: Bitmap,

    /// Whether a glyph of this tile founded it.
    pub(crate) is_new: bool,
}

pub(crate) struct TracedPlacement {
    /// An index into [`Trace::classes`].
    pub(crate) class: usize,
    /// The glyph's box in the tile.
    pub(crate) region: Region,
    /// Whether it repeats an earlier glyph exactly.
    pub(crate) is_copy: bool,
}

impl GroupCoder {
    /// Does all that [`Self::decode`] does, and keeps accounts.
    pub(crate) fn trace(&mut self, data: &[u8], width: u32, height: u32) -> Result<Trace> {
        let [columns, rows] = [width, height].map(|side| side.div_ceil(SQUARE) as usize);
        let mut meter = Meter {
            decoder: Decoder::new(data),
            columns,
            pending: 0.0,
            squares: vec![0.0; columns * rows],
            parts: [0.0; 3],
            indices: HashMap::new(),
            classes: Vec::new(),
            placements: Vec::new(),
        };
        let bitmap = self.decode_with(&mut meter, width, height)?;
        meter.decoder.finish()?;
        let [placement_bits, glyph_bits, rest_bits] = meter.parts;
        Ok(Trace {
            bitmap,
            square: SQUARE,
            bits: meter.squares,
            classes: meter.classes.iter().map(SeenClass::traced).collect::<Result<_>>()?,
            placements: meter.placements,
            placement_bits,
            glyph_bits,
            rest_bits,
        })
    }
}

struct SeenClass {
    votes: Vec<Member>,

    is_new: bool,
}

impl SeenClass {
    fn traced(&self) -> Result<TracedClass> {
        let shape = prototype(&self.votes).shape;
        let is_ink = |x, y| shape.bits(x as i32, y as i32) & 1 != 0;
        let prototype = Bitmap::from_fn(shape.width as u32, shape.height as u32, is_ink)?;
        Ok(TracedClass { prototype, is_new: self.is_new })
    }
}

/// A decoder that adds up what each bit cost.
struct Meter<'a> {
    decoder: Decoder<'a>,
    columns: usize,
    /// Bits not yet charged to any place.
    pending: f64,
    squares: Vec<f32>,
    parts: [f64; 3],
    /// From the format's class numbers, which start again when classes are forgotten, to `classes`.
    indices: HashMap<usize, usize>,
    classes: Vec<SeenClass>,
    placements: Vec<TracedPlacement>,
}

impl Coder for Meter<'_> {
    fn code(&mut self, bit: bool, probability: u32) -> bool {
        let bit = self.decoder.code(bit, probability);
        let chance = if bit { probability } else { CERTAIN - probability };
        self.pending -= (f64::from(chance) / f64::from(CERTAIN)).log2();
        bit
    }

    fn check(&self) -> Result<()> {
        self.decoder.check()
    }

    fn charge(&mut self, part: Part, x: i32, y: i32) {
        let bits = std::mem::take(&mut self.pending);
        let [column, row] = [x, y].map(|at| (at as u32 / SQUARE) as usize);
        self.parts[part as usize] += bits;
        self.squares[row * self.columns + column] += bits as f32;
    }

    fn note_glyph(&mut self, matched: Match, corner: [i32; 2], number: usize, member: &Member) {
        let is_copy = matched.member().is_some();
        let is_new = !is_copy && !matches!(matched, Match::Refinement { joins: true, .. });
        if is_new || !self.indices.contains_key(&number) {
            self.indices.insert(number, self.classes.len());
            self.classes.push(SeenClass { votes: Vec::new(), is_new });
        }
        let class = self.indices[&number];
        let seen = &mut self.classes[class];

        if seen.votes.len() < MOST_VOTES {
            seen.votes.push(member.clone());
        }
        let [x, y] = corner.map(|at| at as u32);
        let [width, height] = member.shape.size().map(|side| side as u32);
        let region = Region { x, y, width, height };
        self.placements.push(TracedPlacement { class, region, is_copy });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trace_accounts_for_every_bit_and_glyph() {
        let is_ink = |x, y| (10..60).contains(&y) && x % 20 < 8 + x / 60 * 9;
        let page = Bitmap::from_fn(100, 70, is_ink).unwrap();
        let data = crate::codec::best::encode_alone(&page);
        let trace = GroupCoder::new().trace(&data, 100, 70).unwrap();

        assert!(trace.bitmap == page);
        let placed = trace.placements.iter().map(|at| (at.region.x, at.class, at.is_copy));
        let expected = [(0, 0, false), (20, 0, true), (40, 0, true), (60, 1, false), (80, 1, true)];
        assert_eq!(Vec::from_iter(placed), expected);
        let classes = trace.classes.iter().map(|it| (it.prototype.width(), it.is_new));
        assert_eq!(Vec::from_iter(classes), [(8, true), (17, true)]);

        assert_eq!(trace.bits.len(), 7 * 5);
        let parts = trace.placement_bits + trace.glyph_bits + trace.rest_bits;
        assert!((f64::from(trace.bits.iter().sum::<f32>()) - parts).abs() < 0.1);
        assert!((parts - 8.0 * data.len() as f64).abs() <= 8.0);
    }
}
