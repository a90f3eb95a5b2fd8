//! The lanes as AVX2 instructions.

use super::operations::{Lanes, Pair, WIDTH};
use crate::base::simd::Vectors as Avx2;
use bytemuck::must_cast;
use std::arch::x86_64::*;

/// For each byte, the places of its set bits.
static BIT_PLACES: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut byte = 0;
    while byte < 256 {
        let mut rest = byte;
        let mut count = 0;
        while rest != 0 {
            table[byte][count] = rest.trailing_zeros() as u8;
            rest &= rest - 1;
            count += 1;
        }
        byte += 1;
    }
    table
};

#[inline(always)]
fn store_marked(_: Avx2, pairs: __m256i, mask: u8, target: &mut [Pair; 8]) -> usize {
    // SAFETY: the token proves AVX2, and the arrays hold the 8 bytes read and the 32 written.
    unsafe {
        let places = _mm_loadl_epi64(BIT_PLACES[usize::from(mask)].as_ptr().cast());
        let packed = _mm256_permutevar8x32_epi32(pairs, _mm256_cvtepu8_epi32(places));
        _mm256_storeu_si256(target.as_mut_ptr().cast(), packed);
    }
    mask.count_ones() as usize
}

impl Lanes for Avx2 {
    type Bytes = __m256i;

    #[inline(always)]
    fn apart<T>(self, work: impl FnOnce() -> T) -> T {
        self.run(work)
    }

    #[inline(always)]
    fn load(self, bytes: &[u8; WIDTH]) -> __m256i {
        // SAFETY: `self` proves AVX2, and the array holds the 32 bytes read.
        unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, bytes: __m256i, target: &mut [u8; WIDTH]) {
        // SAFETY: `self` proves AVX2, and the array holds the 32 bytes written.
        unsafe { _mm256_storeu_si256(target.as_mut_ptr().cast(), bytes) }
    }

    #[inline(always)]
    fn compress(self, [a, b, c, d]: [__m256i; 4], mask: u32, target: &mut [Pair; WIDTH]) -> usize {
        // SAFETY: `self` proves AVX2.
        unsafe {
            // Unpacking works within halves, so each result holds four lanes of either half.
            let ab = _mm256_unpacklo_epi8(a, b);
            let cd = _mm256_unpacklo_epi8(c, d);
            let first = _mm256_unpacklo_epi16(ab, cd);
            let second = _mm256_unpackhi_epi16(ab, cd);
            let ab = _mm256_unpackhi_epi8(a, b);
            let cd = _mm256_unpackhi_epi8(c, d);
            let third = _mm256_unpacklo_epi16(ab, cd);
            let fourth = _mm256_unpackhi_epi16(ab, cd);
            let eights = [
                _mm256_permute2x128_si256::<0x20>(first, second),
                _mm256_permute2x128_si256::<0x20>(third, fourth),
                _mm256_permute2x128_si256::<0x31>(first, second),
                _mm256_permute2x128_si256::<0x31>(third, fourth),
            ];
            for (pairs, first) in eights.into_iter().zip([0, 8, 16, 24]) {
                let before = (mask & ((1 << first) - 1)).count_ones() as usize;
                let room = target[before..].first_chunk_mut().expect("at most 24 are taken");
                store_marked(self, pairs, (mask >> first) as u8, room);
            }
            mask.count_ones() as usize
        }
    }

    #[inline(always)]
    fn select(self, pairs: &[Pair; 8], limit: u16, target: &mut [Pair; 8]) -> usize {
        // SAFETY: `self` proves AVX2, and the array holds the 32 bytes read.
        unsafe {
            let pairs = _mm256_loadu_si256(pairs.as_ptr().cast());
            let firsts = _mm256_and_si256(pairs, _mm256_set1_epi32(0xFFFF));
            let below = _mm256_cmpgt_epi32(_mm256_set1_epi32(limit.into()), firsts);
            store_marked(self, pairs, _mm256_movemask_ps(_mm256_castsi256_ps(below)) as u8, target)
        }
    }

    #[inline(always)]
    fn distances(self, bytes: &[u8; 16], others: [&[u8; 16]; 8]) -> [u16; 8] {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let ours = _mm256_broadcastsi128_si256(must_cast(*bytes));
            // Each quarter gets the sums for eight bytes of four others, 16 bits each.
            let mut sums = _mm256_setzero_si256();
            for index in (0..4).rev() {
                let two =
                    _mm256_set_m128i(must_cast(*others[index + 4]), must_cast(*others[index]));
                sums = _mm256_or_si256(_mm256_slli_epi64::<16>(sums), _mm256_sad_epu8(ours, two));
            }
            let whole = _mm256_add_epi16(sums, _mm256_bsrli_epi128::<8>(sums));
            must_cast(_mm256_castsi256_si128(_mm256_permute4x64_epi64::<0b1000>(whole)))
        }
    }

    #[inline(always)]
    fn splat(self, byte: u8) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_set1_epi8(byte.cast_signed()) }
    }

    #[inline(always)]
    fn prefetch(self, bytes: &[u8], index: usize) {
        // SAFETY: a prefetch reads nothing and never faults, whatever the address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(bytes.as_ptr().wrapping_add(index).cast()) }
    }

    #[inline(always)]
    fn and(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_and_si256(a, b) }
    }

    #[inline(always)]
    fn or(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_or_si256(a, b) }
    }

    #[inline(always)]
    fn xor(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_xor_si256(a, b) }
    }

    #[inline(always)]
    fn pick(self, bytes: __m256i, shift: i32, mask: u8) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let count = _mm_cvtsi32_si128(shift.abs());
            let moved = if shift < 0 {
                _mm256_srl_epi16(bytes, count)
            } else {
                _mm256_sll_epi16(bytes, count)
            };
            _mm256_and_si256(moved, self.splat(mask))
        }
    }

    #[inline(always)]
    fn spread_bit(self, bytes: __m256i, bit: u32) -> __m256i {
        let on_top = self.pick(bytes, 7 - bit.cast_signed(), 0xFF);
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_cmpgt_epi8(_mm256_setzero_si256(), on_top) }
    }

    #[inline(always)]
    fn flag(self, bytes: __m256i, byte: u8) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_andnot_si256(_mm256_cmpeq_epi8(bytes, self.splat(0)), self.splat(byte)) }
    }

    #[inline(always)]
    fn nonzero(self, bytes: __m256i) -> u32 {
        // SAFETY: `self` proves AVX2.
        unsafe {
            !_mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_setzero_si256())).cast_unsigned()
        }
    }
}
