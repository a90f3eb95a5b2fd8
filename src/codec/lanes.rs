//! Thirty-two bytes at a time: the few operations that finding contexts needs, in a portable form
//! and as AVX2 instructions.

pub(crate) const WIDTH: usize = 32;

pub(crate) trait Lanes: Copy {
    type Bytes: Copy;

    fn load(self, bytes: &[u8; WIDTH]) -> Self::Bytes;
    fn store(self, bytes: Self::Bytes, target: &mut [u8; WIDTH]);
    /// Stores `high << 8 | low` for each lane.
    fn store_pairs(self, high: Self::Bytes, low: Self::Bytes, target: &mut [u16; WIDTH]);
    fn or(self, a: Self::Bytes, b: Self::Bytes) -> Self::Bytes;
    fn xor(self, a: Self::Bytes, b: Self::Bytes) -> Self::Bytes;
    /// Moves each byte's bits left (or right, if `shift` is negative) and keeps those in `mask`,
    /// which must hold none of the places that the move left empty.
    fn pick(self, bytes: Self::Bytes, shift: i32, mask: u8) -> Self::Bytes;
    /// 0xFF where a byte has this bit set, else 0.
    fn spread_bit(self, bytes: Self::Bytes, bit: u32) -> Self::Bytes;
    /// Bit `i` tells whether byte `i` is not zero.
    fn nonzero(self, bytes: Self::Bytes) -> u32;
}

/// Work that can be compiled for any kind of lanes. Its `run` must be `#[inline(always)]`, as must
/// all it calls that uses them, or that code is left without the wider instructions.
pub(crate) trait Kernel {
    type Output;
    fn run(self, v: impl Lanes) -> Self::Output;
}

/// Runs a kernel on the best lanes that this processor has.
#[allow(unsafe_code)]
pub(crate) fn dispatch<K: Kernel>(kernel: K) -> K::Output {
    #[cfg(target_arch = "x86_64")]
    if let Some(v) = crate::simd::Avx2::detect() {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn wide<K: Kernel>(kernel: K, v: crate::simd::Avx2) -> K::Output {
            kernel.run(v)
        }
        // SAFETY: `v` proves that the processor has the features that the function enables.
        return unsafe { wide(kernel, v) };
    }
    kernel.run(Portable)
}

/// Four 64-bit words, which compilers turn into whatever vectors the target always has.
#[derive(Clone, Copy)]
pub(crate) struct Portable;

const LOW_BITS: u64 = 0x0101_0101_0101_0101;

impl Lanes for Portable {
    type Bytes = [u64; 4];

    #[inline(always)]
    fn load(self, bytes: &[u8; WIDTH]) -> [u64; 4] {
        std::array::from_fn(|i| u64::from_le_bytes(bytes.as_chunks().0[i]))
    }

    #[inline(always)]
    fn store(self, bytes: [u64; 4], target: &mut [u8; WIDTH]) {
        target.copy_from_slice(bytes.map(u64::to_le_bytes).as_flattened());
    }

    #[inline(always)]
    fn store_pairs(self, high: [u64; 4], low: [u64; 4], target: &mut [u16; WIDTH]) {
        let (high, low) = (high.map(u64::to_le_bytes), low.map(u64::to_le_bytes));
        *target = std::array::from_fn(|i| {
            u16::from_le_bytes([low.as_flattened()[i], high.as_flattened()[i]])
        });
    }

    #[inline(always)]
    fn or(self, a: [u64; 4], b: [u64; 4]) -> [u64; 4] {
        std::array::from_fn(|i| a[i] | b[i])
    }

    #[inline(always)]
    fn xor(self, a: [u64; 4], b: [u64; 4]) -> [u64; 4] {
        std::array::from_fn(|i| a[i] ^ b[i])
    }

    #[inline(always)]
    fn pick(self, bytes: [u64; 4], shift: i32, mask: u8) -> [u64; 4] {
        let moved = |word: u64| if shift < 0 { word >> -shift } else { word << shift };
        bytes.map(|word| moved(word) & (LOW_BITS * u64::from(mask)))
    }

    #[inline(always)]
    fn spread_bit(self, bytes: [u64; 4], bit: u32) -> [u64; 4] {
        bytes.map(|word| (word >> bit & LOW_BITS) * 0xFF)
    }

    #[inline(always)]
    fn nonzero(self, bytes: [u64; 4]) -> u32 {
        if bytes[0] | bytes[1] | bytes[2] | bytes[3] == 0 {
            return 0;
        }
        let low_seven = LOW_BITS * 0x7F;
        // The sum carries into a byte's top bit if any lower one is set; the product gathers them.
        let flags = |word: u64| (((word & low_seven) + low_seven) | word) >> 7 & LOW_BITS;
        u32::from_le_bytes(
            bytes.map(|word| (flags(word).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8),
        )
    }
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2 {
    use super::{Lanes, WIDTH};
    use crate::simd::Avx2;
    use std::arch::x86_64::*;

    impl Lanes for Avx2 {
        type Bytes = __m256i;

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
        fn store_pairs(self, high: __m256i, low: __m256i, target: &mut [u16; WIDTH]) {
            // SAFETY: `self` proves AVX2, and the four 16-byte stores fill the 64-byte array.
            unsafe {
                let quarters = target.as_mut_ptr().cast::<__m128i>();
                _mm256_storeu2_m128i(quarters.add(2), quarters, _mm256_unpacklo_epi8(low, high));
                _mm256_storeu2_m128i(
                    quarters.add(3),
                    quarters.add(1),
                    _mm256_unpackhi_epi8(low, high),
                );
            }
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
                _mm256_and_si256(moved, _mm256_set1_epi8(mask.cast_signed()))
            }
        }

        #[inline(always)]
        fn spread_bit(self, bytes: __m256i, bit: u32) -> __m256i {
            let on_top = self.pick(bytes, 7 - bit.cast_signed(), 0xFF);
            // SAFETY: `self` proves AVX2.
            unsafe { _mm256_cmpgt_epi8(_mm256_setzero_si256(), on_top) }
        }

        #[inline(always)]
        fn nonzero(self, bytes: __m256i) -> u32 {
            // SAFETY: `self` proves AVX2.
            unsafe {
                !_mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_setzero_si256()))
                    .cast_unsigned()
            }
        }
    }
}
