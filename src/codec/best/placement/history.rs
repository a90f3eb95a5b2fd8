//! The tile's latest glyphs, as contexts for the next.

use super::record::Spacing;

/// In `symbols`, 0 is the start of the tile, this a break between words or lines, and classes follow.
const BREAK_SYMBOL: i32 = 1;
const FIRST_CLASS_SYMBOL: i32 = 2;

/// `events` has an octal digit for each glyph: its spacing, plus `DID_NOT_JOIN`.
const EVENT_BITS: u32 = 3;
const EVENTS_KEPT: u32 = 6;
/// The glyph matched a class but did not become a new member: it was a copy, or founded another.
const DID_NOT_JOIN: i32 = 4;

#[derive(Default)]
pub(super) struct History {
    /// The latest first.
    pub symbols: [i32; 4],
    events: i32,
    pub glyphs: i32,
    /// Of the last glyph.
    pub class: i32,
    pub member: i32,
    pub size: [i32; 2],
}

impl History {
    fn push_symbol(&mut self, symbol: i32) {
        self.symbols.rotate_right(1);
        self.symbols[0] = symbol;
    }

    pub fn start_glyph(&mut self, spacing: Spacing) {
        if spacing != Spacing::Letter {
            self.push_symbol(BREAK_SYMBOL);
        }
        self.events = self.latest_events(EVENTS_KEPT - 1) << EVENT_BITS | spacing as i32;
    }

    pub fn note_did_not_join(&mut self) {
        self.events |= DID_NOT_JOIN;
    }

    pub fn end_glyph(&mut self, class: usize, member: usize, size: [i32; 2]) {
        self.push_symbol(FIRST_CLASS_SYMBOL + class as i32);
        self.class = class as i32;
        self.member = member as i32;
        self.size = size;
        self.glyphs += 1;
    }

    pub fn latest_events(&self, count: u32) -> i32 {
        self.events & ((1 << (EVENT_BITS * count)) - 1)
    }

    /// Which of the five glyphs before this one did not join. On a born-digital page all are
    /// copies, and in a new typeface many found classes.
    pub fn non_joiners(&self) -> i32 {
        const EACH_EARLIER_GLYPH: i32 = 0o111110;
        self.events & (EACH_EARLIER_GLYPH * DID_NOT_JOIN)
    }
}
