//! Turning pages upright, and comparing what they show.

use super::metadata::XMP;
use crate::two_tone::canonical_page;
use crate::{Bitmap, Orientation, Page, Result};
use rayon::prelude::*;
use std::borrow::Cow;

/// Applies the page's orientation to its pixels and resolution.
pub(crate) fn upright(page: Page) -> Result<Page> {
    Ok(match turned(&page)? {
        Cow::Borrowed(_) => page,
        Cow::Owned(turned) => turned,
    })
}

/// As [`upright`], copying only a page that needs turning.
pub(super) fn turned(page: &Page) -> Result<Cow<'_, Page>> {
    use Orientation::*;
    let orientation = page.attributes.orientation;
    if orientation == TopLeft {
        return Ok(Cow::Borrowed(page));
    }
    let mut attributes = page.attributes.clone();
    attributes.orientation = TopLeft;
    for field in attributes.metadata.iter_mut().filter(|field| field.key == XMP) {
        reset_xmp_orientation(&mut field.value);
    }
    let mut bitmap = if matches!(orientation, LeftTop | RightTop | RightBottom | LeftBottom) {
        if let Some(resolution) = &mut attributes.resolution {
            std::mem::swap(&mut resolution.x, &mut resolution.y);
        }
        transposed(&page.bitmap)?
    } else {
        let mut copy = Bitmap::new(page.bitmap.width(), page.bitmap.height())?;
        copy.bytes_mut().copy_from_slice(page.bitmap.as_bytes());
        copy
    };
    if matches!(orientation, TopRight | BottomRight | RightTop | RightBottom) {
        mirror(&mut bitmap);
    }
    if matches!(orientation, BottomRight | BottomLeft | RightBottom | LeftBottom) {
        flip(&mut bitmap);
    }
    Ok(Cow::Owned(Page { bitmap, attributes }))
}

/// Whether two pages, once upright, have the same colour at each pixel.
pub(crate) fn same_picture(a: &Page, b: &Page) -> bool {
    let (Ok(a), Ok(b)) = (turned(a), turned(b)) else {
        return false;
    };
    let colors = |page: &Page| [page.attributes.paper, page.attributes.ink];
    if colors(&a) == colors(&b) && a.attributes.paper != a.attributes.ink {
        return a.bitmap == b.bitmap;
    }
    let canonical = |page: &Page| canonical_page(page.bitmap.clone(), colors(page));
    canonical(&a) == canonical(&b)
}

/// XMP may repeat the orientation, and some viewers would obey it.
fn reset_xmp_orientation(xmp: &mut [u8]) {
    const NAME: &[u8] = b"tiff:Orientation";
    for start in 0..xmp.len() {
        if xmp[start..].starts_with(NAME)
            && let [b'>', digit @ b'2'..=b'8', ..] | [b'=', _, digit @ b'2'..=b'8', ..] =
                &mut xmp[start + NAME.len()..]
        {
            *digit = b'1';
        }
    }
}

fn mirror(bitmap: &mut Bitmap) {
    let (stride, padding) = (bitmap.stride(), bitmap.width().wrapping_neg() % 8);
    bitmap.bytes_mut().par_chunks_mut(stride).for_each(|row| {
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
    target.bytes_mut().par_chunks_mut(stride * 8 * COLUMNS).enumerate().for_each(|(band, rows)| {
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
