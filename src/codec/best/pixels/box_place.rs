//! Where a pixel lies in its glyph's box. The box is tight, so each of its edges has some ink: a
//! pixel on an edge that has had none yet is the likelier to be ink, and strokes end near edges.

use super::window::CELL;

/// The place across, from 1 to 14. The first four are one more once that edge has had ink.
const LAST_COLUMN: u8 = 1;
const FIRST_COLUMN: u8 = 3;
const LAST_COLUMN_BUT_ONE: u8 = 5;
const SECOND_COLUMN: u8 = 7;
const NEAR_RIGHT: u8 = 9;
const NEAR_LEFT: u8 = 10;
const FIRST_QUARTER: u8 = 11;

/// The place down, from 1 to 15. The three rows above the last are 1 to 3, going up. The first and
/// last rows are one more once they have had ink.
const SECOND_ROW: u8 = 4;
const FIRST_SIXTH: u8 = 6;
const LAST_ROW: u8 = 12;
const FIRST_ROW: u8 = 14;

pub(super) struct BoxPlace {
    size: [i32; 2],
    /// The place of each column, padded to whole cells.
    across: Vec<u8>,
    left_has_ink: bool,
    right_has_ink: bool,
    row_has_ink: bool,
}

/// The feature for each pixel of a cell. In the rest, which has no box, it is 0.
#[derive(Default)]
pub(super) struct CellPlaces {
    places: [u8; CELL],
    /// What to add once the cell has had ink.
    ink_step: u8,
}

impl BoxPlace {
    pub fn new(size: [i32; 2]) -> Self {
        let across = vec![0; (size[0] as usize).next_multiple_of(CELL)];
        let mut place =
            Self { size, across, left_has_ink: false, right_has_ink: false, row_has_ink: false };
        place.place_columns(0..size[0]);
        place
    }

    fn place_columns(&mut self, columns: std::ops::Range<i32>) {
        let width = self.size[0];
        let left = u8::from(self.left_has_ink);
        let right = u8::from(self.right_has_ink);
        for x in columns.start.max(0)..columns.end.min(width) {
            self.across[x as usize] = match (x, width - 1 - x) {
                (_, 0) => LAST_COLUMN + right,
                (0, _) => FIRST_COLUMN + left,
                (_, 1) => LAST_COLUMN_BUT_ONE + right,
                (1, _) => SECOND_COLUMN + left,
                (_, 2..=3) => NEAR_RIGHT,
                (2..=3, _) => NEAR_LEFT,
                _ => FIRST_QUARTER + (4 * x / width) as u8,
            };
        }
    }

    #[inline(always)]
    pub fn start_cell(&mut self, [x, y]: [i32; 2]) -> CellPlaces {
        self.row_has_ink &= x > 0;
        let height = self.size[1];
        let has_ink = u8::from(self.row_has_ink);
        let (down, ink_step) = match (y, height - 1 - y) {
            (0, _) => (FIRST_ROW + has_ink, 1 - has_ink),
            (_, 0) => (LAST_ROW + has_ink, 1 - has_ink),
            (_, below @ 1..=3) => (below as u8, 0),
            (1..=2, _) => (SECOND_ROW + y as u8 - 1, 0),
            _ => (FIRST_SIXTH + (6 * y / height) as u8, 0),
        };
        let mut places = [down << 4; CELL];
        for (place, across) in places.iter_mut().zip(&self.across[x as usize..][..CELL]) {
            *place |= across;
        }
        CellPlaces { places, ink_step: ink_step << 4 }
    }

    /// Takes note of a complete cell.
    #[inline(always)]
    pub fn end_cell(&mut self, x: i32, pixels: u16) {
        let width = self.size[0];
        self.row_has_ink |= pixels != 0;
        if !self.left_has_ink && x == 0 && pixels & 1 != 0 {
            self.left_has_ink = true;
            self.place_columns(0..2);
        }
        if !self.right_has_ink && width - x <= CELL as i32 && pixels >> (width - x - 1) != 0 {
            self.right_has_ink = true;
            self.place_columns(width - 2..width);
        }
    }
}

impl CellPlaces {
    /// For pixel `i`, after the cell's `pixels` so far.
    #[inline(always)]
    pub fn feature(&self, i: usize, pixels: u16) -> u8 {
        self.places[i] + if pixels != 0 { self.ink_step } else { 0 }
    }
}
