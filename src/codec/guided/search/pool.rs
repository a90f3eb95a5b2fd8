//! Distinct shapes from any bands, to be sorted into classes together.

use super::band::Band;
use super::seen::Seen;
use super::sketch::Sketched;

/// Each may become a prototype. Later shapes stay on the page.
const MOST_SHAPES: usize = super::index::MOST_PROTOTYPES;

#[derive(Clone, Copy)]
pub(super) struct Pooled<'a> {
    pub(super) glyph: Sketched<'a>,
    /// The glyphs that have this shape.
    pub(super) copies: u32,
    hash: u32,
}

pub(super) struct Pool<'a> {
    pub(super) shapes: Vec<Pooled<'a>>,
    seen: Seen,
}

impl<'a> Pool<'a> {
    pub(super) fn new(expected_shapes: usize) -> Self {
        let shapes = expected_shapes.min(MOST_SHAPES);
        Self { shapes: Vec::with_capacity(shapes), seen: Seen::new(shapes) }
    }

    /// Takes in one of a band's shapes, if there is room, and gives its number here.
    pub(super) fn add(&mut self, band: &'a Band, shape: usize) -> Option<usize> {
        if self.shapes.len() == MOST_SHAPES {
            return None;
        }
        let facts = &band.facts[shape];
        let glyph = Sketched { shape: band.shapes.get(shape), sketch: &facts.sketch };
        let is_same = |other: usize| {
            self.shapes[other].hash == facts.hash && self.shapes[other].glyph.shape == glyph.shape
        };
        let number = self.seen.find_or_add(facts.hash, self.shapes.len(), is_same);
        if number == self.shapes.len() {
            self.shapes.push(Pooled { glyph, copies: 0, hash: facts.hash });
        }
        self.shapes[number].copies += facts.copies;
        Some(number)
    }
}
