//! What coding a glyph is expected to cost. The figures were tuned on scans, and change little.

use super::sketch::Sketch;

/// Costs are in 16ths of a bit.
pub(super) const BIT: i32 = 16;

/// For each side of a pixel on the outline, without a guide and with one; and for a wrong pixel.
const OUTLINE: i32 = 17;
const GUIDED_OUTLINE: i32 = 6;
const WRONG_PIXEL: i32 = 22;
/// In bits: saying where unguided ink starts, a placement, and a prototype's size and number.
const START_BITS: i32 = 16;
const PLACEMENT_BITS: i32 = 18;
const PROTOTYPE_BITS: i32 = 20;

pub(super) fn unguided(sketch: &Sketch) -> i32 {
    OUTLINE * sketch.outline + BIT * START_BITS
}

pub(super) fn guided(sketch: &Sketch, wrong: i32) -> i32 {
    if wrong == 0 { 0 } else { GUIDED_OUTLINE * sketch.outline + WRONG_PIXEL * wrong }
}

pub(super) fn placed(sketch: &Sketch, wrong: i32) -> i32 {
    guided(sketch, wrong) + BIT * PLACEMENT_BITS
}

pub(super) fn prototype(sketch: &Sketch) -> i32 {
    OUTLINE * sketch.outline + BIT * PROTOTYPE_BITS
}
