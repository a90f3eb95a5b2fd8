//! A glyph's pixels, laid out for comparing with others at any shift.

use super::plane::{Plane, WORD};
use std::ops::Range;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    pub width: i32,
    pub height: i32,
    /// Columns 64 pixels wide that start at x = -32, 0, 32, ..., each from top to bottom.
    /// They overlap, so that any 32 pixels of a row are one shift away.
    words: Box<[u64]>,
}

impl Shape {
    /// `bits(x, y)` gives 32 pixels, with none set past the width.
    pub fn new(width: i32, height: i32, bits: impl Fn(i32, i32) -> u32) -> Self {
        let rows = height as usize;
        let mut words = vec![0; ((width as usize).div_ceil(32) + 1) * rows].into_boxed_slice();
        for (column, x) in (0..width).step_by(32).enumerate() {
            for y in 0..rows {
                let bits = u64::from(bits(x, y as i32));
                words[column * rows + y] |= bits << 32;
                words[(column + 1) * rows + y] = bits;
            }
        }
        Self { width, height, words }
    }

    /// From runs of ink, each a row and its columns.
    pub fn from_runs(
        [width, height]: [i32; 2],
        runs: impl Iterator<Item = (i32, Range<i32>)>,
    ) -> Self {
        let mut shape = Self::new(width, height, |_, _| 0);
        for (y, run) in runs {
            for column in run.start / 32..=(run.end - 1) / 32 {
                let below = |x: i32| (1 << (x - 32 * column).clamp(0, 32)) - 1;
                let bits: u64 = below(run.end) - below(run.start);
                shape.words[(column * height + y) as usize] |= bits << 32;
                shape.words[((column + 1) * height + y) as usize] |= bits;
            }
        }
        shape
    }

    pub fn of(plane: &Plane) -> Self {
        Self::new(plane.width, plane.height, |x, y| plane.double_word(x, y))
    }

    pub fn to_plane(&self) -> Plane {
        let mut plane = Plane::new(self.width, self.height);
        self.draw(&mut plane, [0, 0]);
        plane
    }

    /// Adds its ink to a plane that it fits in.
    pub fn draw(&self, plane: &mut Plane, corner: [i32; 2]) {
        self.each_word(corner, |x, y, bits| plane.add_ink(x, y, bits));
    }

    pub fn erase(&self, plane: &mut Plane, corner: [i32; 2]) {
        self.each_word(corner, |x, y, bits| plane.remove_ink(x, y, bits));
    }

    fn each_word(&self, [left, top]: [i32; 2], mut visit: impl FnMut(i32, i32, u16)) {
        for x in (0..self.width).step_by(WORD as usize) {
            for (bits, y) in self.column(x, 0, self.height).1.zip(top..) {
                visit(left + x, y, bits as u16);
            }
        }
    }

    #[inline(always)]
    pub fn size(&self) -> [i32; 2] {
        [self.width, self.height]
    }

    /// The 32 pixels from `x` in each row from `from` up to `to`, and the first row given. Any
    /// row that is left out is blank.
    #[inline(always)]
    pub fn column(&self, x: i32, from: i32, to: i32) -> (i32, impl Iterator<Item = u32>) {
        let from = from.max(0);
        let to = to.min(self.height);
        let mut words: &[u64] = &[];
        if from < to && (-32..self.width).contains(&x) {
            let start = ((x >> 5) + 1) * self.height;
            words = &self.words[(start + from) as usize..(start + to) as usize];
        }
        (from, words.iter().map(move |word| (word >> (x & 31)) as u32))
    }

    /// The 32 pixels from (x, y), which may be anywhere.
    #[inline(always)]
    pub fn bits(&self, x: i32, y: i32) -> u32 {
        self.column(x, y, y + 1).1.next().unwrap_or(0)
    }

    /// All the pixels, 32 at a time, with the place of the first.
    #[inline(always)]
    pub fn words(&self) -> impl Iterator<Item = (i32, i32, u32)> {
        (0..self.width).step_by(32).flat_map(move |x| {
            self.column(x, 0, self.height).1.zip(0..).map(move |(bits, y)| (x, y, bits))
        })
    }

    /// How many pixels are ink both here and, `right` and `down` further on, in `other`.
    #[inline(always)]
    pub fn overlap(&self, other: &Self, right: i32, down: i32) -> i32 {
        let mut count = 0;
        for x in (0..self.width).step_by(32) {
            let (first, theirs) = other.column(x + right, down, down + self.height);
            let ours = self.column(x, first - down, self.height).1;
            count += ours.zip(theirs).map(|(a, b)| (a & b).count_ones()).sum::<u32>();
        }
        count as i32
    }
}
