//! A few figures of a shape, which tell most unlike shapes apart without comparing pixels.

use super::tuning::{INK_WEIGHT, ZONES_TOTAL};
use crate::codec::best::shape::Shape;

#[derive(Clone, Copy)]
pub(super) struct Sketch {
    pub ink: i32,
    /// The length of its edges, along which a scanner's noise falls.
    pub outline: i32,
    /// In 16ths of a pixel.
    pub centroid: [i32; 2],
    /// The share of the ink in each of 4x4 zones.
    zones: [u8; 16],
}

impl Sketch {
    #[inline(always)]
    pub fn of(shape: &Shape) -> Self {
        let mut ink = 0;
        let mut edges = 0;
        let mut sums = [0; 2];
        let mut zones = [0; 16];
        let zone = |at: i32, side: i32| ((4 * at + 2) / side) as usize;
        let columns: Vec<usize> = (0..shape.width).map(|x| zone(x, shape.width)).collect();
        for (x, y, mut bits) in shape.words() {
            edges += (bits & !shape.bits(x - 1, y)).count_ones()
                + (bits & !shape.bits(x, y - 1)).count_ones();
            ink += bits.count_ones() as i32;
            sums[1] += y * bits.count_ones() as i32;
            let row = 4 * zone(y, shape.height);
            while bits != 0 {
                let x = x + bits.trailing_zeros() as i32;
                sums[0] += x;
                zones[row + columns[x as usize]] += 1;
                bits &= bits - 1;
            }
        }
        Self {
            ink,
            // Each left or top edge has a right or bottom one.
            outline: 2 * edges as i32,
            centroid: sums.map(|sum| 16 * sum / ink.max(1) + 8),
            zones: zones.map(|count: i32| (count * ZONES_TOTAL / ink.max(1)).min(255) as u8),
        }
    }

    #[inline(always)]
    pub fn distance(&self, other: &Self) -> i32 {
        let zones: u32 =
            self.zones.iter().zip(&other.zones).map(|(a, b)| u32::from(a.abs_diff(*b))).sum();
        zones as i32 + (other.ink - self.ink).abs() * INK_WEIGHT / self.ink
    }
}
