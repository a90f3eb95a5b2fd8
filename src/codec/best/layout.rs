//! Codes a page's glyphs: which class each is of, where it stands, and then its pixels.

use super::classes::{Classes, INDEX_BITS, MAX_SIDE, Member};
use super::coder::{Coder, Part, PlacedGlyph};
use super::guide::Guide;
use super::matcher::Matcher;
use super::numbers::{Contexts, Field, NumberModel};
use super::pixels::{Job, PixelModel};
use super::stamp::Stamp;
use super::tally::hash;
use crate::{Error, Result};
use std::sync::Arc;

/// How a glyph follows the one before.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Step {
    Letter,
    Word,
    Line,
    #[default]
    End,
}

/// What a glyph takes from the classes.
#[derive(Clone, Copy, Default)]
pub(super) enum Kin {
    #[default]
    None,
    /// It is a member again, pixel for pixel.
    Copy { class: usize, member: usize },
    /// The class guides it. It then joins the class, or founds another.
    Like { class: usize, anchor: [i32; 2], joins: bool },
}

/// The encoder's choices for a glyph. A decoder passes the default, which is ignored.
#[derive(Clone, Copy, Default)]
pub(super) struct Plan<'a> {
    pub step: Step,
    pub kin: Kin,
    pub corner: [i32; 2],
    pub stamp: Option<&'a Stamp>,
}

/// What a glyph takes from a page's allowance, which bounds a decoder's work.
pub(super) fn toll(size: [i32; 2]) -> i64 {
    i64::from((size[0] + 8) * (size[1] + 8))
}

pub(super) fn allowance(width: i32, height: i32) -> i64 {
    3 * i64::from(width) * i64::from(height)
}

fn key<const N: usize>(parts: [i32; N]) -> u64 {
    parts.iter().fold(0, |key, &part| hash(key, u64::from(part as u32)))
}

/// One page's glyphs on their way through the coder.
pub(super) struct Layout<'a, C> {
    pub coder: &'a mut C,
    pub numbers: &'a mut NumberModel,
    pub pixels: &'a mut PixelModel,
    pub classes: &'a mut Classes,
    pub matcher: &'a mut Matcher,
    pub pen: Pen,
}

/// What earlier glyphs on the page say about the next.
#[derive(Default)]
pub(super) struct Pen {
    spent: i64,
    /// The latest classes, each plus two, with a one for each break between words or lines.
    text: [i32; 4],
    class: i32,
    member: i32,
    size: [i32; 2],
    /// From the last glyph's anchor to its right edge, in quarter pixels.
    tail: i32,
    right: i32,
    gaps: [i32; 2],
    /// In 16ths of a pixel.
    baseline: i32,
    rise: i32,
    strayed: bool,
    line_start: [i32; 2],
    line_step: [i32; 2],
    line_end: i32,
    history: i32,
    glyphs: u32,
}

impl<C: Coder> Layout<'_, C> {
    fn flag(&mut self, field: Field, contexts: Contexts, value: bool) -> bool {
        self.numbers.number(self.coder, field, contexts).flag(value)
    }

    /// Codes `value` as its difference from `guess`.
    fn near(&mut self, field: Field, contexts: Contexts, guess: i32, value: i32) -> i32 {
        guess + self.numbers.number(self.coder, field, contexts).signed(value - guess)
    }

    /// Codes one glyph and returns its class, or codes that there are no more.
    pub fn code(&mut self, plan: Plan) -> Result<Option<usize>> {
        let step = self.code_step(plan.step);
        if step == Step::End {
            return Ok(None);
        }
        let kin = self.code_kin(plan.kin);
        let size = plan.stamp.map_or([0; 2], |stamp| [stamp.width, stamp.height]);
        let (kin, size, anchor) = self.code_shape(kin, size)?;
        let corner = self.code_corner(step, kin, size, anchor, plan.corner);
        let canvas = &self.matcher.canvas;
        self.pen.spent += toll(size);
        let fits = |axis: usize, side| (0..=side - size[axis]).contains(&corner[axis]);
        if !fits(0, canvas.width) || !fits(1, canvas.height) {
            return Err(Error::invalid("a glyph lies outside the page"));
        }
        if self.pen.spent > allowance(canvas.width, canvas.height) {
            return Err(Error::invalid("there are too many glyphs for the page"));
        }
        self.coder.charge(Part::Layout, corner[0] + size[0] / 2, corner[1] + size[1] / 2);
        self.coder.check()?;

        let job = Job { part: Part::Glyphs, corner, size, taps: &[] };
        let truth = |x, y| plan.stamp.map_or(0, |stamp| stamp.bits(x, y));
        let (class, member) = if let Kin::Copy { class, member } = kin {
            for (x, y, bits) in self.classes.list[class].members[member].stamp.words() {
                self.matcher.canvas.set_bits(corner[0] + x, corner[1] + y, bits);
            }
            (class, member)
        } else {
            let guide = match kin {
                Kin::Like { class, .. } => Some(self.pixels.kernels.run(
                    #[inline(always)]
                    || Guide::new(class, &self.classes.list[class].members, size, anchor),
                )),
                _ => None,
            };
            let plane = self.pixels.code(self.coder, self.matcher, &job, guide, &truth)?;
            let stamp = Arc::new(Stamp::of(&plane));
            let (class, member) = match kin {
                Kin::Like { class, joins: true, .. } => (class, Member { stamp, anchor }),
                _ => (self.classes.list.len(), Member::founder(stamp)),
            };
            self.classes.add(class, member);
            (class, self.classes.list[class].members.len() - 1)
        };
        self.advance(step, class, member, corner);
        let members = &self.classes.list[class].members;
        let (member, is_copy) = (&members[member], matches!(kin, Kin::Copy { .. }));
        self.coder.note_glyph(PlacedGlyph {
            class,
            members: members.len(),
            member,
            corner,
            is_copy,
        });
        Ok(Some(class))
    }

    fn code_step(&mut self, step: Step) -> Step {
        let Pen { text: [a, b, c, d], right, line_end, history, .. } = self.pen;
        let room = ((line_end - right) >> 4).clamp(-4, 4);
        let contexts =
            [key([a]), key([a, b]), key([a, b, c, d]), key([room]), key([history & 0o7777])];
        let step = self.numbers.number(self.coder, Field::Step, contexts).choice(3, step as u32);
        if step > 0 {
            self.pen.text = [1, a, b, c];
        }
        self.pen.history = (self.pen.history & 0o77777) << 3 | step as i32;
        [Step::Letter, Step::Word, Step::Line, Step::End][step as usize]
    }

    fn code_kin(&mut self, kin: Kin) -> Kin {
        let (class, member, anchor, joins) = match kin {
            Kin::None => (None, None, [0; 2], false),
            Kin::Copy { class, member } => (Some(class), Some(member), [0; 2], false),
            Kin::Like { class, anchor, joins } => (Some(class), None, anchor, joins),
        };
        let Pen { text: [a, b, c, d], history, size, .. } = self.pen;
        let (count, marks) = (self.classes.list.len(), history & 0o444440);
        let contexts =
            [key([a]), key([a, b]), key([marks]), key([history & 0o77]), key([size[1] / 4])];
        if count == 0 || !self.flag(Field::Known, contexts, class.is_some()) {
            return Kin::None;
        }
        let contexts = [
            key([a]),
            key([a, b]),
            key([a, b, c]),
            key([a, b, c, d]),
            key([(self.pen.glyphs >> 6) as i32]),
        ];
        let mut number = self.numbers.number(self.coder, Field::Class, contexts);
        let class = number.index(INDEX_BITS, count, class.unwrap_or(0));
        let (id, count) = (class as i32, self.classes.list[class].members.len());
        let (support, uses) = (count.ilog2() as i32, self.classes.list[class].uses.ilog2() as i32);
        let last = self.pen.class;
        let contexts = [
            key([id]),
            key([support, uses]),
            key([marks]),
            key([id, last]),
            key([(self.pen.glyphs >> 4) as i32]),
        ];
        if self.flag(Field::Copy, contexts, member.is_some()) {
            let line = self.pen.line_start[1];
            let contexts = [
                key([id]),
                key([id, last, self.pen.member]),
                key([id, line]),
                key([id, a]),
                key([count as i32]),
            ];
            let mut number = self.numbers.number(self.coder, Field::Member, contexts);
            self.pen.history |= 4;
            return Kin::Copy {
                class,
                member: number.index(INDEX_BITS, count, member.unwrap_or(0)),
            };
        }
        let joins = self.flag(Field::Joins, contexts, joins);
        self.pen.history |= i32::from(!joins) << 2;
        Kin::Like { class, anchor, joins }
    }

    /// Settles the glyph's size and anchor.
    fn code_shape(&mut self, kin: Kin, mut size: [i32; 2]) -> Result<(Kin, [i32; 2], [i32; 2])> {
        let (last, fields) = (self.pen.size, [Field::Width, Field::Height]);
        let mut anchor = [0; 2];
        match kin {
            Kin::Copy { class, member } => {
                let member = &self.classes.list[class].members[member];
                return Ok((kin, member.size(), member.anchor));
            }
            Kin::None => {
                let mut other = 0;
                for axis in [1, 0] {
                    let contexts = [
                        key([-1]),
                        key([-1, last[axis]]),
                        key([-1, other]),
                        key([-1, other / 4]),
                        key([-1, last[axis] / 4]),
                    ];
                    size[axis] = self.near(fields[axis], contexts, 0, size[axis]);
                    (anchor[axis], other) = (2 * size[axis], size[axis]);
                }
            }
            Kin::Like { class, anchor: wanted, joins } => {
                let (id, joins) = (class as i32, i32::from(joins));
                let class = &self.classes.list[class];
                let (mean, lean, support) =
                    (class.size, class.lean, class.members.len().ilog2().min(3) as i32);
                let mut other = 0;
                for axis in [1, 0] {
                    let guess = (mean[axis] + 8) >> 4;
                    let contexts = [
                        key([joins]),
                        key([joins, id, guess]),
                        key([joins, mean[axis] >> 1 & 7, support]),
                        key([joins, other, mean[axis] >> 2 & 3]),
                        key([joins, guess / 4]),
                    ];
                    size[axis] = self.near(fields[axis], contexts, guess, size[axis]);
                    other = ((16 * size[axis] - mean[axis]) >> 3).clamp(-6, 6);
                    let guess = 2 * size[axis] + ((lean[axis] + 2) >> 2);
                    let contexts = [
                        key([joins, support]),
                        key([id, size[axis], guess]),
                        key([other, joins]),
                        key([other, support, guess & 3]),
                        key([id, other]),
                    ];
                    anchor[axis] = self.near(
                        [Field::AnchorX, Field::AnchorY][axis],
                        contexts,
                        guess,
                        wanted[axis],
                    );
                }
            }
        }
        if size.iter().any(|side| !(1..=MAX_SIDE).contains(side))
            || anchor.iter().any(|at| at.abs() > 8 * MAX_SIDE)
        {
            return Err(Error::invalid("a glyph has an impossible shape"));
        }
        Ok((kin, size, anchor))
    }

    fn code_corner(
        &mut self,
        step: Step,
        kin: Kin,
        size: [i32; 2],
        anchor: [i32; 2],
        corner: [i32; 2],
    ) -> [i32; 2] {
        let (id, member, drop, trust) = match kin {
            Kin::None => (-1, -1, -8 * size[1], 0),
            Kin::Copy { class, .. } | Kin::Like { class, .. } => {
                let member = if let Kin::Copy { member, .. } = kin { member as i32 } else { -1 };
                let known = &self.classes.list[class];
                (class as i32, member, known.drop, 1 + known.uses.ilog2().min(2) as i32)
            }
        };
        let Pen {
            class: last, member: last_member, tail, gaps, line_start, line_step, rise, ..
        } = self.pen;
        // Where the top would be, in 16ths of a pixel, if the glyph sat on a baseline at zero.
        let lift = drop - 4 * anchor[1] + 8;
        if step == Step::Line {
            let [x, y] = [0, 1].map(|axis| {
                [
                    key([line_step[axis]]),
                    key([id]),
                    key([line_start[axis]]),
                    key([trust]),
                    key([line_step[axis] / 8]),
                ]
            });
            let left = self.near(Field::LineX, x, line_start[0], corner[0]);
            return [left, self.near(Field::LineY, y, (line_start[1] + lift) >> 4, corner[1])];
        }
        let step = step as i32;
        let contexts = [
            key([step, gaps[step as usize]]),
            key([step, last, id, (tail + anchor[0] + 2) >> 2]),
            key([step, last, tail >> 1]),
            key([step, id, anchor[0] >> 1]),
            key([step, last, id, last_member * i32::from(member >= 0), member]),
        ];
        let left = self.near(Field::Gap, contexts, self.pen.right, corner[0]);
        self.pen.gaps[step as usize] = left - self.pen.right;
        let top = self.pen.baseline + lift;
        let contexts = [
            key([trust, top >> 1 & 7]),
            key([id, member, top >> 2 & 3]),
            key([trust, rise, top >> 3 & 1]),
            key([last, id]),
            key([trust.min(1), size[1], step]),
        ];
        let found = self.near(Field::Rise, contexts, top >> 4, corner[1]);
        self.pen.rise = (found - (top >> 4)).clamp(-4, 4);
        [left, found]
    }

    /// Moves the pen past a glyph, and lets the baseline and the class's drop correct each other.
    fn advance(&mut self, step: Step, index: usize, member: usize, corner: [i32; 2]) {
        let (pen, class) = (&mut self.pen, &mut self.classes.list[index]);
        let (size, anchor) = (class.members[member].size(), class.members[member].anchor);
        let level = 16 * corner[1] + 4 * anchor[1];
        if step == Step::Line {
            pen.baseline = level - if class.uses == 0 { -8 * size[1] } else { class.drop };
            pen.line_step =
                [corner[0] - pen.line_start[0], (pen.baseline - pen.line_start[1]) >> 4];
            (pen.line_start, pen.line_end) = ([corner[0], pen.baseline], pen.right);
            pen.strayed = true;
        }
        let error = level - pen.baseline - class.drop;
        if class.uses == 0 {
            class.drop = error.clamp(-16 * MAX_SIDE, 16 * MAX_SIDE);
        } else if error.abs() <= 40 {
            pen.baseline += error * 6 / 16;
            class.drop += error / (class.uses + 1).min(16);
            pen.strayed &= step == Step::Line;
        } else if class.uses < 3 && !pen.strayed {
            class.drop = (class.drop + error).clamp(-16 * MAX_SIDE, 16 * MAX_SIDE);
        } else {
            pen.baseline += if pen.strayed { error } else { 0 };
            pen.strayed = true;
        }
        class.uses += 1;
        let [a, b, c, _] = pen.text;
        pen.text = [index as i32 + 2, a, b, c];
        (pen.class, pen.member, pen.size) = (index as i32, member as i32, size);
        (pen.right, pen.tail) = (corner[0] + size[0], 4 * size[0] - anchor[0]);
        pen.glyphs += 1;
    }
}
