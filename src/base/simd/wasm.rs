//! The vectors of WebAssembly. `neon.rs` says what the operations do.

use std::arch::wasm32::*;

pub(crate) type Vector = v128;

/// Proof that the engine has SIMD.
#[derive(Clone, Copy)]
pub(crate) struct Vectors(());

impl Vectors {
    /// An engine without SIMD refuses the whole module, so there is nothing left to find out.
    #[inline(always)]
    pub(crate) fn detect() -> Option<Self> {
        Some(Self(()))
    }

    #[inline(never)]
    pub(crate) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline(always)]
    pub(crate) fn splat_8(self, byte: u8) -> Vector {
        u8x16_splat(byte)
    }

    #[inline(always)]
    pub(crate) fn splat_16(self, word: i16) -> Vector {
        i16x8_splat(word)
    }

    #[inline(always)]
    pub(crate) fn both(self, a: Vector, b: Vector) -> Vector {
        v128_and(a, b)
    }

    #[inline(always)]
    pub(crate) fn either(self, a: Vector, b: Vector) -> Vector {
        v128_or(a, b)
    }

    #[inline(always)]
    pub(crate) fn differ(self, a: Vector, b: Vector) -> Vector {
        v128_xor(a, b)
    }

    #[inline(always)]
    pub(crate) fn clear(self, a: Vector, b: Vector) -> Vector {
        v128_andnot(b, a)
    }

    #[inline(always)]
    pub(crate) fn is_zero_8(self, a: Vector) -> Vector {
        u8x16_eq(a, u8x16_splat(0))
    }

    #[inline(always)]
    pub(crate) fn shift_bits(self, a: Vector, count: i32) -> Vector {
        if count < 0 { u16x8_shr(a, count.unsigned_abs()) } else { u16x8_shl(a, count as u32) }
    }

    #[inline(always)]
    pub(crate) fn mask_8(self, a: Vector) -> u32 {
        u8x16_bitmask(a).into()
    }

    #[inline(always)]
    pub(crate) fn mask_below(self, a: Vector, limit: u16) -> u32 {
        u32x4_bitmask(i32x4_lt(v128_and(a, u32x4_splat(0xFFFF)), u32x4_splat(limit.into()))).into()
    }

    #[inline(always)]
    pub(crate) fn shuffle(self, a: Vector, places: Vector) -> Vector {
        u8x16_swizzle(a, places)
    }

    #[inline(always)]
    pub(crate) fn zip_8(self, a: Vector, b: Vector) -> [Vector; 2] {
        [
            u8x16_shuffle::<0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23>(a, b),
            u8x16_shuffle::<8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31>(a, b),
        ]
    }

    #[inline(always)]
    pub(crate) fn zip_16(self, a: Vector, b: Vector) -> [Vector; 2] {
        [
            u16x8_shuffle::<0, 8, 1, 9, 2, 10, 3, 11>(a, b),
            u16x8_shuffle::<4, 12, 5, 13, 6, 14, 7, 15>(a, b),
        ]
    }

    #[inline(always)]
    pub(crate) fn add_16(self, a: Vector, b: Vector) -> Vector {
        i16x8_add(a, b)
    }

    #[inline(always)]
    pub(crate) fn max_16(self, a: Vector, b: Vector) -> Vector {
        i16x8_max(a, b)
    }

    #[inline(always)]
    pub(crate) fn is_zero_16(self, a: Vector) -> Vector {
        i16x8_eq(a, i16x8_splat(0))
    }

    #[inline(always)]
    pub(crate) fn shift_down_16(self, a: Vector, count: i32) -> Vector {
        i16x8_shr(a, count as u32)
    }

    #[inline(always)]
    pub(crate) fn scale_16(self, a: Vector, b: Vector) -> Vector {
        i16x8_q15mulr_sat(a, b)
    }

    #[inline(always)]
    pub(crate) fn add_products(self, sums: Vector, a: Vector, b: Vector) -> Vector {
        i32x4_add(sums, i32x4_dot_i16x8(a, b))
    }

    #[inline(always)]
    pub(crate) fn total_32(self, a: Vector) -> i32 {
        let two = i32x4_add(a, i32x4_shuffle::<2, 3, 0, 1>(a, a));
        i32x4_extract_lane::<0>(two).wrapping_add(i32x4_extract_lane::<1>(two))
    }
}
