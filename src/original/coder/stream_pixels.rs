//! The pixels that a stream holds, in the stream's own terms.

use crate::base::memory::zeroed;
use crate::page::bitmap::last_byte_mask;
use crate::{Bitmap, Region, Result};

/// A region that starts on a page and may reach past it. Pixels past the page are 0.
#[derive(Clone, Copy)]
pub(in crate::original) struct StreamPixels<'a> {
    page: &'a Bitmap,
    pub region: Region,
    is_inverted: bool,
}

impl<'a> StreamPixels<'a> {
    /// `None` if the region is empty or starts outside the page.
    pub fn new(page: &'a Bitmap, region: Region, is_inverted: bool) -> Option<Self> {
        let starts_inside = region.x < page.width() && region.y < page.height();
        (starts_inside && region.width > 0 && region.height > 0).then_some(Self {
            page,
            region,
            is_inverted,
        })
    }

    /// How many of a row's pixels are on the page.
    pub(super) fn visible_width(&self, y: u32) -> u32 {
        let is_on_page = y < self.page.height() - self.region.y;
        if is_on_page { self.region.width.min(self.page.width() - self.region.x) } else { 0 }
    }

    /// A packed row, made in `scratch` unless the page has it as it is.
    pub(super) fn row<'b>(&'b self, y: u32, scratch: &'b mut Vec<u8>) -> &'b [u8] {
        let Region { x, width, .. } = self.region;
        let visible = self.visible_width(y);
        scratch.clear();
        if visible > 0 {
            let row = self.page.row(self.region.y + y);
            if x == 0 && width == self.page.width() && !self.is_inverted {
                return row;
            }
            let row = &row[x as usize / 8..];
            let length = visible.div_ceil(8) as usize;
            let flip = if self.is_inverted { 0xFF } else { 0 };
            scratch.extend(row[..length].iter().map(|byte| (byte ^ flip) << (x % 8)));
            if x % 8 > 0 {
                let pairs = scratch.iter_mut().zip(&row[1..]);
                pairs.for_each(|(byte, next)| *byte |= (next ^ flip) >> (8 - x % 8));
            }
            scratch[length - 1] &= last_byte_mask(visible);
        }
        scratch.resize(width.div_ceil(8) as usize, 0);
        scratch
    }

    pub(super) fn to_bitmap(self) -> Result<Bitmap> {
        let Region { width, height, .. } = self.region;
        let stride = width.div_ceil(8);
        let mut scratch = Vec::new();
        let mut bytes = zeroed(u64::from(stride) * u64::from(height))?;
        for (row, y) in bytes.chunks_exact_mut(stride as usize).zip(0..) {
            row.copy_from_slice(self.row(y, &mut scratch));
        }
        Bitmap::from_bytes(width, height, bytes)
    }
}

/// The first `count` pixels of a packed row.
pub(super) fn each_pixel(row: &[u8], count: u32) -> impl Iterator<Item = bool> {
    (0..count as usize).map(|x| row[x / 8] << (x % 8) >= 0x80)
}
