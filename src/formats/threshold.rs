//! Grey levels to black and white, in integers so that every machine gives the same pixels.
//!
//! Crates that threshold do so in floating point, and hold a second byte a pixel for the result.

use crate::Bitmap;
use crate::base::parallel;

/// Rows that one thread takes at a time.
const BAND_ROWS: usize = 512;

/// How a page of more than two colours becomes black and white, by each pixel's lightness.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Threshold {
    /// Pixels darker than this become black.
    Level(u8),
    /// The one level that best separates the page's histogram.
    Otsu,
    /// A level for each pixel, from the mean and deviation around it.
    Sauvola,
}

impl Threshold {
    /// Overwrites the bitmap from `grays`, which has a byte for each of its pixels.
    pub(super) fn apply(self, grays: &[u8], bitmap: &mut Bitmap) {
        let level = match self {
            Self::Level(level) => level,
            Self::Otsu => otsu(grays),
            Self::Sauvola => return sauvola(grays, bitmap),
        };
        let width = bitmap.width() as usize;
        let stride = bitmap.stride();
        in_bands(bitmap, |top, bits| {
            let rows = bits.chunks_mut(stride).zip(grays[top * width..].chunks(width));
            rows.for_each(|(bits, row)| pack(row, bits, |_, gray| gray < level));
        });
    }
}

/// Gives `work` each band's first row and its bytes.
fn in_bands(bitmap: &mut Bitmap, work: impl Fn(usize, &mut [u8]) + Sync) {
    let band_bytes = bitmap.stride().saturating_mul(BAND_ROWS);
    let bands = bitmap.bytes_mut().chunks_mut(band_bytes).enumerate().collect();
    parallel::map(bands, |(index, bits)| work(index * BAND_ROWS, bits));
}

fn pack(row: &[u8], bits: &mut [u8], mut is_ink: impl FnMut(usize, u8) -> bool) {
    for (index, (group, byte)) in row.chunks(8).zip(bits).enumerate() {
        *byte = 0;
        for (i, &gray) in group.iter().enumerate() {
            *byte |= u8::from(is_ink(index * 8 + i, gray)) << (7 - i);
        }
    }
}

/// The level with the most variance between the pixels below it and the rest.
fn otsu(grays: &[u8]) -> u8 {
    let mut counts = [0u64; 256];
    grays.iter().for_each(|&gray| counts[usize::from(gray)] += 1);
    let total = grays.len() as u64;
    let total_sum: u64 = (0..).zip(counts).map(|(level, count)| level * count).sum();
    let mut dark = 0;
    let mut dark_sum = 0;
    let mut best = (0, 128);
    for level in 1..=255u8 {
        dark += counts[usize::from(level - 1)];
        dark_sum += counts[usize::from(level - 1)] * u64::from(level - 1);
        if dark > 0 && dark < total {
            let mean = |sum: u64, count: u64| (u128::from(sum) << 16) / u128::from(count);
            let gap = mean(total_sum - dark_sum, total - dark) - mean(dark_sum, dark);
            let variance = u128::from(dark) * u128::from(total - dark) * gap * gap;
            if variance > best.0 {
                best = (variance, level);
            }
        }
    }
    best.1
}

/// Ink is at or below `mean * (1 + k * (deviation / 128 - 1))`, with k = 0.2.
fn sauvola(grays: &[u8], bitmap: &mut Bitmap) {
    let width = bitmap.width() as usize;
    let height = bitmap.height() as usize;
    // The window is about a line of text high on a whole page, whatever its resolution.
    let radius = (width.min(height) / 80).clamp(15, 127);
    let stride = bitmap.stride();
    let row = |y: usize| &grays[y * width..][..width];
    in_bands(bitmap, |band_top, bits| {
        let first = band_top.saturating_sub(radius);
        let mut top = first;
        let mut bottom = first;
        let mut columns = vec![Moments::default(); width];
        for (y, bits) in (band_top..).zip(bits.chunks_mut(stride)) {
            while bottom < height.min(y + radius + 1) {
                columns.iter_mut().zip(row(bottom)).for_each(|(c, &g)| c.add(Moments::of(g)));
                bottom += 1;
            }
            if top + radius < y {
                columns.iter_mut().zip(row(top)).for_each(|(c, &g)| c.remove(Moments::of(g)));
                top += 1;
            }
            let mut window = Moments::default();
            columns.iter().take(radius).for_each(|&column| window.add(column));
            pack(row(y), bits, |x, gray| {
                if let Some(&entering) = columns.get(x + radius) {
                    window.add(entering);
                }
                if x > radius {
                    window.remove(columns[x - radius - 1]);
                }
                let across = width.min(x + radius + 1) - x.saturating_sub(radius);
                window.is_ink(gray, (across * (bottom - top)) as i64)
            });
        }
    });
}

/// Sums over at most 255x255 pixels, which fit.
#[derive(Clone, Copy, Default)]
struct Moments {
    sum: u32,
    squares: u32,
}

impl Moments {
    fn of(gray: u8) -> Self {
        Self { sum: gray.into(), squares: u32::from(gray).pow(2) }
    }

    fn add(&mut self, other: Self) {
        self.sum += other.sum;
        self.squares += other.squares;
    }

    fn remove(&mut self, other: Self) {
        self.sum -= other.sum;
        self.squares -= other.squares;
    }

    /// `gray <= mean * (0.8 + deviation / 640)`, cleared of fractions and the square root.
    fn is_ink(self, gray: u8, count: i64) -> bool {
        let sum = i64::from(self.sum);
        let excess = (640 * i64::from(gray) * count - 512 * sum) * count;
        let spread = i64::from(self.squares) * count - sum * sum;
        excess <= 0 || i128::from(excess).pow(2) <= i128::from(sum * sum) * i128::from(spread)
    }
}
