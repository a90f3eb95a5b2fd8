//! Lifts the letter-sized marks off a picture.

use super::sketch::{Sketch, Sketched};
use crate::codec::Rows;
use crate::codec::glyphs::components::{Component, ComponentFinder};
use crate::codec::guided::layer::placement::MAX_PLACEMENTS;
use crate::codec::guided::shape::{MAX_HEIGHT, MAX_WIDTH, Shape, Shapes};
use crate::codec::lanes::Lanes;
use crate::huffman::BitReader;
use std::cell::Cell;
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

/// A mark whose width and height add up to less is cheaper to code than to place.
const LEAST_SIDES: i32 = 8;
/// Smaller marks are dots and commas among letters, but a crowd of them is a halftone or dirt. So
/// each spends a credit that a letter has earned, and only so many credits can be saved up.
const LETTER_SIDES: i32 = 16;
const MOST_CREDITS: i32 = 200;
/// These bound the search's time and memory. Later marks stay on the page.
const MOST_SHAPES: usize = 1 << 16;
const MOST_ROWS: usize = 1 << 22;

thread_local! {
    static FINDER: Cell<ComponentFinder> = Cell::default();
}

/// One mark on the page.
#[derive(Clone, Copy)]
pub(super) struct Glyph {
    pub(super) corner: [i32; 2],
    pub(super) shape: u32,
}

/// Marks, and their distinct shapes.
#[derive(Default)]
pub(super) struct Glyphs {
    pub(super) list: Vec<Glyph>,
    pub(super) shapes: Shapes,
    pub(super) sketches: Vec<Sketch>,
    /// The glyphs that have each shape.
    pub(super) copies: Vec<u32>,
    by_hash: HashMap<u64, u32, BuildHasherDefault<Hashed>>,
}

/// Passes on a key that is a hash already.
#[derive(Default)]
struct Hashed(u64);

impl Hasher for Hashed {
    fn write(&mut self, _: &[u8]) {
        unreachable!("keys are 64-bit numbers");
    }
    fn write_u64(&mut self, key: u64) {
        self.0 = key;
    }
    fn finish(&self) -> u64 {
        self.0
    }
}

impl Glyphs {
    /// Marks are traced in a picture of half the height, where a pixel is ink if either of two is.
    /// That has half the runs, and seldom joins what is apart.
    #[inline(always)]
    pub(super) fn find(&mut self, v: impl Lanes, rows: Rows<'_>) {
        let (mut finder, mut credits) = (FINDER.take(), MOST_CREDITS / 4);
        let mut halved = Vec::with_capacity(rows.pairs().len() * rows.stride());
        for [upper, lower] in rows.pairs() {
            halved.extend(upper.iter().zip(lower).map(|(upper, lower)| upper | lower));
        }
        let mut words = [[0; 2]; MAX_HEIGHT / 2];
        finder.each(
            v,
            Rows { bytes: &halved, ..rows },
            MAX_HEIGHT as u32,
            #[inline(always)]
            |component| {
                let sides = (component.width + 2 * component.height - 1) as i32;
                let is_wanted = sides >= LETTER_SIDES || sides >= LEAST_SIDES && credits > 0;
                if is_wanted && let Some(words) = words.get_mut(..component.height as usize) {
                    credits = if sides >= LETTER_SIDES {
                        MOST_CREDITS.min(credits + 1)
                    } else {
                        credits - 1
                    };
                    self.add_component(&component, rows, words);
                }
            },
        );
        FINDER.set(finder);
    }

    /// Adds the pixels under a component of the halved picture, in pieces if they are too wide.
    #[inline(always)]
    fn add_component(&mut self, component: &Component<'_>, rows: Rows<'_>, words: &mut [[u64; 2]]) {
        let pieces = component.width.div_ceil(MAX_WIDTH as u32);
        let (mut right, top, stride) = (component.left, 2 * component.top as usize, rows.stride());
        for pieces_left in (1..=pieces).rev() {
            let left = right;
            right += (component.left + component.width - left) / pieces_left;
            words.fill([0; 2]);
            for run in component.runs {
                let column = |x: u32| x.max(left).min(right) - left;
                let (first, end) = (column(run.first.into()), column(u32::from(run.last) + 1));
                words[usize::from(run.y) - component.top as usize][0] |=
                    u64::MAX >> first ^ u64::MAX >> end;
            }
            let mut start = top * stride + left as usize / 8;
            for pair in &mut *words {
                let (mask, word) =
                    (pair[0], |start: usize| word_at(rows.bytes, start) << (left % 8));
                *pair = [word(start) & mask, word(start + stride) & mask];
                start += 2 * stride;
            }
            let words = words.as_flattened();
            let first = words.iter().position(|&row| row != 0).unwrap_or(0);
            let last = words.iter().rposition(|&row| row != 0).unwrap_or(0);
            let shape = Shape { width: right - left, rows: &words[first..=last] };
            self.add(shape, [left as i32, (top + first) as i32]);
        }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, shape: Shape<'_>, corner: [i32; 2]) {
        let mix = |hash: u64, row: &u64| {
            (hash.rotate_left(23) ^ row.swap_bytes()).wrapping_mul(0x9E37_79B9_7F4A_7C15)
        };
        let hash = shape.rows.iter().fold(1, mix);
        if self.list.len() == MAX_PLACEMENTS
            || self.shapes.len() == MOST_SHAPES
            || self.shapes.row_count() > MOST_ROWS
        {
            return;
        }
        let next = self.shapes.len() as u32;
        let mut index = *self.by_hash.entry(hash ^ hash >> 32).or_insert(next);
        if index == next || self.shapes.get(index as usize) != shape {
            index = next;
            self.shapes.push(shape.width, shape.rows.iter().copied());
            self.sketches.push(Sketch::of(shape));
            self.copies.push(0);
        }
        self.copies[index as usize] += 1;
        self.list.push(Glyph { corner, shape: index });
    }

    #[inline(always)]
    pub(super) fn sketched(&self, shape: usize) -> Sketched<'_> {
        Sketched { shape: self.shapes.get(shape), sketch: &self.sketches[shape] }
    }
}

/// Eight bytes, with zeros for any past the end.
#[inline(always)]
fn word_at(bytes: &[u8], start: usize) -> u64 {
    BitReader::new(bytes.get(start..).unwrap_or_default()).peek()
}
