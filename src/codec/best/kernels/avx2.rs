//! Rows as AVX2 instructions.

use super::operations::{Row, RowOperations};
use crate::base::simd::Vectors as Avx2;
use bytemuck::must_cast;
use std::arch::x86_64::*;

#[inline(always)]
fn halves(row: Row) -> [__m256i; 2] {
    must_cast(row.0)
}

/// Evaluates an expression of AVX2 intrinsics on either half of some rows.
macro_rules! each_half {
    ($proof:expr, |$($row:ident),+| $work:expr) => {{
        let _: Avx2 = $proof;
        $(let $row = halves($row);)+
        // SAFETY: an `Avx2` proves AVX2, and the intrinsics work on values alone.
        Row(must_cast(unsafe {
            [{ $(let $row = $row[0];)+ $work }, { $(let $row = $row[1];)+ $work }]
        }))
    }};
}

impl RowOperations for Avx2 {
    #[inline(always)]
    fn add(self, a: Row, b: Row) -> Row {
        each_half!(self, |a, b| _mm256_add_epi16(a, b))
    }

    #[inline(always)]
    fn rectify(self, a: Row) -> Row {
        each_half!(self, |a| _mm256_max_epi16(a, _mm256_setzero_si256()))
    }

    #[inline(always)]
    fn dot(self, a: Row, b: Row) -> i32 {
        let a = halves(a);
        let b = halves(b);
        // SAFETY: `self` proves AVX2.
        unsafe {
            let eight =
                _mm256_add_epi32(_mm256_madd_epi16(a[0], b[0]), _mm256_madd_epi16(a[1], b[1]));
            let four =
                _mm_add_epi32(_mm256_castsi256_si128(eight), _mm256_extracti128_si256::<1>(eight));
            let two = _mm_add_epi32(four, _mm_shuffle_epi32::<0b1110>(four));
            _mm_cvtsi128_si32(_mm_add_epi32(two, _mm_shuffle_epi32::<1>(two)))
        }
    }

    #[inline(always)]
    fn scale(self, a: Row, factor: i16) -> Row {
        each_half!(self, |a| _mm256_mulhrs_epi16(a, _mm256_set1_epi16(factor)))
    }

    #[inline(always)]
    fn split<const BITS: i32>(self, a: Row) -> (Row, Row) {
        (
            each_half!(self, |a| _mm256_srai_epi16::<BITS>(a)),
            each_half!(self, |a| _mm256_and_si256(a, _mm256_set1_epi16((1 << BITS) - 1))),
        )
    }

    #[inline(always)]
    fn gate(self, a: Row, gate: Row) -> Row {
        each_half!(self, |a, gate| _mm256_andnot_si256(
            _mm256_cmpeq_epi16(gate, _mm256_setzero_si256()),
            a
        ))
    }

    #[inline(always)]
    fn weigh_bits(self, words: &[u16], weights: &[u16]) -> [u16; 16] {
        let bits: __m256i = must_cast(std::array::from_fn::<u16, 16, _>(|bit| 1 << bit));
        // SAFETY: `self` proves AVX2.
        unsafe {
            let mut sums = _mm256_setzero_si256();
            for (&word, &weight) in words.iter().zip(weights) {
                let is_set = _mm256_cmpeq_epi16(
                    _mm256_and_si256(_mm256_set1_epi16(word as i16), bits),
                    bits,
                );
                sums = _mm256_add_epi16(
                    sums,
                    _mm256_and_si256(is_set, _mm256_set1_epi16(weight as i16)),
                );
            }
            must_cast(sums)
        }
    }

    #[inline(always)]
    fn prefetch<T>(self, value: &T) {
        // SAFETY: a prefetch changes nothing, and `self` proves that the CPU has the instruction.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(value).cast()) }
    }
}
