//! Generated error-diffused pictures, which the scans lack.

use crate::{Bitmap, Result};

const SIDE: u32 = 512;
const CELL: u32 = 32;

/// Smooth random greys, dithered by Floyd and Steinberg's method.
pub(crate) fn error_diffused(seed: u32) -> Result<Bitmap> {
    let corner = |x: u32, y: u32| {
        let bytes = [seed, x, y].map(u32::to_le_bytes);
        twox_hash::XxHash3_64::oneshot(bytes.as_flattened()) as u8
    };
    let grey = |x: u32, y: u32| {
        let weights = |at: u32| [(at / CELL, CELL - at % CELL), (at / CELL + 1, at % CELL)];
        let row = |(j, down): (u32, u32)| {
            weights(x)
                .map(|(i, across)| u32::from(corner(i, j)) * across * down)
                .iter()
                .sum::<u32>()
        };
        (weights(y).map(row).iter().sum::<u32>() / (CELL * CELL)) as i32
    };
    let line = SIDE as usize + 2;
    let mut errors = vec![0; line * (SIDE as usize + 1)];
    Bitmap::from_fn(SIDE, SIDE, |x, y| {
        let at = y as usize * line + x as usize + 1;
        let wanted = grey(x, y) + errors[at] / 16;
        let is_ink = wanted > 127;
        for (offset, share) in [(1, 7), (line - 1, 3), (line, 5), (line + 1, 1)] {
            errors[at + offset] += (wanted - 255 * i32::from(is_ink)) * share;
        }
        is_ink
    })
}
