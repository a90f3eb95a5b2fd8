//! The lanes as two vectors of 128 bits, for NEON and WebAssembly.

use super::operations::{Lanes, Pair, WIDTH};
use crate::base::simd::{Vector, Vectors};
use bytemuck::must_cast;

/// For each set of a vector's four pairs, the places of their bytes.
static PAIR_PLACES: [[u8; 16]; 16] = {
    let mut table = [[0; 16]; 16];
    let mut set = 0;
    while set < 16 {
        let mut place = 0;
        let mut count = 0;
        while place < 16 {
            if set >> (place / 4) & 1 != 0 {
                table[set][count] = place as u8;
                count += 1;
            }
            place += 1;
        }
        set += 1;
    }
    table
};

/// Stores the pairs that the low four bits of `mask` mark from `count` on, and gives the new count.
#[inline(always)]
fn append(v: Vectors, pairs: Vector, mask: u32, target: &mut [Pair], count: usize) -> usize {
    let set = mask as usize % 16;
    let room: &mut [Pair; 4] = target[count..].first_chunk_mut().expect("room for every pair");
    *room = must_cast(v.shuffle(pairs, must_cast(PAIR_PLACES[set])));
    count + set.count_ones() as usize
}

impl Lanes for Vectors {
    type Bytes = [Vector; 2];

    #[inline(always)]
    fn apart<T>(self, work: impl FnOnce() -> T) -> T {
        self.run(work)
    }

    #[inline(always)]
    fn load(self, bytes: &[u8; WIDTH]) -> [Vector; 2] {
        must_cast(*bytes)
    }

    #[inline(always)]
    fn store(self, bytes: [Vector; 2], target: &mut [u8; WIDTH]) {
        *target = must_cast(bytes);
    }

    #[inline(always)]
    fn compress(
        self,
        [a, b, c, d]: [[Vector; 2]; 4],
        mask: u32,
        target: &mut [Pair; WIDTH],
    ) -> usize {
        let mut count = 0;
        for half in 0..2 {
            let ab = self.zip_8(a[half], b[half]);
            let cd = self.zip_8(c[half], d[half]);
            for quarter in 0..2 {
                let [low, high] = self.zip_16(ab[quarter], cd[quarter]);
                let marks = mask >> (16 * half + 8 * quarter);
                count = append(self, low, marks, target, count);
                count = append(self, high, marks >> 4, target, count);
            }
        }
        count
    }

    #[inline(always)]
    fn select(self, pairs: &[Pair; 8], limit: u16, target: &mut [Pair; 8]) -> usize {
        let [low, high]: [Vector; 2] = must_cast(*pairs);
        let count = append(self, low, self.mask_below(low, limit), target, 0);
        append(self, high, self.mask_below(high, limit), target, count)
    }

    #[inline(always)]
    fn splat(self, byte: u8) -> [Vector; 2] {
        [self.splat_8(byte); 2]
    }

    #[inline(always)]
    fn and(self, a: [Vector; 2], b: [Vector; 2]) -> [Vector; 2] {
        [self.both(a[0], b[0]), self.both(a[1], b[1])]
    }

    #[inline(always)]
    fn or(self, a: [Vector; 2], b: [Vector; 2]) -> [Vector; 2] {
        [self.either(a[0], b[0]), self.either(a[1], b[1])]
    }

    #[inline(always)]
    fn xor(self, a: [Vector; 2], b: [Vector; 2]) -> [Vector; 2] {
        [self.differ(a[0], b[0]), self.differ(a[1], b[1])]
    }

    #[inline(always)]
    fn pick(self, [low, high]: [Vector; 2], shift: i32, mask: u8) -> [Vector; 2] {
        self.and([self.shift_bits(low, shift), self.shift_bits(high, shift)], self.splat(mask))
    }

    #[inline(always)]
    fn spread_bit(self, bytes: [Vector; 2], bit: u32) -> [Vector; 2] {
        self.flag(self.and(bytes, self.splat(1 << bit)), 0xFF)
    }

    #[inline(always)]
    fn flag(self, [low, high]: [Vector; 2], byte: u8) -> [Vector; 2] {
        let flags = self.splat_8(byte);
        [self.clear(self.is_zero_8(low), flags), self.clear(self.is_zero_8(high), flags)]
    }

    #[inline(always)]
    fn nonzero(self, [low, high]: [Vector; 2]) -> u32 {
        !(self.mask_8(self.is_zero_8(low)) | self.mask_8(self.is_zero_8(high)) << 16)
    }
}
