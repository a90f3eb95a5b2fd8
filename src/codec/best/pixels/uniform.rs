//! The first tier: a cell of the rest whose surroundings are all one colour is nearly always that
//! colour too. It takes one flag and, if it is not, the place of the first pixel that breaks it.

use super::window::CELL;
use crate::codec::best::coder::Coder;
use crate::codec::best::plane::{Plane, WORD, four_rows};
use crate::codec::best::tally::Tally;

/// The surroundings are this many rows above the cell.
const ROWS_SEEN: i32 = 6;
/// A one in each of three rows, as a plane gives them.
const THREE_ROWS: u64 = 0x0001_0001_0001;
/// The surroundings reach four pixels into the cell to the left and, in the three rows above, four
/// into that to the right.
const LEFT_CELL: u16 = 0xF000;
const RIGHT_CELL: u16 = 0x000F;
/// The three rows above those only warn that something is near, and reach 12 to the right.
const RIGHT_CELL_FURTHER_UP: u16 = 0x0FFF;

/// The circumstances of a uniform cell.
#[derive(Clone, Copy)]
pub(super) struct Surroundings {
    is_ink: bool,
    /// Two warnings that the colour may break. A cell that has both is not taken as uniform.
    differs_further_up: bool,
    echo_differs: bool,
}

/// Most of a page is far from any ink. This tells so without looking at pixels.
pub(super) struct RecentInk {
    /// For each column of cells, the first row whose surroundings are sure to be blank. There is a spare at both ends.
    blank_from: Vec<i32>,
}

impl RecentInk {
    pub fn new(width: i32) -> Self {
        Self { blank_from: vec![0; (width as usize).div_ceil(CELL) + 2] }
    }

    /// Takes note of a cell that has ink.
    #[inline(always)]
    pub fn note(&mut self, column: usize, y: i32) {
        self.blank_from[column..column + 3].fill(y + ROWS_SEEN + 1);
    }

    #[inline(always)]
    pub fn is_far(&self, column: usize, y: i32) -> bool {
        y >= self.blank_from[column + 1]
    }
}

impl Surroundings {
    #[inline(always)]
    pub fn blank(echoed: Option<u16>) -> Self {
        Self {
            is_ink: false,
            differs_further_up: false,
            echo_differs: echoed.is_some_and(|echoed| echoed != 0),
        }
    }

    /// `left` is the cell before, and `echoed` gives this cell's echo if it has one.
    #[inline(always)]
    pub fn if_uniform(
        own: &Plane,
        [x, y]: [i32; 2],
        left: u16,
        echoed: impl FnOnce() -> Option<u16>,
    ) -> Option<Self> {
        let is_ink = left >> (WORD - 1) != 0;
        let colour = u64::from(is_ink).wrapping_neg();
        let mut close = u64::from((left ^ colour as u16) & LEFT_CELL);
        let mut further = 0;
        for (x, close_mask, further_mask) in [
            (x - WORD, LEFT_CELL, LEFT_CELL),
            (x, u16::MAX, u16::MAX),
            (x + WORD, RIGHT_CELL, RIGHT_CELL_FURTHER_UP),
        ] {
            let rows = own.aligned_rows_up::<8>(x, y - 1);
            close |= (four_rows(rows, 0) ^ colour) & (THREE_ROWS * u64::from(close_mask));
            further |= (four_rows(rows, 3) ^ colour) & (THREE_ROWS * u64::from(further_mask));
        }
        if close != 0 {
            return None;
        }
        let differs_further_up = further != 0;
        let echo_differs = echoed().is_some_and(|echoed| echoed != colour as u16);
        (!(differs_further_up && echo_differs)).then_some(Self {
            is_ink,
            differs_further_up,
            echo_differs,
        })
    }
}

/// For each kind of surroundings: whether the colour breaks, and then a binary tree of where.
#[derive(Clone, Default)]
pub(super) struct UniformCells([[Tally; CELL]; 8]);

impl UniformCells {
    /// Returns the cell's pixels up to the first that breaks its colour, and how many they are.
    #[inline(always)]
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        around: Surroundings,
        length: usize,
        truth: u16,
    ) -> (u16, usize) {
        let first_pixels = |count: usize| u16::MAX >> (CELL - count);
        let expected = if around.is_ink { first_pixels(length) } else { 0 };
        let tallies = &mut self.0[usize::from(around.is_ink)
            | usize::from(around.differs_further_up) << 1
            | usize::from(around.echo_differs) << 2];
        if !tallies[0].code(coder, truth != expected) {
            return (expected, length);
        }
        let wanted = (truth ^ expected).trailing_zeros();
        let mut node = 1;
        for place in (0..CELL.ilog2()).rev() {
            node = node * 2 + usize::from(tallies[node].code(coder, wanted >> place & 1 != 0));
        }
        let breaks_at = (node - CELL).min(length - 1);
        ((expected ^ 1 << breaks_at) & first_pixels(breaks_at + 1), breaks_at + 1)
    }
}
