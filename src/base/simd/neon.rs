//! The vectors of 64-bit ARM.

use std::arch::aarch64::*;

pub(crate) type Vector = uint8x16_t;

/// Proof that this processor has NEON.
#[derive(Clone, Copy)]
pub(crate) struct Vectors(());

/// Defines methods whose bodies use NEON on values alone.
macro_rules! operations {
    ($($(#[$doc:meta])* fn $name:ident($($argument:ident: $kind:ty),*) -> $result:ty $body:block)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub(crate) fn $name(self, $($argument: $kind),*) -> $result {
            #[inline]
            #[target_feature(enable = "neon")]
            fn neon($($argument: $kind),*) -> $result $body
            // SAFETY: `self` proves NEON, and the body is safe code apart from needing it.
            unsafe { neon($($argument),*) }
        }
    )*};
}

impl Vectors {
    /// `None` too when `HCIMG_NO_SIMD` is set, which leaves the work to the portable twins.
    pub(crate) fn detect() -> Option<Self> {
        static FOUND: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
            std::arch::is_aarch64_feature_detected!("neon")
                && std::env::var_os("HCIMG_NO_SIMD").is_none()
        });
        FOUND.then_some(Self(()))
    }

    #[inline(never)]
    pub(crate) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    operations! {
        fn splat_8(byte: u8) -> Vector { vdupq_n_u8(byte) }
        fn splat_16(word: i16) -> Vector { vreinterpretq_u8_s16(vdupq_n_s16(word)) }
        fn both(a: Vector, b: Vector) -> Vector { vandq_u8(a, b) }
        fn either(a: Vector, b: Vector) -> Vector { vorrq_u8(a, b) }
        fn differ(a: Vector, b: Vector) -> Vector { veorq_u8(a, b) }
        /// `b`, less the bits of `a`.
        fn clear(a: Vector, b: Vector) -> Vector { vbicq_u8(b, a) }
        fn is_zero_8(a: Vector) -> Vector { vceqzq_u8(a) }
        /// Left, or right if `count` is negative. Bits may cross between the bytes of a word.
        fn shift_bits(a: Vector, count: i32) -> Vector { vshlq_u8(a, vdupq_n_s8(count as i8)) }
        /// A bit for each byte, which must be 0 or 0xFF.
        fn mask_8(a: Vector) -> u32 {
            let bits = vandq_u8(a, vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201)));
            u32::from(vaddv_u8(vget_low_u8(bits))) | u32::from(vaddv_u8(vget_high_u8(bits))) << 8
        }
        /// A bit for each 32-bit lane whose low half is below `limit`.
        fn mask_below(a: Vector, limit: u16) -> u32 {
            let below = vclt_u16(vmovn_u32(vreinterpretq_u32_u8(a)), vdup_n_u16(limit));
            vaddv_u16(vand_u16(below, vcreate_u16(0x0008_0004_0002_0001))).into()
        }
        fn shuffle(a: Vector, places: Vector) -> Vector { vqtbl1q_u8(a, places) }
        fn zip_8(a: Vector, b: Vector) -> [Vector; 2] { [vzip1q_u8(a, b), vzip2q_u8(a, b)] }
        fn zip_16(a: Vector, b: Vector) -> [Vector; 2] {
            let a = vreinterpretq_u16_u8(a);
            let b = vreinterpretq_u16_u8(b);
            [vreinterpretq_u8_u16(vzip1q_u16(a, b)), vreinterpretq_u8_u16(vzip2q_u16(a, b))]
        }
        fn add_16(a: Vector, b: Vector) -> Vector {
            vreinterpretq_u8_s16(vaddq_s16(vreinterpretq_s16_u8(a), vreinterpretq_s16_u8(b)))
        }
        fn max_16(a: Vector, b: Vector) -> Vector {
            vreinterpretq_u8_s16(vmaxq_s16(vreinterpretq_s16_u8(a), vreinterpretq_s16_u8(b)))
        }
        fn is_zero_16(a: Vector) -> Vector { vreinterpretq_u8_u16(vceqzq_s16(vreinterpretq_s16_u8(a))) }
        fn shift_down_16(a: Vector, count: i32) -> Vector {
            vreinterpretq_u8_s16(vshlq_s16(vreinterpretq_s16_u8(a), vdupq_n_s16(-count as i16)))
        }
        /// The product over 2^15, rounded.
        fn scale_16(a: Vector, b: Vector) -> Vector {
            vreinterpretq_u8_s16(vqrdmulhq_s16(vreinterpretq_s16_u8(a), vreinterpretq_s16_u8(b)))
        }
        /// Adds the products of 16-bit lanes to some of the 32-bit lanes of `sums`.
        fn add_products(sums: Vector, a: Vector, b: Vector) -> Vector {
            let a = vreinterpretq_s16_u8(a);
            let b = vreinterpretq_s16_u8(b);
            let sums = vmlal_s16(vreinterpretq_s32_u8(sums), vget_low_s16(a), vget_low_s16(b));
            vreinterpretq_u8_s32(vmlal_high_s16(sums, a, b))
        }
        fn total_32(a: Vector) -> i32 { vaddvq_s32(vreinterpretq_s32_u8(a)) }
    }
}
