//! Rows in plain Rust.

use super::operations::{Row, RowOperations};
use crate::base::simd::Portable;
use std::array::from_fn;

impl RowOperations for Portable {
    #[inline]
    fn add(self, a: Row, b: Row) -> Row {
        Row(from_fn(|i| a.0[i].wrapping_add(b.0[i])))
    }

    #[inline]
    fn rectify(self, a: Row) -> Row {
        Row(a.0.map(|unit| unit.max(0)))
    }

    #[inline]
    fn dot(self, a: Row, b: Row) -> i32 {
        a.0.iter().zip(&b.0).map(|(&a, &b)| i32::from(a) * i32::from(b)).fold(0, i32::wrapping_add)
    }

    #[inline]
    fn scale(self, a: Row, factor: i16) -> Row {
        Row(a.0.map(|unit| ((i32::from(unit) * i32::from(factor) + (1 << 14)) >> 15) as i16))
    }

    #[inline]
    fn split<const BITS: i32>(self, a: Row) -> (Row, Row) {
        (Row(a.0.map(|unit| unit >> BITS)), Row(a.0.map(|unit| unit & ((1 << BITS) - 1))))
    }

    #[inline]
    fn gate(self, a: Row, gate: Row) -> Row {
        Row(from_fn(|i| if gate.0[i] == 0 { 0 } else { a.0[i] }))
    }

    fn weigh_bits(self, words: &[u16], weights: &[u16]) -> [u16; 16] {
        let mut sums = [0u16; 16];
        for (&word, &weight) in words.iter().zip(weights) {
            for (bit, sum) in sums.iter_mut().enumerate() {
                *sum = sum.wrapping_add(if word & 1 << bit != 0 { weight } else { 0 });
            }
        }
        sums
    }
}
