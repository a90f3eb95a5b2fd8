//! Learns `model.bin` from scans. Only exactly rounded arithmetic is used, in a fixed order, so
//! the same scans give the same bytes on any machine.

pub(crate) mod cluster;
pub(crate) mod dither;

use super::encode::flip;
use super::strip::LEFT;
use super::survey::{Busy, Survey, Visitor};
use super::tables::CONTEXTS;
use crate::codec::Rows;
use crate::codec::lanes::Portable;
use crate::{Bitmap, Region, Result};
use cluster::Histogram;

/// Gives the bytes of the context form's built-in tables.
pub fn learn_context(scans: &[Bitmap]) -> Result<Vec<u8>> {
    let mut counts = [(); 2].map(|()| vec![[0.0; 256]; CONTEXTS]);
    for (index, scan) in scans.iter().enumerate() {
        let width = scan.width();
        let height = scan.height();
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
    Ok(cluster::tables([0, 1].map(|side| cluster::observe(&counts[side], nearest_pixels(side)))))
}

struct Sightings(Vec<(usize, (u16, u8))>);

impl Visitor for Sightings {
    fn busy(&mut self, side: usize, chunks: &[Busy]) {
        self.0.extend(chunks.iter().map(|&[context, chunk]| (side, (context, (chunk >> 8) as u8))));
    }
}

fn count(page: &Bitmap, importance: f64, counts: &mut [Vec<Histogram>; 2]) {
    let rows = Rows::of(page);
    let mut seen = Sightings(Vec::new());
    Survey::new().run(Portable, rows, flip(rows), &mut seen);
    // Dense pages count for more than sparse ones, but not in proportion.
    let weight = importance * (1e5 / seen.0.len() as f64).sqrt().min(1.5);
    for (side, (context, chunk)) in seen.0 {
        counts[side][usize::from(context)][usize::from(chunk)] += weight;
    }
}

/// The bits of a coarser context, whose statistics stand in for those of a rare one.
fn nearest_pixels(side: usize) -> usize {
    if side == LEFT { 0x0F09 } else { 0x0FBD }
}
