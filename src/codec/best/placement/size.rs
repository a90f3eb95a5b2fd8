//! Codes a glyph's size and anchor: the height first, since it tells of the width.

use super::numbers::{Contexts, Field, NumberCoder};
use super::record::Placement;
use crate::codec::best::classes::{Classes, MAX_SIDE, Match, centre};
use crate::codec::best::coder::Coder;
use crate::{Error, Result};

const HEIGHT_THEN_WIDTH: [usize; 2] = [1, 0];
const SIZE_FIELDS: [Field; 2] = [Field::Width, Field::Height];
const ANCHOR_FIELDS: [Field; 2] = [Field::AnchorX, Field::AnchorY];

/// Keeps the contexts of glyphs without a class apart from the others', which start with 0 or 1.
const UNMATCHED: i32 = -1;
/// Twice the longest side, in quarter pixels. It keeps sums of anchors far from overflowing.
const MAX_ANCHOR: i32 = 8 * MAX_SIDE;
/// How much larger than its class's mean a glyph is, in half pixels, is held within this.
const MAX_EXCESS: i32 = 6;

/// Settles the size and anchor of a placement whose match has been coded.
pub(super) fn code_size_and_anchor(
    numbers: &mut NumberCoder<impl Coder>,
    classes: &Classes,
    last_size: [i32; 2],
    placement: &mut Placement,
) -> Result<()> {
    let Placement { matched, size, anchor, .. } = placement;
    match *matched {
        Match::Copy { class, member } => {
            let member = &classes[class].members[member];
            *size = member.shape.size();
            *anchor = member.anchor;
        }
        Match::None => {
            let mut height = 0;
            for axis in HEIGHT_THEN_WIDTH {
                let contexts: Contexts = [
                    &[UNMATCHED],
                    &[UNMATCHED, last_size[axis]],
                    &[UNMATCHED, height],
                    &[UNMATCHED, height / 4],
                    &[UNMATCHED, last_size[axis] / 4],
                ];
                size[axis] = numbers.near(SIZE_FIELDS[axis], contexts, 0, size[axis]);
                height = size[1];
            }
            *anchor = centre(*size);
        }
        Match::Refinement { class, joins } => {
            let id = class as i32;
            let joins = i32::from(joins);
            let class = &classes[class];
            // How well founded the class's means are.
            let support = class.members.len().ilog2().min(3) as i32;
            // A glyph that is bolder than its class is so on both axes, and its anchor moves too.
            let mut excess = 0;
            for axis in HEIGHT_THEN_WIDTH {
                // The fraction that rounding drops tells which way the guess is likely to be wrong.
                let mean = class.mean_size[axis];
                let guess = (mean + 8) >> 4;
                let eighths = mean >> 1 & 7;
                let quarters = mean >> 2 & 3;
                let contexts: Contexts = [
                    &[joins],
                    &[joins, id, guess],
                    &[joins, eighths, support],
                    &[joins, excess, quarters],
                    &[joins, guess / 4],
                ];
                size[axis] = numbers.near(SIZE_FIELDS[axis], contexts, guess, size[axis]);
                excess = ((16 * size[axis] - mean) >> 3).clamp(-MAX_EXCESS, MAX_EXCESS);

                let guess = class.usual_anchor(*size)[axis];
                let contexts: Contexts = [
                    &[joins, support],
                    &[id, size[axis], guess],
                    &[excess, joins],
                    &[excess, support, guess & 3],
                    &[id, excess],
                ];
                anchor[axis] = numbers.near(ANCHOR_FIELDS[axis], contexts, guess, anchor[axis]);
            }
        }
    }
    if size.iter().any(|side| !(1..=MAX_SIDE).contains(side))
        || anchor.iter().any(|at| at.abs() > MAX_ANCHOR)
    {
        return Err(Error::invalid("a glyph has an impossible shape"));
    }
    Ok(())
}
