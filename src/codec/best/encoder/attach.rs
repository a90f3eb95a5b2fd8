//! Makes one glyph of the marks that make one letter, which saves their placements.

use super::glyph::{Glyph, gap};
use super::tuning::{SPECK_REACH, STACKED_GAP, STACKED_OVERLAP};
use crate::codec::best::plane::Plane;

/// Adds to a glyph the specks in and just around its box, and takes them out of `specks`.
pub(super) fn take_specks(glyph: &mut Glyph, specks: &mut Plane) {
    let grown = |span: std::ops::Range<i32>| span.start - SPECK_REACH..span.end + SPECK_REACH;
    let near =
        Glyph::within(grown(glyph.columns()), grown(glyph.rows()), |x, y| specks.double_word(x, y));
    if let Some(near) = near
        && let Some(union) = glyph.union(&near)
    {
        near.shape.erase(specks, near.corner);
        *glyph = union;
    }
}

/// Joins the neighbours in a line that stand one over another: an i and its dot, a letter and
/// its accent, the strokes of a Chinese character.
pub(super) fn join_stacked(line: Vec<Glyph>) -> Vec<Glyph> {
    let mut joined: Vec<Glyph> = Vec::with_capacity(line.len());
    for glyph in line {
        if let Some(last) = joined.last_mut()
            && -100 * gap(last.columns(), glyph.columns())
                >= STACKED_OVERLAP * last.shape.width.min(glyph.shape.width)
            && 100 * gap(last.rows(), glyph.rows())
                <= STACKED_GAP * last.shape.height.max(glyph.shape.height)
            && let Some(union) = last.union(&glyph)
        {
            let mut before = std::mem::replace(last, union);
            last.parts = if before.parts.is_empty() {
                vec![before]
            } else {
                std::mem::take(&mut before.parts)
            };
            last.parts.push(glyph);
        } else {
            joined.push(glyph);
        }
    }
    joined
}
