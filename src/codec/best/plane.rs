//! A bitmap laid out for looking at a pixel's surroundings.
//!
//! It is cut into columns 16 pixels wide, each stored from the bottom up, with the leftmost pixel
//! as the lowest bit. So one load fetches many rows, and a neighbourhood anywhere on the page lies
//! in two cache lines. Blank margins all round spare the edges a special case.

use crate::{Bitmap, Result};

/// The width of a column.
pub(super) const WORD: i32 = 16;

/// How far outside the plane a word may start: to either side, and above or below.
const MARGIN_X: i32 = 64;
const MARGIN_Y: i32 = 32;

/// Four rows from `first` on as one number, the first lowest.
#[inline(always)]
pub(super) fn four_rows(rows: &[u16], first: usize) -> u64 {
    let mut bytes = [0; 8];
    for (bytes, row) in bytes.as_chunks_mut().0.iter_mut().zip(&rows[first..first + 4]) {
        *bytes = row.to_le_bytes();
    }
    u64::from_le_bytes(bytes)
}

#[derive(Clone)]
pub(super) struct Plane {
    pub width: i32,
    pub height: i32,
    /// The words from one column to the next.
    stride: usize,
    /// The index of the word at (0, 0).
    origin: usize,
    words: Vec<u16>,
}

impl Plane {
    pub fn new(width: i32, height: i32) -> Self {
        // A column's top margin is the next one's bottom margin. An odd number of cache lines
        // keeps the words of a row from competing for one set of the cache.
        const WORDS_A_LINE: usize = 32;
        let stride = (((height + MARGIN_Y) as usize).div_ceil(WORDS_A_LINE) | 1) * WORDS_A_LINE;
        let columns = ((width + 2 * MARGIN_X) / WORD + 2) as usize;
        let origin = (MARGIN_X / WORD) as usize * stride + (MARGIN_Y + height - 1) as usize;
        let words = vec![0; columns * stride + MARGIN_Y as usize];
        Self { width, height, stride, origin, words }
    }

    pub fn from_bitmap(bitmap: &Bitmap) -> Self {
        let mut plane = Self::new(bitmap.width() as i32, bitmap.height() as i32);
        for y in 0..plane.height {
            for (bytes, x) in bitmap.row(y as u32).chunks(2).zip((0..).step_by(WORD as usize)) {
                let bits = u16::from_be_bytes([bytes[0], *bytes.get(1).unwrap_or(&0)]);
                if bits != 0 {
                    let index = plane.index(x, y);
                    plane.words[index] = bits.reverse_bits();
                }
            }
        }
        plane
    }

    pub fn to_bitmap(&self) -> Result<Bitmap> {
        let mut bitmap = Bitmap::new(self.width as u32, self.height as u32)?;
        for y in 0..self.height {
            for (bytes, x) in
                bitmap.row_mut(y as u32).chunks_mut(2).zip((0..).step_by(WORD as usize))
            {
                let word = self.words[self.index(x, y)];
                if word != 0 {
                    bytes
                        .iter_mut()
                        .zip(word.reverse_bits().to_be_bytes())
                        .for_each(|(to, from)| *to = from);
                }
            }
        }
        Ok(bitmap)
    }

    #[inline(always)]
    fn index(&self, x: i32, y: i32) -> usize {
        let column = (x >> WORD.ilog2()) as isize;
        self.origin.wrapping_add_signed(column * self.stride as isize - y as isize)
    }

    /// The 16 pixels from (x, y) rightwards, where x is a multiple of 16.
    #[inline(always)]
    pub fn aligned_word(&self, x: i32, y: i32) -> u16 {
        self.words[self.index(x, y)]
    }

    /// The 16 pixels from (x, y) rightwards.
    #[inline(always)]
    pub fn word(&self, x: i32, y: i32) -> u16 {
        let index = self.index(x, y);
        let both =
            u32::from(self.words[index]) | u32::from(self.words[index + self.stride]) << WORD;
        (both >> (x & (WORD - 1))) as u16
    }

    /// The 32 pixels from (x, y) rightwards.
    #[inline(always)]
    pub fn double_word(&self, x: i32, y: i32) -> u32 {
        u32::from(self.word(x, y)) | u32::from(self.word(x + WORD, y)) << WORD
    }

    /// [`Self::aligned_word`] of `N` rows from `y` upwards.
    #[inline(always)]
    pub fn aligned_rows_up<const N: usize>(&self, x: i32, y: i32) -> &[u16; N] {
        self.words[self.index(x, y)..].first_chunk().expect("rows within the margins")
    }

    /// [`Self::word`] of `N` rows from `y` upwards.
    #[inline(always)]
    pub fn rows_up<const N: usize>(&self, x: i32, y: i32) -> [u16; N] {
        let left = &self.words[self.index(x, y)..];
        let right: &[u16; N] = left[self.stride..].first_chunk().expect("rows within the margins");
        let mut rows = [0; N];
        let shift = x & (WORD - 1);
        for ((row, left), right) in rows.iter_mut().zip(&left[..N]).zip(right) {
            *row = left >> shift | right << 1 << (WORD - 1 - shift);
        }
        // Without this, the compiler takes the vector apart and shifts each row by itself.
        std::hint::black_box(rows)
    }

    #[inline(always)]
    fn change(&mut self, x: i32, y: i32, bits: u16, how: impl Fn(u16, u16) -> u16) {
        let index = self.index(x, y);
        let both = u32::from(bits) << (x & (WORD - 1));
        for (index, bits) in [(index, both as u16), (index + self.stride, (both >> WORD) as u16)] {
            self.words[index] = how(self.words[index], bits);
        }
    }

    /// Inks those of the 16 pixels from (x, y) that are set in `bits`. None may be in a margin.
    #[inline(always)]
    pub fn add_ink(&mut self, x: i32, y: i32, bits: u16) {
        self.change(x, y, bits, |old, new| old | new);
    }

    #[inline(always)]
    pub fn remove_ink(&mut self, x: i32, y: i32, bits: u16) {
        self.change(x, y, bits, |old, new| old & !new);
    }
}
