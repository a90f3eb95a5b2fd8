//! Codes where a glyph stands: across, from the last glyph's right edge, and down, from a baseline.
//!
//! No baseline is ever coded. A glyph's anchor should lie its class's `anchor_depth` below it, and
//! each glyph corrects both, so that the baseline follows a skewed or curved line. Heights here are
//! in 16ths of a pixel.

use super::history::History;
use super::numbers::{Contexts, Field, NumberCoder};
use super::record::{Placement, Spacing};
use crate::codec::best::classes::{Class, Classes, MAX_SIDE, Member};
use crate::codec::best::coder::Coder;

/// Stands in contexts for no class, and for no member.
const NONE: i32 = -1;
/// The room left in a line is counted in 16s of pixels, up to this many either way.
const MAX_ROOM: i32 = 4;
/// How far the last glyph was from its predicted top is held within this many pixels.
const MAX_TOP_ERROR: i32 = 4;

/// A glyph within 2.5 pixels of its predicted height is on the baseline.
const ON_BASELINE: i32 = 40;
/// The baseline then moves by this many 16ths of the error: enough for skew, but not for noise.
const BASELINE_GAIN: i32 = 6;
/// A class's depth is the mean over about this many of its latest uses.
const DEPTH_SPAN: i32 = 16;
/// Until a class has had this many uses, a large error is blamed on its depth.
const USES_TO_TRUST: i32 = 3;
const MAX_DEPTH: i32 = 16 * MAX_SIDE;

/// The depth of the middle of a glyph that sits on the baseline: the guess for an unknown class.
fn sitting_depth(height: i32) -> i32 {
    -8 * height
}

#[derive(Default)]
pub(super) struct Cursor {
    /// The last glyph's right edge, and the quarter pixels from its anchor to there.
    right: i32,
    anchor_to_right: i32,
    /// The last gap between letters, and between words.
    gaps: [i32; 2],
    top_error: i32,
    baseline: Baseline,
    lines: TextLines,
}

/// What the lines so far say about the next.
#[derive(Default)]
struct TextLines {
    /// The left edge and the baseline at which this line started.
    start: [i32; 2],
    /// The pixels to there from the start of the line before.
    pitch: [i32; 2],
    /// The right edge of the line before.
    end: i32,
}

#[derive(Default)]
struct Baseline {
    y: i32,
    /// It rests on one glyph alone, or the last glyph was off it.
    is_doubtful: bool,
}

impl Cursor {
    pub fn room_in_line(&self) -> i32 {
        ((self.lines.end - self.right) >> 4).clamp(-MAX_ROOM, MAX_ROOM)
    }

    pub fn first_baseline(&self) -> i32 {
        self.lines.start[1]
    }

    /// Returns the corner of a placement whose other parts have been coded.
    pub fn code_corner(
        &mut self,
        numbers: &mut NumberCoder<impl Coder>,
        history: &History,
        classes: &Classes,
        placement: &Placement,
    ) -> [i32; 2] {
        let Placement { spacing, matched, size, anchor, corner: wanted } = *placement;
        let [id, member] =
            [matched.class(), matched.member()].map(|n| n.map_or(NONE, |n| n as i32));
        // `support` is how well founded the depth is, from 0 to 3.
        let (depth, support) = matched.class().map_or((sitting_depth(size[1]), 0), |class| {
            (classes[class].anchor_depth, 1 + classes[class].uses.ilog2().min(2) as i32)
        });
        // With half a pixel added for rounding.
        let baseline_to_top = depth - 4 * anchor[1] + 8;

        if spacing == Spacing::Line {
            let TextLines { start, pitch, .. } = self.lines;
            let guesses = [start[0], (start[1] + baseline_to_top) >> 4];
            return [0, 1].map(|axis| {
                let contexts: Contexts =
                    [&[pitch[axis]], &[id], &[start[axis]], &[support], &[pitch[axis] / 8]];
                numbers.near(
                    [Field::LineX, Field::LineY][axis],
                    contexts,
                    guesses[axis],
                    wanted[axis],
                )
            });
        }

        // Type sets a pair of letters with their anchors a fixed way apart, however bold the print.
        let kind = spacing as i32;
        let last = history.class;
        let last_member = if member == NONE { 0 } else { history.member };
        let contexts: Contexts = [
            &[kind, self.gaps[kind as usize]],
            &[kind, last, id, (self.anchor_to_right + anchor[0] + 2) >> 2],
            &[kind, last, self.anchor_to_right >> 1],
            &[kind, id, anchor[0] >> 1],
            &[kind, last, id, last_member, member],
        ];
        let left = numbers.near(Field::Gap, contexts, self.right, wanted[0]);
        self.gaps[kind as usize] = left - self.right;

        let exact = self.baseline.y + baseline_to_top;
        let guess = exact >> 4;
        let eighths = exact >> 1 & 7;
        let contexts: Contexts = [
            &[support, eighths],
            &[id, member, eighths / 2],
            &[support, self.top_error, eighths / 4],
            &[last, id],
            &[support.min(1), size[1], kind],
        ];
        let top = numbers.near(Field::Top, contexts, guess, wanted[1]);
        self.top_error = (top - guess).clamp(-MAX_TOP_ERROR, MAX_TOP_ERROR);
        [left, top]
    }

    /// Moves past a glyph, which has become that `member` of `class`.
    pub fn move_past(&mut self, placement: &Placement, class: &mut Class, member: usize) {
        let Placement { spacing, size, corner: [left, top], .. } = *placement;
        let Member { anchor, .. } = class.members[member];
        let anchor_y = 16 * top + 4 * anchor[1];
        if spacing == Spacing::Line {
            let depth = if class.uses == 0 { sitting_depth(size[1]) } else { class.anchor_depth };
            let y = anchor_y - depth;
            let before = self.lines.start;
            let pitch = [left - before[0], (y - before[1]) >> 4];
            self.lines = TextLines { start: [left, y], pitch, end: self.right };
            self.baseline = Baseline { y, is_doubtful: true };
        }
        self.baseline.reconcile(class, anchor_y, spacing);
        class.uses += 1;
        self.right = left + size[0];
        self.anchor_to_right = 4 * size[0] - anchor[0];
    }
}

impl Baseline {
    /// Shares the error in a glyph's predicted height between the baseline and the class's depth.
    fn reconcile(&mut self, class: &mut Class, anchor_y: i32, spacing: Spacing) {
        let error = anchor_y - self.y - class.anchor_depth;
        let blame_class = (class.anchor_depth + error).clamp(-MAX_DEPTH, MAX_DEPTH);
        if class.uses == 0 {
            class.anchor_depth = blame_class;
        } else if error.abs() <= ON_BASELINE {
            self.y += error * BASELINE_GAIN / 16;
            class.anchor_depth += error / (class.uses + 1).min(DEPTH_SPAN);
            self.is_doubtful &= spacing == Spacing::Line;
        } else if self.is_doubtful {
            self.y += error;
        } else if class.uses < USES_TO_TRUST {
            class.anchor_depth = blame_class;
        } else {
            // One glyph off the line is a superscript or a speck. Only a second moves the line.
            self.is_doubtful = true;
        }
    }
}
