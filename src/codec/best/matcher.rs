//! Finds an earlier place on the page that looks like the one being coded: its *echo*.

use super::plane::Plane;
use super::window::{REACH, Strip};

/// From a pixel to its echo.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Offset(pub i32, pub i32);

impl Offset {
    /// Leads off any page, where the echo is blank.
    pub const NONE: Self = Self(1 << 20, 0);
}

/// The canvas around a cell's echo.
#[derive(Clone, Copy, Default)]
pub(super) struct Echo {
    pub strip: Strip,
    pub below: [u32; 2],
}

const PLACE_BITS: u32 = 16;

pub(super) struct Matcher {
    /// All the page's ink so far.
    pub canvas: Plane,
    /// For each hash of a neighbourhood, the last pixel that had it.
    places: Vec<[u16; 2]>,
}

impl Matcher {
    pub fn new(width: i32, height: i32) -> Self {
        Self { canvas: Plane::new(width, height), places: vec![[0; 2]; 1 << PLACE_BITS] }
    }

    #[inline(always)]
    fn locate(&self, x: i32, y: i32, offset: Offset) -> Option<(i32, i32)> {
        let (x, y) = (x + offset.0, y + offset.1);
        ((-16..self.canvas.width).contains(&x) && (0..self.canvas.height).contains(&y))
            .then_some((x, y))
    }

    /// The echo of the cell at (x, y).
    #[inline(always)]
    pub fn echo(&self, x: i32, y: i32, offset: Offset) -> Echo {
        self.locate(x, y, offset).map_or_else(Echo::default, |(x, y)| {
            let [second, first] = self.canvas.rows_up(x - REACH as i32, y + 2);
            Echo { strip: Strip::load(&self.canvas, x, y), below: [first, second] }
        })
    }

    /// The echo's own row, from the cell's first pixel.
    #[inline(always)]
    pub fn echo_line(&self, x: i32, y: i32, offset: Offset) -> u32 {
        self.locate(x, y, offset).map_or(0, |(x, y)| self.canvas.bits(x, y))
    }

    /// Records that (x, y) has this hash, and returns the way to the last pixel that did.
    #[inline(always)]
    pub fn swap(&mut self, hash: u64, x: i32, y: i32) -> Offset {
        let place = &mut self.places[(hash >> (64 - PLACE_BITS)) as usize];
        let [old_x, old_y] = std::mem::replace(place, [x as u16, y as u16]);
        Offset(i32::from(old_x) - x, i32::from(old_y) - y)
    }
}
