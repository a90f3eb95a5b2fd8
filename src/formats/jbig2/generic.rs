//! Coding a generic region (T.88, 6.2). Recipes depend on every byte that this writes.

use super::mq::{Coder, Context, Decoder, Encoder, Follower};
use crate::Bitmap;
use crate::base::memory::filled;

/// The choices in a generic region's header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Generic {
    /// From 0 to 3. Higher bits are ignored.
    pub template: u8,
    /// Offsets right and down. Templates 1 to 3 use only the first.
    pub adaptive_pixels: [[i8; 2]; 4],
    /// Whether a flag before each row may say that it repeats the row above.
    pub has_typical_prediction: bool,
}

/// A context's pixels with the adaptive ones at home: a run from each of three rows.
struct Template {
    /// For the rows two above and one above, and the pixel's own: how far right the run ends, and
    /// its length. Read in that order, the runs are the context's number.
    runs: [(i32, u32); 3],
    /// Each adaptive pixel's usual offset, and its bit in the context's number.
    adaptive: &'static [([i8; 2], u32)],
    /// The context that the typical-prediction flags share with pixels.
    flag_context: usize,
}

const TEMPLATES: [Template; 4] = [
    Template {
        runs: [(2, 5), (3, 7), (-1, 4)],
        adaptive: &[([3, -1], 4), ([-3, -1], 10), ([2, -2], 11), ([-2, -2], 15)],
        flag_context: 0x9B25,
    },
    Template { runs: [(2, 4), (3, 6), (-1, 3)], adaptive: &[([3, -1], 3)], flag_context: 0x0795 },
    Template { runs: [(1, 3), (2, 5), (-1, 2)], adaptive: &[([2, -1], 2)], flag_context: 0x00E5 },
    Template { runs: [(0, 0), (2, 6), (-1, 4)], adaptive: &[([2, -1], 4)], flag_context: 0x0195 },
];

impl Generic {
    /// The largest template, as it comes. Typical prediction would save time but cost bytes.
    pub(super) const USUAL: Self = Self {
        template: 0,
        adaptive_pixels: [[3, -1], [-3, -1], [2, -2], [-2, -2]],
        has_typical_prediction: false,
    };

    /// How many of the adaptive pixels the template has.
    pub fn adaptive_pixel_count(&self) -> usize {
        self.shape().adaptive.len()
    }

    /// The arithmetic-coded data of a region whose 1 pixels are the bitmap's set bits.
    ///
    /// Typical prediction skips each row that repeats the one above, except the ascending `unskipped`.
    pub fn encode(&self, bitmap: &Bitmap, unskipped: &[u32]) -> Vec<u8> {
        let mut encoder = Encoder::new();
        self.code(&mut encoder, bitmap, unskipped);
        encoder.finish()
    }

    /// The rows that `data`, a coding of this bitmap, could have skipped and did not.
    pub fn unskipped_rows(&self, bitmap: &Bitmap, data: &[u8]) -> Vec<u32> {
        if !self.has_typical_prediction {
            return Vec::new();
        }
        self.code(&mut Decoder::new(data), bitmap, &[])
    }

    /// Whether `data` gives this bitmap, but ends well before or after it.
    pub(super) fn misses_its_end(&self, bitmap: &Bitmap, data: &[u8]) -> bool {
        let mut follower = Follower::new(data);
        self.code(&mut follower, bitmap, &[]);
        follower.misses_its_end()
    }

    fn shape(&self) -> &'static Template {
        &TEMPLATES[usize::from(self.template % 4)]
    }

    /// Passes the whole region through a coder, and gives the repeated rows that were not skipped.
    fn code<C: Coder>(&self, coder: &mut C, bitmap: &Bitmap, unskipped: &[u32]) -> Vec<u32> {
        let mut rows = RowCoder::new(self, bitmap);
        let code_row = match (self.template % 4, rows.moved.is_empty()) {
            (0, true) => RowCoder::code::<C, 0, false>,
            (0, false) => RowCoder::code::<C, 0, true>,
            (1, _) => RowCoder::code::<C, 1, true>,
            (2, _) => RowCoder::code::<C, 2, true>,
            _ => RowCoder::code::<C, 3, true>,
        };
        let mut is_skipping = false;
        let mut found = Vec::new();
        for y in 0..bitmap.height() {
            if self.has_typical_prediction {
                let repeats = bitmap.row(y) == rows.row(i64::from(y) - 1);
                let skips = repeats && unskipped.binary_search(&y).is_err();
                let context = &mut rows.contexts[self.shape().flag_context];
                is_skipping ^= coder.code_flag(context, skips != is_skipping);
                found.extend((repeats && !is_skipping).then_some(y));
            }
            if !is_skipping {
                code_row(&mut rows, coder, y);
            }
        }
        found
    }
}

struct RowCoder<'a> {
    bitmap: &'a Bitmap,
    blank_row: Vec<u8>,
    contexts: Box<[Context; 1 << 16]>,
    /// The adaptive pixels that are not at home: offset, and bit in the context's number.
    moved: Vec<([i8; 2], u32)>,
}

impl<'a> RowCoder<'a> {
    fn new(generic: &Generic, bitmap: &'a Bitmap) -> Self {
        let pixels = generic.adaptive_pixels.into_iter().zip(generic.shape().adaptive);
        let moved = pixels.filter(|(offset, (home, _))| offset != home);
        let contexts = filled(Context::NEW);
        Self {
            bitmap,
            blank_row: vec![0; bitmap.stride()],
            contexts,
            moved: moved.map(|(offset, &(_, bit))| (offset, bit)).collect(),
        }
    }

    fn row(&self, y: i64) -> &[u8] {
        row_or(self.bitmap, y, &self.blank_row)
    }

    /// Takes a byte at a time, with the bytes on both sides of it in a window of 24 bits.
    fn code<C: Coder, const TEMPLATE: usize, const MAY_MOVE: bool>(
        &mut self,
        coder: &mut C,
        y: u32,
    ) {
        let row_at =
            |down: i8| row_or(self.bitmap, i64::from(y) + i64::from(down), &self.blank_row);
        let rows = [-2, -1, 0].map(row_at);
        let moved = if MAY_MOVE { &self.moved[..] } else { &[] };
        let mut windows = rows.map(|row| u32::from(row[0]));
        let mut moved_pixels = [0; 4];
        let mut blank_run = 0;
        for index in 0..self.bitmap.stride() {
            for (window, row) in windows.iter_mut().zip(rows) {
                *window = *window << 8 | u32::from(row.get(index + 1).copied().unwrap_or(0));
            }
            for (pixels, &([right, down], _)) in moved_pixels.iter_mut().zip(moved) {
                *pixels = eight_pixels(row_at(down), index as i64 * 8 + i64::from(right));
            }
            let count = (self.bitmap.width() - index as u32 * 8).min(8);
            // No template reaches more than four pixels left or three right.
            const IN_REACH: u32 = 0x0F_FF_E0;
            if (windows[0] | windows[1] | windows[2]) & IN_REACH == 0 && moved_pixels == [0; 4] {
                blank_run += count;
                continue;
            }
            coder.code_run(&mut self.contexts[0], false, std::mem::take(&mut blank_run));
            for x in 0..count as i32 {
                let mut context = 0;
                for (window, (right, length)) in windows.into_iter().zip(TEMPLATES[TEMPLATE].runs) {
                    context = context << length | window >> (15 - x - right) & ((1 << length) - 1);
                }
                for (pixels, &(_, bit)) in moved_pixels.into_iter().zip(moved) {
                    context = context & !(1 << bit) | u32::from(pixels >> (7 - x) & 1) << bit;
                }
                let pixel = windows[2] >> (15 - x) & 1 != 0;
                coder.code(&mut self.contexts[usize::from(context as u16)], pixel);
            }
        }
        coder.code_run(&mut self.contexts[0], false, blank_run);
    }
}

fn row_or<'a>(bitmap: &'a Bitmap, y: i64, outside: &'a [u8]) -> &'a [u8] {
    u32::try_from(y).ok().filter(|&y| y < bitmap.height()).map_or(outside, |y| bitmap.row(y))
}

/// The pixels from column `x` on, which are clear outside the row.
fn eight_pixels(row: &[u8], x: i64) -> u8 {
    let byte = |index| usize::try_from(index).ok().and_then(|i| row.get(i)).copied().unwrap_or(0);
    (u16::from_be_bytes([byte(x >> 3), byte((x >> 3) + 1)]) >> (8 - (x & 7))) as u8
}
