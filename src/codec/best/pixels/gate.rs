//! The second tier: every pixel has a small context, its *gate*, much like JBIG2's. Where the
//! gate's counts are sure, they code the pixel. Where not, they are one of the network's features.
//!
//! ```text
//!       x x x          13 pixels,
//!   x x x x x x x      the echo's pixel,
//!   x x x ?            and a hint of two bits, which depends on the kind of rectangle
//! ```

use super::window::CELL;
use crate::base::memory::filled;
use crate::codec::best::plane::Plane;
use crate::codec::best::tally::Tally;

/// Where each part of the context lies in a gate's number. The three pixels to the left come first.
const LEFT_PIXELS: u32 = 3;
const ABOVE_SHIFT: u32 = 3;
const TWO_ABOVE_SHIFT: u32 = 10;
const ECHO_SHIFT: u32 = 13;
const HINT_SHIFT: u32 = 14;

/// The gates of one kind of rectangle.
#[derive(Clone)]
pub(super) struct Gates(Box<[Tally; 1 << 16]>);

/// For each pixel of a cell, the parts of its gate that are known before the cell starts.
pub(super) struct CellGates([u16; CELL]);

impl CellGates {
    #[inline(always)]
    pub fn new(own: &Plane, [x, y]: [i32; 2], hints: [u8; CELL]) -> Self {
        // Half a cell at a time, so that the pixels above it fit a word.
        let mut gates = [0; CELL];
        for (half, gates) in gates.chunks_exact_mut(CELL / 2).enumerate() {
            let x = x + (half * CELL / 2) as i32;
            let above = own.word(x - 3, y - 1);
            let two_above = own.word(x - 1, y - 2);
            for (i, gate) in gates.iter_mut().enumerate() {
                *gate =
                    (above >> i & 0x7F) << ABOVE_SHIFT | (two_above >> i & 7) << TWO_ABOVE_SHIFT;
            }
        }
        for (gate, hint) in gates.iter_mut().zip(hints) {
            *gate |= u16::from(hint) << HINT_SHIFT;
        }
        Self(gates)
    }
}

impl Gates {
    pub fn new() -> Self {
        Self(filled(Tally::default()))
    }

    /// The gate of a cell's pixel `i`. `left` is as in a window, and `echoed` is the cell's echo.
    #[inline(always)]
    pub fn of(&mut self, cell: &CellGates, i: usize, left: u8, echoed: u16) -> &mut Tally {
        let gate =
            cell.0[i] | u16::from(left >> (8 - LEFT_PIXELS)) | (echoed >> i & 1) << ECHO_SHIFT;
        &mut self.0[usize::from(gate)]
    }
}
