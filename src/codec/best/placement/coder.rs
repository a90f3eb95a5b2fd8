//! The order of a placement's fields, and the checks on it.

use super::history::History;
use super::identity::{code_match, code_spacing};
use super::numbers::{NumberCoder, NumberModel};
use super::position::Cursor;
use super::record::{Placement, area_budget, padded_area};
use super::size::code_size_and_anchor;
use crate::codec::best::classes::{Classes, Match};
use crate::codec::best::coder::Coder;
use crate::{Error, Result};

/// Codes the placements of one tile.
pub(in crate::codec::best) struct PlacementCoder {
    tile_size: [i32; 2],
    area_left: i64,
    history: History,
    cursor: Cursor,
}

impl PlacementCoder {
    pub fn new(tile_size: [i32; 2]) -> Self {
        let area_left = area_budget(tile_size);
        Self { tile_size, area_left, history: History::default(), cursor: Cursor::default() }
    }

    /// Codes the next placement, or that there are no more. A decoder wants `None`.
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        model: &mut NumberModel,
        classes: &Classes,
        wanted: Option<&Placement>,
    ) -> Result<Option<Placement>> {
        let Self { history, cursor, .. } = self;
        let numbers = &mut NumberCoder { model, coder };
        let spacing = wanted.map(|wanted| wanted.spacing);
        let Some(spacing) = code_spacing(numbers, history, cursor.room_in_line(), spacing) else {
            return Ok(None);
        };
        history.start_glyph(spacing);

        let mut placement = Placement { spacing, ..wanted.copied().unwrap_or_default() };
        placement.matched =
            code_match(numbers, history, classes, cursor.first_baseline(), placement.matched);
        if let Match::Copy { .. } | Match::Refinement { joins: false, .. } = placement.matched {
            history.note_did_not_join();
        }
        code_size_and_anchor(numbers, classes, history.size, &mut placement)?;
        placement.corner = cursor.code_corner(numbers, history, classes, &placement);

        let Placement { size, corner, .. } = placement;
        if (0..2).any(|axis| !(0..=self.tile_size[axis] - size[axis]).contains(&corner[axis])) {
            return Err(Error::invalid("a glyph lies outside the page"));
        }
        self.area_left -= padded_area(size);
        if self.area_left < 0 {
            return Err(Error::invalid("there are too many glyphs for the page"));
        }
        Ok(Some(placement))
    }

    /// Learns from a placement whose glyph has become that `member` of `class`.
    pub fn move_past(
        &mut self,
        placement: &Placement,
        classes: &mut Classes,
        class: usize,
        member: usize,
    ) {
        self.cursor.move_past(placement, &mut classes[class], member);
        self.history.end_glyph(class, member, placement.size);
    }
}
