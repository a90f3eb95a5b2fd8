//! Finds the *marks* of a tile: connected ink of about the size of a letter.

use super::attach::take_specks;
use super::glyph::Glyph;
use super::tuning::{HALFTONE_SPECKS, LEAST_INK, MOST_MARKS, MOST_RUNS, SPECK_SIDE, SPECK_SQUARE};
use crate::Bitmap;
use crate::codec::Rows;
use crate::codec::best::classes::MAX_SIDE;
use crate::codec::best::placement::{area_budget, padded_area};
use crate::codec::best::plane::Plane;
use crate::codec::best::shape::Shape;
use crate::codec::glyphs::components::{Component, ComponentFinder, Run, Traced};
use crate::codec::lanes::{Lanes, with_lanes};
use std::sync::Arc;

/// A component, until it is known to be wanted.
struct Mark {
    corner: [i32; 2],
    size: [i32; 2],
    /// Where its runs are among those of all marks.
    runs: std::ops::Range<usize>,
}

/// Leaves out lone specks, the dots of halftones, and what the tile's area budget has no room for.
pub(super) fn marks(bitmap: &Bitmap) -> Vec<Glyph> {
    let tile_size = [bitmap.width() as i32, bitmap.height() as i32];
    let mut marks = Vec::new();
    let mut runs = Vec::new();
    let mut counts = SpeckCounts::new(tile_size);
    let mut specks = Plane::new(tile_size[0], tile_size[1]);
    let mut visit = |component: Component<'_>| {
        let mark = Mark {
            corner: [component.left as i32, component.top as i32],
            size: [component.width as i32, component.height as i32],
            runs: runs.len()..runs.len() + component.runs.len(),
        };
        counts.add(&mark);
        let length = |run: &Run| u32::from(run.last - run.first) + 1;
        if component.runs.iter().map(length).sum::<u32>() < LEAST_INK {
            for run in component.runs {
                specks.add_ink(
                    run.first.into(),
                    run.y.into(),
                    u16::MAX >> (u16::BITS - length(run)),
                );
            }
        } else if runs.len() < MOST_RUNS {
            marks.push(mark);
            runs.extend_from_slice(component.runs);
        }
    };
    let mut finder = ComponentFinder::default();
    let picture = Traced::whole(Rows::of(bitmap));
    with_lanes!(v => finder.each(v, picture, 0..bitmap.height(), [MAX_SIDE as u32; 2], &mut visit));

    let mut glyphs = Vec::new();
    let mut area_left = area_budget(tile_size);
    for mark in marks {
        if counts.around(&mark) < HALFTONE_SPECKS
            && padded_area(mark.size) <= area_left
            && glyphs.len() < MOST_MARKS
        {
            area_left -= padded_area(mark.size);
            let [left, top] = mark.corner;
            let in_box = |run: &Run| {
                (
                    i32::from(run.y) - top,
                    i32::from(run.first) - left..i32::from(run.last) + 1 - left,
                )
            };
            let shape = Shape::from_runs(mark.size, runs[mark.runs].iter().map(in_box));
            let mut glyph =
                Glyph { corner: mark.corner, shape: Arc::new(shape), parts: Vec::new() };
            take_specks(&mut glyph, &mut specks);
            glyphs.push(glyph);
        }
    }
    glyphs
}

/// The specks in each square of the tile, with a border of empty squares.
struct SpeckCounts {
    columns: usize,
    counts: Vec<u32>,
}

impl SpeckCounts {
    fn new(tile_size: [i32; 2]) -> Self {
        let [columns, rows] = tile_size.map(|side| (side / SPECK_SQUARE) as usize + 3);
        Self { columns, counts: vec![0; columns * rows] }
    }

    fn square(&self, mark: &Mark) -> usize {
        let along =
            |axis: usize| ((mark.corner[axis] + mark.size[axis] / 2) / SPECK_SQUARE) as usize + 1;
        along(1) * self.columns + along(0)
    }

    fn add(&mut self, mark: &Mark) {
        let square = self.square(mark);
        self.counts[square] += u32::from(mark.size[0].max(mark.size[1]) <= SPECK_SIDE);
    }

    fn around(&self, mark: &Mark) -> u32 {
        let square = self.square(mark);
        let rows = [square - self.columns, square, square + self.columns];
        rows.iter().flat_map(|&middle| &self.counts[middle - 1..=middle + 1]).sum()
    }
}
