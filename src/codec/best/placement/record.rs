//! What a placement holds, and how many a tile may have.

use crate::codec::best::classes::Match;

/// How a glyph follows the one before.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Spacing {
    #[default]
    Letter,
    Word,
    Line,
}

#[derive(Clone, Copy, Default)]
pub(in crate::codec::best) struct Placement {
    pub spacing: Spacing,
    pub matched: Match,
    pub size: [i32; 2],
    /// Where the anchor of the matched class lies in the glyph's box, in quarter pixels.
    pub anchor: [i32; 2],
    /// The top left corner of the box in the tile.
    pub corner: [i32; 2],
}

/// Stands for the work that even the smallest glyph takes.
const AREA_PADDING: i32 = 8;
/// Boxes may overlap, but not cover the tile more often than this, which bounds a decoder's time.
const MOST_COVERINGS: i64 = 3;

/// What a glyph takes from its tile's [`area_budget`].
pub fn padded_area([width, height]: [i32; 2]) -> i64 {
    i64::from((width + AREA_PADDING) * (height + AREA_PADDING))
}

pub fn area_budget([width, height]: [i32; 2]) -> i64 {
    MOST_COVERINGS * i64::from(width) * i64::from(height)
}
