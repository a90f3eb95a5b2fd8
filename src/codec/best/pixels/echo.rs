//! A match model in two dimensions: finds an earlier place on the page that looks like the one being
//! coded, its *echo*. What stands there, below and to the right too, is likely to come again.
//!
//! It catches repeats that are not glyphs: rules, hatching, dithers, letters that touch. As in LZ77,
//! a hash of the surroundings proposes the last place that had them. As in motion estimation, each
//! column of cells keeps its offset from row to row, and tries its neighbours'.

use super::window::{PixelWindow, REACH, template};
use crate::base::memory::filled;
use crate::codec::best::hashed::hash;
use crate::codec::best::kernels::Kernels;

use crate::codec::best::plane::{Plane, WORD, four_rows};

/// The pixels that are hashed: 7 wide for four rows, 5 wide for two more, and 4 to the left.
const KEY_NEAR: u64 = template(&[(-3, 3); 4]);
const KEY_FAR: u64 = template(&[(-3, 1); 2]);
const KEY_LEFT: u32 = 4;
/// These move the far rows and the left pixels into bits that `KEY_NEAR` leaves free.
const KEY_FAR_SHIFT: u32 = 5;
const KEY_LEFT_SHIFT: u32 = 60;

const POSITION_BITS: u32 = 16;

/// From a pixel to its echo.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Offset {
    pub right: i32,
    pub down: i32,
}

impl Offset {
    /// Leads off any tile, where the echo is blank.
    pub const NONE: Self = Self { right: 1 << 20, down: 0 };
}

/// The tile's ink so far, and where in it to look for echoes.
pub(in crate::codec::best) struct Canvas {
    pub ink: Plane,
    /// For each hash of a pixel's surroundings, the last pixel that had it.
    positions: Box<[[u16; 2]; 1 << POSITION_BITS]>,
}

/// A cell's echo, which may change from pixel to pixel.
pub(super) struct CellEcho {
    /// Where the cell starts on the canvas, and where its echo does.
    cell: [i32; 2],
    start: [i32; 2],
    pub offset: Offset,
    /// The echoes of the cell's own pixels.
    pub pixels: u16,
    /// The offsets of the columns to the left and right, until they have been tried.
    neighbours: Option<[Offset; 2]>,
}

/// The canvas around one pixel's echo.
#[derive(Clone, Copy)]
pub(super) struct EchoView {
    /// Where it differs from the pixel's own window, and in how many pixels.
    pub difference: PixelWindow,
    pub distance: u32,
    /// The rows above, at and below the echo, laid out as a window's are.
    rows: [u16; 3],
}

#[inline(always)]
fn position_slot(own: &PixelWindow) -> usize {
    let key = own.near & KEY_NEAR
        | (own.far & KEY_FAR) >> KEY_FAR_SHIFT
        | u64::from(own.before(KEY_LEFT)) << KEY_LEFT_SHIFT;
    (hash(0, key) >> (u64::BITS - POSITION_BITS)) as usize
}

impl Canvas {
    pub fn new([width, height]: [i32; 2]) -> Self {
        let positions = filled([0; 2]);
        Self { ink: Plane::new(width, height), positions }
    }

    /// Where the echo of the cell at (x, y) starts. One that would start off the canvas is blank.
    #[inline(always)]
    fn locate(&self, [x, y]: [i32; 2], offset: Offset) -> [i32; 2] {
        const IN_THE_MARGIN: [i32; 2] = [0, -REACH];
        let x = x + offset.right;
        let y = y + offset.down;
        let is_inside = (-WORD..self.ink.width).contains(&x) && (0..self.ink.height).contains(&y);
        if is_inside { [x, y] } else { IN_THE_MARGIN }
    }

    /// The echoes of a cell's own pixels.
    #[inline(always)]
    pub(super) fn echoed_cell(&self, cell: [i32; 2], offset: Offset) -> u16 {
        let [x, y] = self.locate(cell, offset);
        self.ink.word(x, y)
    }

    /// Compares a window with the canvas around pixel `i` from `start`.
    #[inline(always)]
    fn view(&self, start: [i32; 2], i: usize, own: &PixelWindow) -> EchoView {
        let up = self.ink.rows_up::<16>(start[0] + i as i32 - REACH, start[1] + 1);
        let rows = [up[2], up[1], up[0]];
        let near = four_rows(&up, 2);
        let far = four_rows(&up, 6);
        let difference = own.difference(&PixelWindow { left: rows[1] as u8, near, far });
        EchoView { difference, distance: difference.ink(), rows }
    }

    /// Fetches the position that the pixel after this window's will ask for, whichever this one is.
    #[inline(always)]
    pub(super) fn prefetch_next(&self, kernels: Kernels, own: &PixelWindow) {
        for pixel in [0, 1] {
            let next = PixelWindow {
                left: own.left >> 1 | pixel << 7,
                near: own.near >> 1,
                far: own.far >> 1,
            };
            kernels.prefetch(&self.positions[position_slot(&next)]);
        }
    }

    /// Records that (x, y) has this window, and returns the last pixel that had one like it.
    #[inline(always)]
    fn swap_position(&mut self, [x, y]: [i32; 2], own: &PixelWindow) -> [i32; 2] {
        let position = &mut self.positions[position_slot(own)];
        let [old_x, old_y] = std::mem::replace(position, [x as u16, y as u16]);
        [old_x.into(), old_y.into()]
    }
}

impl CellEcho {
    #[inline(always)]
    pub fn new(canvas: &Canvas, cell: [i32; 2], offset: Offset, neighbours: [Offset; 2]) -> Self {
        let start = canvas.locate(cell, offset);
        let pixels = canvas.echoed_cell(cell, offset);
        Self { cell, start, offset, pixels, neighbours: Some(neighbours) }
    }

    /// Moves to any candidate that is more like the window of pixel `i`, and returns the view there.
    #[inline(always)]
    pub fn seek(&mut self, canvas: &mut Canvas, i: usize, own: &PixelWindow) -> EchoView {
        let [x, y] = self.cell;
        let [last_x, last_y] = canvas.swap_position([x + i as i32, y], own);
        let mut view = canvas.view(self.start, i, own);
        let neighbours = self.neighbours.take();
        if view.distance == 0 {
            return view;
        }
        let start = [last_x - i as i32, last_y];
        let offset = Offset { right: start[0] - x, down: start[1] - y };
        self.move_if_nearer(canvas, offset, start, canvas.view(start, i, own), &mut view);
        if let Some(neighbours) = neighbours {
            for offset in neighbours {
                if offset != Offset::NONE && offset != self.offset {
                    let start = canvas.locate(self.cell, offset);
                    self.move_if_nearer(
                        canvas,
                        offset,
                        start,
                        canvas.view(start, i, own),
                        &mut view,
                    );
                }
            }
        }
        view
    }

    #[inline(always)]
    fn move_if_nearer(
        &mut self,
        canvas: &Canvas,
        offset: Offset,
        start: [i32; 2],
        there: EchoView,
        here: &mut EchoView,
    ) {
        if there.distance < here.distance {
            self.offset = offset;
            self.start = start;
            *here = there;
            self.pixels = canvas.ink.word(start[0], start[1]);
        }
    }
}

impl EchoView {
    /// `count` pixels from column `first`, of the row that is -1, 0 or 1 `down` from the echo.
    #[inline(always)]
    pub fn pixels(&self, down: i32, first: i32, count: u32) -> u8 {
        (self.rows[(down + 1) as usize] >> (REACH + first)) as u8 & u8::MAX >> (8 - count)
    }
}
