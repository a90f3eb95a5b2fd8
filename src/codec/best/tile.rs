//! The order of a tile's parts: two flags, the taps, the glyphs, and the rest.

use super::classes::{Classes, Match};
use super::coder::{Coder, Part};
use super::kernels::Kernels;
use super::pixels::{Canvas, Guide, PixelCoder, TAP_REACH, TAPS, Tap, Taps};
use super::placement::{NumberModel, Placement, PlacementCoder};
use super::plane::Plane;
use super::shape::Shape;
use crate::{Bitmap, Result};
use std::sync::Arc;

/// A tile as the encoder took it apart. A decoder passes the default, which is ignored.
#[derive(Default)]
pub(crate) struct TilePlan {
    pub(super) size: [i32; 2],
    /// Whether the glyphs and the rest are those of the tile's negative.
    pub(super) is_inverted: bool,
    pub(super) taps: Option<Taps>,
    pub(super) glyphs: Vec<(Placement, Arc<Shape>)>,
    pub(super) rest: Option<Plane>,
}

/// A tile's pixels, as coding leaves them.
pub(super) struct Coded {
    ink: Plane,
    is_inverted: bool,
}

impl Coded {
    pub fn to_bitmap(&self) -> Result<Bitmap> {
        let mut bitmap = self.ink.to_bitmap()?;
        if self.is_inverted {
            bitmap.invert();
        }
        Ok(bitmap)
    }
}

/// What encoder and decoder alike have learnt from the group's tiles so far.
#[derive(Clone)]
pub(super) struct TileCoder {
    numbers: NumberModel,
    pixels: PixelCoder,
    classes: Classes,
    kernels: Kernels,
}

impl TileCoder {
    pub fn new(priors: &[u8], kernels: Kernels) -> Self {
        Self {
            numbers: NumberModel::new(priors, kernels),
            pixels: PixelCoder::new(priors, kernels),
            classes: Classes::default(),
            kernels,
        }
    }

    /// Codes a tile in either direction.
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        plan: &TilePlan,
        size: [i32; 2],
    ) -> Result<Coded> {
        let is_inverted = coder.raw_bits(1, plan.is_inverted.into()) != 0;
        let has_taps = coder.raw_bits(1, plan.taps.is_some().into()) != 0;
        let taps = has_taps.then(|| code_taps(coder, plan.taps));

        let mut canvas = Canvas::new(size);
        let mut placements = PlacementCoder::new(size);
        let mut planned = plan.glyphs.iter();
        loop {
            if self.classes.is_full() {
                self.classes = Classes::default();
            }
            let (wanted, shape) = planned.next().map(|(wanted, shape)| (wanted, shape)).unzip();
            let Some(placement) =
                placements.code(coder, &mut self.numbers, &self.classes, wanted)?
            else {
                break;
            };
            let [x, y] = [0, 1].map(|axis| placement.corner[axis] + placement.size[axis] / 2);
            coder.charge(Part::Placements, x, y);
            coder.check()?;

            let (class, member) = self.code_glyph(coder, &mut canvas, &placement, shape)?;
            placements.move_past(&placement, &mut self.classes, class, member);
            let member = &self.classes[class].members[member];
            coder.note_glyph(placement.matched, placement.corner, class, member);
        }
        coder.charge(Part::Placements, 0, 0);

        self.pixels.code_rest(coder, &mut canvas, taps, plan.rest.as_ref())?;
        Ok(Coded { ink: canvas.ink, is_inverted })
    }

    /// Puts a glyph's pixels on the canvas. Returns its class, and which member of that it is.
    fn code_glyph(
        &mut self,
        coder: &mut impl Coder,
        canvas: &mut Canvas,
        placement: &Placement,
        shape: Option<&Arc<Shape>>,
    ) -> Result<(usize, usize)> {
        let Placement { matched, size, anchor, corner, .. } = *placement;
        let guide = match matched {
            Match::Copy { class, member } => {
                self.classes[class].members[member].shape.draw(&mut canvas.ink, corner);
                return Ok((class, member));
            }
            Match::Refinement { class, .. } => Some(self.kernels.run(
                #[inline(always)]
                |kernels| Guide::new(kernels, class, &self.classes[class].members, size, anchor),
            )),
            Match::None => None,
        };
        let truth = shape.map(|shape| shape.to_plane());
        let plane = self.pixels.code_glyph(coder, canvas, corner, size, guide, truth.as_ref())?;
        let shape = shape.cloned().unwrap_or_else(|| Arc::new(Shape::of(&plane)));
        Ok(self.classes.add(matched, shape, anchor))
    }
}

fn code_taps(coder: &mut impl Coder, wanted: Option<Taps>) -> Taps {
    const UP_BITS: u32 = TAP_REACH.ilog2();
    wanted.unwrap_or([Tap { right: 0, up: 1 }; TAPS]).map(|tap| Tap {
        right: coder.raw_bits(UP_BITS + 1, tap.right + TAP_REACH) - TAP_REACH,
        up: coder.raw_bits(UP_BITS, tap.up - 1) + 1,
    })
}
