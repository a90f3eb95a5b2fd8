//! Lifts the letter-sized marks off one band of a picture's rows. Bands are independent.

use super::seen::Seen;
use super::sketch::Sketch;
use crate::codec::Rows;
use crate::codec::glyphs::components::{Component, ComponentFinder, Traced};
use crate::codec::guided::layer::placement::MAX_PLACEMENTS;
use crate::codec::guided::shape::{MAX_HEIGHT, MAX_WIDTH, Shape, Shapes};
use crate::codec::lanes::Lanes;
use crate::huffman::BitReader;
use std::cell::Cell;
use std::ops::Range;

/// A mark whose width and height add up to less is cheaper to code than to place.
const LEAST_SIDES: i32 = 8;
/// Smaller marks are dots and commas among letters, but a crowd of them is a halftone or dirt. So
/// each spends a credit that a letter has earned, and only so many credits can be saved up.
const LETTER_SIDES: i32 = 16;
const MOST_CREDITS: i32 = 200;
/// Bounds the search's time and memory, in all bands together. Later marks stay on the page.
const MOST_ROWS: usize = 1 << 22;
/// A band of text has fewer distinct shapes.
const USUAL_SHAPES: usize = 1 << 10;

thread_local! {
    static FINDER: Cell<ComponentFinder> = Cell::default();
}

/// One mark on the page.
#[derive(Clone, Copy)]
pub(super) struct Glyph {
    pub(super) corner: [i32; 2],
    pub(super) shape: u32,
}

/// What is known of a shape besides its pixels.
pub(super) struct Facts {
    pub(super) sketch: Sketch,
    pub(super) hash: u32,
    /// The band's glyphs that have it.
    pub(super) copies: u32,
}

/// The marks that start in a band, and their distinct shapes.
#[derive(Default)]
pub(super) struct Band {
    pub(super) glyphs: Vec<Glyph>,
    pub(super) shapes: Shapes,
    pub(super) facts: Vec<Facts>,
}

impl Band {
    /// Marks are traced in a picture of half the height, where a pixel is ink if either of two is.
    /// That has half the runs, and seldom joins what is apart. `tops` must start at an even row.
    /// The band may take its share of the limits, as one of `band_count`.
    #[inline(always)]
    pub(super) fn find(v: impl Lanes, rows: Rows<'_>, tops: Range<u32>, band_count: usize) -> Self {
        let mut lifter = Lifter {
            rows,
            band: Self::default(),
            seen: Seen::new(USUAL_SHAPES),
            most_glyphs: MAX_PLACEMENTS / band_count,
            most_rows: MOST_ROWS / band_count,
        };
        let mut credits = MOST_CREDITS / 4;
        let mut words = [[0; 2]; MAX_HEIGHT / 2];
        let mut finder = FINDER.take();
        finder.each(
            v,
            Traced::halved(rows),
            tops.start / 2..tops.end.div_ceil(2),
            [MAX_HEIGHT as u32, words.len() as u32],
            #[inline(always)]
            |component| {
                let sides = (component.width + 2 * component.height - 1) as i32;
                if sides >= LETTER_SIDES {
                    credits = MOST_CREDITS.min(credits + 1);
                } else if sides >= LEAST_SIDES && credits > 0 {
                    credits -= 1;
                } else {
                    return;
                }
                lifter.add_component(&component, &mut words[..component.height as usize]);
            },
        );
        FINDER.set(finder);
        lifter.band
    }
}

struct Lifter<'a> {
    rows: Rows<'a>,
    band: Band,
    seen: Seen,
    most_glyphs: usize,
    most_rows: usize,
}

impl Lifter<'_> {
    /// Adds the pixels under a component of the halved picture, in pieces if they are too wide.
    #[inline(always)]
    fn add_component(&mut self, component: &Component<'_>, words: &mut [[u64; 2]]) {
        let pieces = component.width.div_ceil(MAX_WIDTH as u32);
        let top = 2 * component.top as usize;
        let bytes = self.rows.bytes;
        let stride = self.rows.stride();
        let mut right = component.left;
        for pieces_left in (1..=pieces).rev() {
            let left = right;
            right += (component.left + component.width - left) / pieces_left;
            words.fill([0; 2]);
            for run in component.runs {
                let column = |x: u32| x.max(left).min(right) - left;
                let first = column(run.first.into());
                let end = column(u32::from(run.last) + 1);
                words[usize::from(run.y) - component.top as usize][0] |=
                    u64::MAX >> first ^ u64::MAX >> end;
            }
            let mut start = top * stride + left as usize / 8;
            let mut hash = 0u64;
            for pair in &mut *words {
                let word = |start: usize| word_at(bytes, start) << (left % 8) & pair[0];
                *pair = [word(start), word(start + stride)];
                // A sum is the same whichever row of a pair the shape starts in.
                hash = hash.wrapping_add(mixed(pair[0])).wrapping_add(mixed(pair[1]));
                start += 2 * stride;
            }
            let words = words.as_flattened();
            let first = words.iter().position(|&row| row != 0).unwrap_or(0);
            let last = words.iter().rposition(|&row| row != 0).unwrap_or(0);
            let shape = Shape { width: right - left, rows: &words[first..=last] };
            self.add(shape, (mixed(hash) >> 32) as u32, [left as i32, (top + first) as i32]);
        }
    }

    #[inline(always)]
    fn add(&mut self, shape: Shape<'_>, hash: u32, corner: [i32; 2]) {
        let Band { glyphs, shapes, facts } = &mut self.band;
        if glyphs.len() == self.most_glyphs || shapes.row_count() > self.most_rows {
            return;
        }
        let is_same = |other: usize| facts[other].hash == hash && shapes.get(other) == shape;
        let index = self.seen.find_or_add(hash, shapes.len(), is_same);
        if index == shapes.len() {
            shapes.push(shape.width, shape.rows.iter().copied());
            facts.push(Facts { sketch: Sketch::of(shape), hash, copies: 0 });
        }
        facts[index].copies += 1;
        glyphs.push(Glyph { corner, shape: index as u32 });
    }
}

/// Spreads a row's pixels, which are in its highest bits, over the word. A blank row stays 0.
#[inline(always)]
fn mixed(row: u64) -> u64 {
    row.swap_bytes().wrapping_mul(row | 0x9E37_79B9)
}

/// Eight bytes, with zeros for any past the end.
#[inline(always)]
fn word_at(bytes: &[u8], start: usize) -> u64 {
    BitReader::new(bytes).peek_at(8 * start)
}
