//! Finds the *marks* of a tile: connected ink of about the size of a letter.

use super::tuning::{HALFTONE_SPECKS, LEAST_INK, MOST_RUNS, SPECK_SIDE, SPECK_SQUARE};
use crate::Bitmap;
use crate::codec::Rows;
use crate::codec::best::classes::MAX_SIDE;
use crate::codec::best::placement::{area_budget, padded_area};
use crate::codec::best::shape::Shape;
use crate::codec::glyphs::components::{Component, ComponentFinder, Run};
use crate::codec::lanes::{Lanes, with_lanes};

#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub corner: [i32; 2],
    pub size: [i32; 2],
    /// Where its runs start and end among those of all marks.
    runs: [usize; 2],
}

pub(super) struct Marks {
    /// In the order of their first pixels.
    pub list: Vec<Mark>,
    runs: Vec<Run>,
}

impl Marks {
    /// Leaves out specks, the dots of halftones, and what the tile's area budget has no room for.
    pub fn find(bitmap: &Bitmap) -> Self {
        let tile_size = [bitmap.width() as i32, bitmap.height() as i32];
        let (mut list, mut runs, mut specks) =
            (Vec::new(), Vec::new(), SpeckCounts::new(tile_size));
        let mut visit = |component: Component<'_>| {
            let mark = Mark {
                corner: [component.left as i32, component.top as i32],
                size: [component.width as i32, component.height as i32],
                runs: [runs.len(), runs.len() + component.runs.len()],
            };
            specks.add(&mark);
            let ink: u32 =
                component.runs.iter().map(|run| u32::from(run.last - run.first) + 1).sum();
            if ink >= LEAST_INK && runs.len() < MOST_RUNS {
                list.push(mark);
                runs.extend_from_slice(component.runs);
            }
        };
        let (mut finder, rows) = (ComponentFinder::default(), Rows::of(bitmap));
        with_lanes!(v => finder.each(v, rows, 0..bitmap.height(), MAX_SIDE as u32, &mut visit));

        let mut area_left = area_budget(tile_size);
        list.retain(|mark| {
            let is_kept =
                specks.around(mark) < HALFTONE_SPECKS && padded_area(mark.size) <= area_left;
            area_left -= if is_kept { padded_area(mark.size) } else { 0 };
            is_kept
        });
        Self { list, runs }
    }

    pub fn shape(&self, mark: &Mark) -> Shape {
        let [left, top] = mark.corner;
        let runs = self.runs[mark.runs[0]..mark.runs[1]].iter();
        let within = |run: &Run| {
            (i32::from(run.y) - top, i32::from(run.first) - left..i32::from(run.last) + 1 - left)
        };
        Shape::from_runs(mark.size, runs.map(within))
    }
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
