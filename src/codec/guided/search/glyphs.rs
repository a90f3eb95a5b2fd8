//! Lifts the letter-sized marks off a picture.

use super::sketch::{Sketch, Sketched};
use crate::codec::Rows;
use crate::codec::glyphs::components::{Component, ComponentFinder};
use crate::codec::guided::layer::placement::MAX_PLACEMENTS;
use crate::codec::guided::shape::{MAX_HEIGHT, MAX_WIDTH, Shape, Shapes};
use crate::codec::lanes::Lanes;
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
    #[inline(always)]
    pub(super) fn find(&mut self, v: impl Lanes, rows: Rows<'_>) {
        let (mut finder, mut words, mut credits) =
            (FINDER.take(), [0; MAX_HEIGHT], MOST_CREDITS / 4);
        finder.each(
            v,
            rows,
            MAX_HEIGHT as u32,
            #[inline(always)]
            |component| {
                let sides = (component.width + component.height) as i32;
                if sides >= LETTER_SIDES || sides >= LEAST_SIDES && credits > 0 {
                    credits = if sides >= LETTER_SIDES {
                        (credits + 1).min(MOST_CREDITS)
                    } else {
                        credits - 1
                    };
                    self.add_component(&component, &mut words[..component.height as usize]);
                }
            },
        );
        FINDER.set(finder);
    }

    #[inline(always)]
    fn add_component(&mut self, component: &Component<'_>, words: &mut [u64]) {
        let pieces = component.width.div_ceil(MAX_WIDTH as u32);
        if pieces == 1 {
            let (left, top) = (component.left, component.top);
            words.fill(0);
            for run in component.runs {
                let (first, last) = (u32::from(run.first) - left, u32::from(run.last) - left);
                words[usize::from(run.y) - top as usize] |= columns(first, last + 1);
            }
            return self
                .add(Shape { width: component.width, rows: words }, [left as i32, top as i32]);
        }
        for piece in 0..pieces {
            let [left, right] =
                [piece, piece + 1].map(|piece| component.left + piece * component.width / pieces);
            words.fill(0);
            for run in component.runs {
                let [first, end] = [u32::from(run.first), u32::from(run.last) + 1]
                    .map(|x| x.clamp(left, right) - left);
                words[usize::from(run.y) - component.top as usize] |= columns(first, end);
            }
            let top = words.iter().position(|&row| row != 0).unwrap_or(0);
            let bottom = words.iter().rposition(|&row| row != 0).unwrap_or(0);
            let shape = Shape { width: right - left, rows: &words[top..=bottom] };
            self.add(shape, [left as i32, (component.top + top as u32) as i32]);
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

/// A row with ink from column `first` to the one before `end`.
#[inline(always)]
fn columns(first: u32, end: u32) -> u64 {
    u64::MAX >> first ^ u64::MAX >> end
}
