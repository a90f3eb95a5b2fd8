//! Rows as four vectors of 128 bits, for NEON and WebAssembly.

use super::operations::{Row, RowOperations};
use crate::base::simd::{Vector, Vectors};
use bytemuck::must_cast;

#[inline(always)]
fn each_quarter(a: Row, b: Row, work: impl Fn(Vector, Vector) -> Vector) -> Row {
    let a: [Vector; 4] = must_cast(a.0);
    let b: [Vector; 4] = must_cast(b.0);
    Row(must_cast([work(a[0], b[0]), work(a[1], b[1]), work(a[2], b[2]), work(a[3], b[3])]))
}

impl RowOperations for Vectors {
    #[inline(always)]
    fn add(self, a: Row, b: Row) -> Row {
        each_quarter(a, b, |a, b| self.add_16(a, b))
    }

    #[inline(always)]
    fn rectify(self, a: Row) -> Row {
        each_quarter(a, Row::ZERO, |a, zero| self.max_16(a, zero))
    }

    #[inline(always)]
    fn dot(self, a: Row, b: Row) -> i32 {
        let a: [Vector; 4] = must_cast(a.0);
        let b: [Vector; 4] = must_cast(b.0);
        self.total_32((0..4).fold(self.splat_8(0), |sums, i| self.add_products(sums, a[i], b[i])))
    }

    #[inline(always)]
    fn scale(self, a: Row, factor: i16) -> Row {
        each_quarter(a, a, |a, _| self.scale_16(a, self.splat_16(factor)))
    }

    #[inline(always)]
    fn split<const BITS: i32>(self, a: Row) -> (Row, Row) {
        (
            each_quarter(a, a, |a, _| self.shift_down_16(a, BITS)),
            each_quarter(a, a, |a, _| self.both(a, self.splat_16((1 << BITS) - 1))),
        )
    }

    #[inline(always)]
    fn gate(self, a: Row, gate: Row) -> Row {
        each_quarter(a, gate, |a, gate| self.clear(self.is_zero_16(gate), a))
    }

    #[inline(always)]
    fn weigh_bits(self, words: &[u16], weights: &[u16]) -> [u16; 16] {
        let bits: [Vector; 2] = must_cast(std::array::from_fn::<u16, 16, _>(|bit| 1 << bit));
        let mut sums = [self.splat_8(0); 2];
        for (&word, &weight) in words.iter().zip(weights) {
            let word = self.splat_16(word as i16);
            let weight = self.splat_16(weight as i16);
            for (sum, bits) in sums.iter_mut().zip(bits) {
                *sum =
                    self.add_16(*sum, self.clear(self.is_zero_16(self.both(word, bits)), weight));
            }
        }
        must_cast(sums)
    }
}
