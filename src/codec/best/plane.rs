//! A bitmap laid out for the model: blank margins all round, and the leftmost pixel lowest.

use crate::{Bitmap, Result};

/// Blank pixels kept on each side, so that windows near an edge need no special case.
pub(super) const MARGIN_X: i32 = 64;
pub(super) const MARGIN_Y: i32 = 32;

#[derive(Clone)]
pub(super) struct Plane {
    pub width: i32,
    pub height: i32,
    stride: usize,
    bytes: Vec<u8>,
}

impl Plane {
    pub fn new(width: i32, height: i32) -> Self {
        // A row's right margin is the next row's left one.
        let stride = (width + MARGIN_X + 7) as usize / 8;
        let bytes = vec![0; stride * (height + 2 * MARGIN_Y) as usize + 24];
        Self { width, height, stride, bytes }
    }

    pub fn from_bitmap(bitmap: &Bitmap) -> Self {
        let mut plane = Self::new(bitmap.width() as i32, bitmap.height() as i32);
        for y in 0..plane.height {
            let start = plane.index(0, y);
            for (to, from) in plane.bytes[start..].iter_mut().zip(bitmap.row(y as u32)) {
                *to = from.reverse_bits();
            }
        }
        plane
    }

    pub fn to_bitmap(&self) -> Result<Bitmap> {
        let mut bitmap = Bitmap::new(self.width as u32, self.height as u32)?;
        for y in 0..self.height {
            let row = &self.bytes[self.index(0, y)..];
            for (to, from) in bitmap.row_mut(y as u32).iter_mut().zip(row) {
                *to = from.reverse_bits();
            }
        }
        Ok(bitmap)
    }

    #[inline]
    fn index(&self, x: i32, y: i32) -> usize {
        (y + MARGIN_Y) as usize * self.stride + ((x + MARGIN_X) >> 3) as usize
    }

    #[inline]
    fn word(&self, index: usize) -> u64 {
        u64::from_le_bytes(self.bytes[index..index + 8].try_into().expect("eight bytes"))
    }

    /// The 32 pixels from (x, y) rightwards, all of which must lie within the margins.
    #[inline]
    pub fn bits(&self, x: i32, y: i32) -> u32 {
        (self.word(self.index(x, y)) >> (x & 7)) as u32
    }

    /// [`Self::bits`] of `N` rows, from `y` upwards.
    #[inline]
    pub fn rows_up<const N: usize>(&self, x: i32, y: i32) -> [u32; N] {
        let first = self.index(x, y);
        std::array::from_fn(|up| (self.word(first - up * self.stride) >> (x & 7)) as u32)
    }

    #[inline]
    fn change(&mut self, x: i32, y: i32, bits: u32, how: impl Fn(u64, u64) -> u64) {
        let index = self.index(x, y);
        let word = how(self.word(index), u64::from(bits) << (x & 7));
        self.bytes[index..index + 8].copy_from_slice(&word.to_le_bytes());
    }

    /// Sets those of the 32 pixels from (x, y) that are set in `bits`. None may be in a margin.
    #[inline]
    pub fn set_bits(&mut self, x: i32, y: i32, bits: u32) {
        self.change(x, y, bits, |old, new| old | new);
    }

    /// Flips the pixels from `start` up to `end` in a row.
    pub fn flip_run(&mut self, start: i32, end: i32, y: i32) {
        for x in (start..end).step_by(32) {
            self.change(x, y, u32::MAX >> (32 - (end - x).min(32)), |old, new| old ^ new);
        }
    }

    pub fn invert(&mut self) {
        (0..self.height).for_each(|y| self.flip_run(0, self.width, y));
    }

    /// All the pixels, 32 at a time, with the place of the first.
    pub fn words(&self) -> impl Iterator<Item = (i32, i32, u32)> {
        (0..self.height)
            .flat_map(move |y| (0..self.width).step_by(32).map(move |x| (x, y, self.bits(x, y))))
    }

    /// The first pixel from `x` rightwards that is not `ink`, or `end` if that comes sooner.
    #[inline]
    pub fn skip(&self, mut x: i32, y: i32, ink: bool, end: i32) -> i32 {
        while x < end {
            let length = (self.bits(x, y) ^ u32::from(ink).wrapping_neg()).trailing_zeros();
            x += length as i32;
            if length < 32 {
                break;
            }
        }
        x.min(end)
    }

    /// Where the run of ink that reaches `x` starts.
    #[inline]
    pub fn run_start(&self, mut x: i32, y: i32) -> i32 {
        loop {
            let length = self.bits(x - 32, y).leading_ones();
            x -= length as i32;
            if length < 32 {
                return x;
            }
        }
    }
}
