//! Thirty-two bytes at a time: the few operations that finding contexts needs, in a portable form
//! and as AVX2 instructions.

pub(crate) const WIDTH: usize = 32;

/// Four bytes, as two numbers.
pub(crate) type Pair = [u16; 2];

pub(crate) trait Lanes: Copy {
    type Bytes: Copy;

    /// Runs an `#[inline(always)]` closure as a function of its own, with the lanes' instructions
    /// and all the registers to itself.
    fn apart<T>(self, work: impl FnOnce() -> T) -> T;
    fn load(self, bytes: &[u8; WIDTH]) -> Self::Bytes;
    fn store(self, bytes: Self::Bytes, target: &mut [u8; WIDTH]);
    /// For each lane that `mask` marks, in order, stores a pair of its bytes in the four planes,
    /// lowest first. Gives how many there are; the rest of `target` may hold anything afterwards.
    fn compress(self, planes: [Self::Bytes; 4], mask: u32, target: &mut [Pair; WIDTH]) -> usize;
    /// Likewise stores the pairs whose first number is below `limit`.
    fn select(self, pairs: &[Pair; 8], limit: u16, target: &mut [Pair; 8]) -> usize;
    fn splat(self, byte: u8) -> Self::Bytes;
    /// Hints that a byte will soon be read.
    fn prefetch(self, _bytes: &[u8], _index: usize) {}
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

/// Evaluates `$work` with `$v` as the best lanes that this processor has. All that it calls with
/// them must be `#[inline(always)]` or use `apart`, or it is left without the wider instructions.
macro_rules! with_lanes {
    ($v:ident => $work:expr) => {
        'chosen: {
            #[cfg(target_arch = "x86_64")]
            if let Some($v) = $crate::simd::Avx2::detect() {
                break 'chosen $v.apart(#[inline(always)] || $work);
            }
            let $v = $crate::codec::lanes::Portable;
            $work
        }
    };
}
pub(crate) use with_lanes;

/// Four 64-bit words, which compilers turn into whatever vectors the target always has.
#[derive(Clone, Copy)]
pub(crate) struct Portable;

const LOW_BITS: u64 = 0x0101_0101_0101_0101;

impl Lanes for Portable {
    type Bytes = [u64; 4];

    #[inline(never)]
    fn apart<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline(always)]
    fn load(self, bytes: &[u8; WIDTH]) -> [u64; 4] {
        std::array::from_fn(|i| u64::from_le_bytes(bytes.as_chunks().0[i]))
    }

    #[inline(always)]
    fn store(self, bytes: [u64; 4], target: &mut [u8; WIDTH]) {
        target.copy_from_slice(bytes.map(u64::to_le_bytes).as_flattened());
    }

    #[inline(always)]
    fn compress(self, planes: [[u64; 4]; 4], mut mask: u32, target: &mut [Pair; WIDTH]) -> usize {
        let planes = planes.map(|plane| plane.map(u64::to_le_bytes));
        let count = mask.count_ones() as usize;
        for pair in &mut target[..count] {
            let lane = mask.trailing_zeros() as usize % WIDTH;
            let [a, b, c, d] = planes.each_ref().map(|plane| plane.as_flattened()[lane]);
*pair = [u16::from_le_bytes([a, b]), u16::from_le_bytes([c, d])];
            mask &= mask - 1;
        }
        count
    }

    #[inline(always)]
    fn select(self, pairs: &[Pair; 8], limit: u16, target: &mut [Pair; 8]) -> usize {
        let mut count = 0;
        for &pair in pairs {
            target[count % 8] = pair;
            count += usize::from(pair[0] < limit);
        }
        count
    }

    #[inline(always)]
    fn splat(self, byte: u8) -> [u64; 4] {
        [LOW_BITS * u64::from(byte); 4]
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
    use super::{Lanes, Pair, WIDTH};
    use crate::simd::Avx2;
    use std::arch::x86_64::*;

    /// For each byte, the places of its set bits.
    static BIT_PLACES: [[u8; 8]; 256] = {
        let mut table = [[0; 8]; 256];
        let mut byte = 0;
        while byte < 256 {
            let (mut rest, mut count) = (byte, 0);
            while rest != 0 {
                table[byte][count] = rest.trailing_zeros() as u8;
                (rest, count) = (rest & (rest - 1), count + 1);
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

        #[inline(never)]
        fn apart<T>(self, work: impl FnOnce() -> T) -> T {
            #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
            fn wide<T>(work: impl FnOnce() -> T) -> T {
                work()
            }
            // SAFETY: `self` proves that the processor has the features that `wide` enables.
            unsafe { wide(work) }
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
                let (ab, cd) = (_mm256_unpacklo_epi8(a, b), _mm256_unpacklo_epi8(c, d));
                let (first, second) = (_mm256_unpacklo_epi16(ab, cd), _mm256_unpackhi_epi16(ab, cd));
                let (ab, cd) = (_mm256_unpackhi_epi8(a, b), _mm256_unpackhi_epi8(c, d));
                let (third, fourth) = (_mm256_unpacklo_epi16(ab, cd), _mm256_unpackhi_epi16(ab, cd));
                let eights = [
                    _mm256_permute2x128_si256::<0x20>(first, second),
                    _mm256_permute2x128_si256::<0x20>(third, fourth),
                    _mm256_permute2x128_si256::<0x31>(first, second),
                    _mm256_permute2x128_si256::<0x31>(third, fourth),
                ];
                let mut count = 0;
                for (pairs, byte) in eights.into_iter().zip(mask.to_le_bytes()) {
                    let room = target[count..].first_chunk_mut().expect("at most 24 are taken");
                    count += store_marked(self, pairs, byte, room);
                }
                count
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
        fn nonzero(self, bytes: __m256i) -> u32 {
            // SAFETY: `self` proves AVX2.
            unsafe {
                !_mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_setzero_si256()))
                    .cast_unsigned()
            }
        }
    }
}
