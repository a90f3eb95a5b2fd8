//! Learns `model.bin` from scans. Only exactly rounded arithmetic is used, in a fixed order, so
//! the same scans give the same bytes on any machine.

mod cluster;
pub(crate) mod dither;

use super::Scratch;
use super::encode::{is_mostly_ink, walk};
use super::lanes::Portable;
use super::model::{BUSY_CONTEXTS, CONTEXTS};
use crate::codec::Rows;
use crate::{Bitmap, Region, Result};
use cluster::Histogram;

/// Gives the bytes of the context form's built-in tables.
pub fn learn_context(scans: &[Bitmap]) -> Result<Vec<u8>> {
    let mut counts = [(); 2].map(|()| vec![[0.0; 256]; CONTEXTS]);
    for (index, scan) in scans.iter().enumerate() {
        let (width, height) = (scan.width(), scan.height());
        // Shifts put each edge at every place in a chunk.
        for (x, y) in [(0, 0), (1, 1), (2, 0), (3, 1), (4, 1), (5, 0), (6, 1), (7, 0)] {
            count(
                &scan.crop(Region { x, y, width: width - x, height: height - y })?,
                1.0,
                &mut counts,
            );
        }
        // Pages come sideways and upside down too, and some have inverse panels.
        let upside_down =
            Bitmap::from_fn(width, height, |x, y| scan.get(width - 1 - x, height - 1 - y))?;
        count(&upside_down, 1.0, &mut counts);
        count(&Bitmap::from_fn(height, width, |x, y| scan.get(y, x))?, 1.0, &mut counts);
        count(&dither::error_diffused(index as u32)?, 0.1, &mut counts);
    }
    Ok(cluster::tables(counts.each_ref().map(|side| cluster::observe(side, parent))))
}

fn count(page: &Bitmap, importance: f64, counts: &mut [Vec<Histogram>; 2]) {
    let (rows, mut seen) = (Rows::of(page), Vec::new());
    walk(
        Portable,
        rows,
        is_mostly_ink(rows),
        &mut Scratch::default(),
        |side, _, context, chunk| {
            seen.push((side, context, chunk));
        },
    );
    // Dense pages count for more than sparse ones, but not in proportion.
    let weight = importance * (1e5 / seen.len() as f64).sqrt().min(1.5);
    for (side, context, chunk) in seen {
        counts[side as usize][context][usize::from(chunk)] += weight;
    }
}

/// A coarser context, whose statistics stand in for those of a rare one.
fn parent(context: usize) -> usize {
    if context < BUSY_CONTEXTS { context & 0x7E99 } else { context & !0xEE }
}
