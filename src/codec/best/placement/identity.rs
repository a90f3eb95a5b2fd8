//! Codes what a glyph is: how it follows the last one, and what it matches.

use super::history::History;
use super::numbers::{Contexts, Field, NumberCoder};
use super::record::Spacing;
use crate::codec::best::classes::{Classes, Match};
use crate::codec::best::coder::Coder;

/// The spacings as they are numbered, and the end of the glyphs.
const SPACINGS: [Option<Spacing>; 4] =
    [Some(Spacing::Letter), Some(Spacing::Word), Some(Spacing::Line), None];

/// Counts do not fade, so a context that changes every so many glyphs stands for "lately": which
/// classes the present typeface uses, and whether glyphs are being copied.
const CLASS_SPELL: i32 = 64;
const COPY_SPELL: i32 = 16;

/// `room` tells how far the last glyph is from where the line above ended.
pub(super) fn code_spacing(
    numbers: &mut NumberCoder<impl Coder>,
    history: &History,
    room: i32,
    wanted: Option<Spacing>,
) -> Option<Spacing> {
    let text = &history.symbols;
    let contexts: Contexts = [&text[..1], &text[..2], text, &[room], &[history.latest_events(4)]];
    let end = SPACINGS.len() as u32 - 1;
    let value = wanted.map_or(end, |spacing| spacing as u32);
    SPACINGS[numbers.unary(Field::Spacing, contexts, end, value) as usize]
}

/// `line` is any value that changes with each line of text.
pub(super) fn code_match(
    numbers: &mut NumberCoder<impl Coder>,
    history: &History,
    classes: &Classes,
    line: i32,
    wanted: Match,
) -> Match {
    let text = &history.symbols;
    let non_joiners = [history.non_joiners()];
    let contexts: Contexts =
        [&text[..1], &text[..2], &non_joiners, &[history.latest_events(2)], &[history.size[1] / 4]];
    if classes.count() == 0 || !numbers.flag(Field::IsMatched, contexts, wanted != Match::None) {
        return Match::None;
    }

    let contexts: Contexts =
        [&text[..1], &text[..2], &text[..3], text, &[history.glyphs / CLASS_SPELL]];
    let class = numbers.index(Field::Class, contexts, classes.count(), wanted.class().unwrap_or(0));
    let id = class as i32;
    let members = classes[class].members.len();

    // A class with many uses and few members is one that gets copied.
    let contexts: Contexts = [
        &[id],
        &[members.ilog2() as i32, classes[class].uses.ilog2() as i32],
        &non_joiners,
        &[id, history.class],
        &[history.glyphs / COPY_SPELL],
    ];
    if !numbers.flag(Field::IsCopy, contexts, wanted.member().is_some()) {
        let joins = matches!(wanted, Match::Refinement { joins: true, .. });
        return Match::Refinement { class, joins: numbers.flag(Field::Joins, contexts, joins) };
    }

    // A renderer draws a letter in a few ways, by its fraction of a pixel. Across, that follows
    // from the last glyph's; down, it is the same all along a line.
    let contexts: Contexts = [
        &[id],
        &[id, history.class, history.member],
        &[id, line],
        &[id, text[0]],
        &[members as i32],
    ];
    let member = numbers.index(Field::Member, contexts, members, wanted.member().unwrap_or(0));
    Match::Copy { class, member }
}
