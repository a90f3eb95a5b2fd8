//! Where predictions go. Everything that predicts is written once, against [`Coder`]: it passes the
//! true bit, which a decoder does not have and ignores, and goes on with the bit that comes back.

use super::classes::{Match, Member};
use crate::Result;

/// Probabilities are the chance of a one, from 1 to 65,535 out of this.
pub(super) const CERTAIN: u32 = 1 << 16;

/// What the bits being coded describe.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Placements,
    Glyphs,
    Rest,
}

pub(super) trait Coder {
    /// Writes `bit`, or ignores it and reads one. Returns the bit.
    fn code(&mut self, bit: bool, probability: u32) -> bool;

    /// Codes a number in `count` bits at even odds, from the top.
    fn raw_bits(&mut self, count: u32, value: i32) -> i32 {
        let places = (0..count).rev();
        places.fold(0, |sum, place| {
            2 * sum + i32::from(self.code(value >> place & 1 != 0, CERTAIN / 2))
        })
    }

    /// Fails once a decoder has run out of data.
    fn check(&self) -> Result<()> {
        Ok(())
    }

    /// For a trace: the bits since the last call were spent on `part`, at this place in the tile.
    fn charge(&mut self, _part: Part, _x: i32, _y: i32) {}

    /// For a trace: a glyph has been coded, and is that member of that class.
    fn note_glyph(&mut self, _matched: Match, _corner: [i32; 2], _class: usize, _member: &Member) {}

    /// For the learner: returns true if it takes a network's input and the true bit as a sample,
    /// in place of coding it. Networks are numbered in the order of the priors.
    fn intercept(&mut self, _network: usize, _input: &[u8], _bit: bool) -> bool {
        false
    }
}
