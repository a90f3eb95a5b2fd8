//! Turning and mirroring packed rows.

use crate::Orientation::{self, *};
use crate::{Bitmap, Result};

/// Whether the bitmap's rows are the upright page's columns.
pub(crate) fn swaps_axes(orientation: Orientation) -> bool {
    matches!(orientation, LeftTop | RightTop | RightBottom | LeftBottom)
}

/// An upright copy of a bitmap that has this orientation.
pub(crate) fn turn(source: &Bitmap, orientation: Orientation) -> Result<Bitmap> {
    let mut bitmap = if swaps_axes(orientation) {
        transposed(source)?
    } else {
        let mut copy = Bitmap::new(source.width(), source.height())?;
        copy.bytes_mut().copy_from_slice(source.as_bytes());
        copy
    };
    if matches!(orientation, TopRight | BottomRight | RightTop | RightBottom) {
        mirror(&mut bitmap);
    }
    if matches!(orientation, BottomRight | BottomLeft | RightBottom | LeftBottom) {
        flip(&mut bitmap);
    }
    Ok(bitmap)
}

fn mirror(bitmap: &mut Bitmap) {
    let (stride, padding) = (bitmap.stride(), bitmap.width().wrapping_neg() % 8);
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
    let (stride, source_stride) = (target.stride(), source.stride());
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
