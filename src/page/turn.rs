//! Turning and mirroring packed rows.

use crate::Orientation::{self, *};
use crate::{Bitmap, Region, Result};

impl Orientation {
    /// Whether the bitmap's rows are the upright page's columns. Its width and height, and its two
    /// resolutions, then change places.
    pub fn swaps_axes(self) -> bool {
        matches!(self, LeftTop | RightTop | RightBottom | LeftBottom)
    }

    /// Whether the page is mirrored left to right, once the axes are the upright ones.
    fn mirrors(self) -> bool {
        matches!(self, TopRight | BottomRight | RightTop | RightBottom)
    }

    /// Likewise, top to bottom.
    fn flips(self) -> bool {
        matches!(self, BottomRight | BottomLeft | RightBottom | LeftBottom)
    }

    /// Where a region of the upright page lies in a bitmap of this width and height. The region is
    /// cut down to the page, and gives `None` if nothing of it is left.
    ///
    /// Reading that part and making it [`Bitmap::upright`] gives the region.
    pub fn stored_region(self, upright: Region, width: u32, height: u32) -> Option<Region> {
        let (across, down) = if self.swaps_axes() { (height, width) } else { (width, height) };
        let (x, width) = stored_span(upright.x, upright.width, across, self.mirrors())?;
        let (y, height) = stored_span(upright.y, upright.height, down, self.flips())?;
        Some(match self.swaps_axes() {
            true => Region { x: y, y: x, width: height, height: width },
            false => Region { x, y, width, height },
        })
    }
}

/// The start and length of what a span covers of a side that is `whole` long.
fn stored_span(start: u32, length: u32, whole: u32, is_reversed: bool) -> Option<(u32, u32)> {
    let length = length.min(whole.saturating_sub(start));
    (length > 0).then(|| (if is_reversed { whole - start - length } else { start }, length))
}

impl Bitmap {
    /// An upright copy of a bitmap that has this orientation.
    pub fn upright(&self, orientation: Orientation) -> Result<Self> {
        let mut bitmap = if orientation.swaps_axes() {
            transposed(self)?
        } else {
            let mut copy = Self::new(self.width(), self.height())?;
            copy.bytes_mut().copy_from_slice(self.as_bytes());
            copy
        };
        if orientation.mirrors() {
            mirror(&mut bitmap);
        }
        if orientation.flips() {
            flip(&mut bitmap);
        }
        Ok(bitmap)
    }
}

fn mirror(bitmap: &mut Bitmap) {
    let stride = bitmap.stride();
    let padding = bitmap.width().wrapping_neg() % 8;
    bitmap.bytes_mut().chunks_mut(stride).for_each(|row| {
        row.reverse();
        for i in 0..stride {
            let pair = u16::from_le_bytes([row[i], row.get(i + 1).copied().unwrap_or(0)]);
            row[i] = ((pair >> padding) as u8).reverse_bits();
        }
    });
}

fn flip(bitmap: &mut Bitmap) {
    let stride = bitmap.stride();
    let mut rows = bitmap.bytes_mut().chunks_exact_mut(stride);
    while let (Some(top), Some(bottom)) = (rows.next(), rows.next_back()) {
        top.swap_with_slice(bottom);
    }
}

fn transposed(source: &Bitmap) -> Result<Bitmap> {
    /// Source bytes taken from each row at a time: a cache line.
    const COLUMNS: usize = 64;
    let mut target = Bitmap::new(source.height(), source.width())?;
    let stride = target.stride();
    let source_stride = source.stride();
    target.bytes_mut().chunks_mut(stride * 8 * COLUMNS).enumerate().for_each(|(band, rows)| {
        for (x, source_rows) in source.as_bytes().chunks(source_stride * 8).enumerate() {
            for (column, rows) in (band * COLUMNS..).zip(rows.chunks_mut(stride * 8)) {
                let mut block = [0; 8];
                for (byte, row) in block.iter_mut().zip(source_rows.chunks(source_stride)) {
                    *byte = row[column];
                }
                if block != [0; 8] {
                    let pairs = rows.chunks_mut(stride).zip(transpose_block(block));
                    pairs.for_each(|(row, byte)| row[x] = byte);
                }
            }
        }
    });
    Ok(target)
}

/// Swaps the off-diagonal quarters of each 2x2 square, then of each 4x4, then of the 8x8.
fn transpose_block(rows: [u8; 8]) -> [u8; 8] {
    let mut bits = u64::from_be_bytes(rows);
    for (shift, mask) in [(7, 0x00AA_00AA_00AA_00AA), (14, 0xCCCC_0000_CCCC), (28, 0xF0F0_F0F0)] {
        let differing = (bits ^ bits >> shift) & mask;
        bits ^= differing | differing << shift;
    }
    bits.to_be_bytes()
}
