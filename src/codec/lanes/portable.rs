//! The lanes that every processor has.

use super::operations::{Lanes, Pair, WIDTH};
use crate::base::simd::Portable;

const LOW_BITS: u64 = 0x0101_0101_0101_0101;

impl Lanes for Portable {
    /// Compilers turn these into whatever vectors the target always has.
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
    fn and(self, a: [u64; 4], b: [u64; 4]) -> [u64; 4] {
        std::array::from_fn(|i| a[i] & b[i])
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
    fn flag(self, bytes: [u64; 4], byte: u8) -> [u64; 4] {
        bytes.map(|word| ones_where_nonzero(word) * u64::from(byte))
    }

    #[inline(always)]
    fn nonzero(self, bytes: [u64; 4]) -> u32 {
        if bytes[0] | bytes[1] | bytes[2] | bytes[3] == 0 {
            return 0;
        }
        // The product gathers the bytes' low bits.
        let gather = |word: u64| (word.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
        u32::from_le_bytes(bytes.map(|word| gather(ones_where_nonzero(word))))
    }
}

#[inline(always)]
fn ones_where_nonzero(word: u64) -> u64 {
    // The sum carries into a byte's top bit if any lower one is set.
    let low_seven = LOW_BITS * 0x7F;
    (((word & low_seven) + low_seven) | word) >> 7 & LOW_BITS
}
