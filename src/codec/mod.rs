//! From pixels to coded tiles and back. Touches no files and prints nothing.

pub(crate) mod best;
mod buckets;
mod byte_row;
pub(crate) mod context;
pub(crate) mod enlargement;
#[cfg(fuzzing)]
pub(crate) mod fuzzing;
mod glyphs;
pub(crate) mod grid;
pub(crate) mod group;
pub(crate) mod guided;
#[cfg(feature = "inspect")]
pub(crate) mod inspect;
pub(crate) mod lanes;
mod marks;
pub(crate) mod options;
pub(crate) mod page;
mod periodic;
mod plain;
mod ranks;
#[cfg(test)]
mod tests;
pub(crate) mod tile;

use crate::{Bitmap, Region, Result};

/// A tile's packed rows, with no gaps between them.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) width: u32,
}

impl<'a> Rows<'a> {
    pub(crate) fn of(bitmap: &'a Bitmap) -> Self {
        Self { bytes: bitmap.as_bytes(), width: bitmap.width() }
    }

    fn region(self) -> Region {
        Region { x: 0, y: 0, width: self.width, height: self.height() as u32 }
    }

    fn crop(self, region: Region) -> Result<Bitmap> {
        Bitmap::crop_rows(self.bytes, self.stride(), region)
    }

    /// Works on a region's rows: where they lie if it spans the width, or else on a copy.
    fn with_part<T>(self, region: Region, work: impl FnOnce(Rows<'_>) -> T) -> Result<T> {
        if region.width < self.width {
            return Ok(work(Rows::of(&self.crop(region)?)));
        }
        let rest = &self.bytes[region.y as usize * self.stride()..];
        Ok(work(Self { bytes: &rest[..region.height as usize * self.stride()], ..self }))
    }

    /// Likewise, or on a copy with ink and paper swapped.
    fn with_polarity<T>(
        self,
        region: Region,
        is_inverted: bool,
        work: impl FnOnce(Rows<'_>) -> T,
    ) -> Result<T> {
        if !is_inverted {
            return self.with_part(region, work);
        }
        let mut inverse = self.crop(region)?;
        inverse.invert();
        Ok(work(Rows::of(&inverse)))
    }

    fn stride(self) -> usize {
        self.width.div_ceil(8) as usize
    }

    fn height(self) -> usize {
        self.bytes.len() / self.stride()
    }

    fn iter(self) -> std::slice::ChunksExact<'a, u8> {
        self.bytes.chunks_exact(self.stride())
    }

    /// The rows two at a time. A last row with no partner is doubled, which costs least.
    #[inline(always)]
    fn pairs(self) -> impl ExactSizeIterator<Item = [&'a [u8]; 2]> {
        let stride = self.stride();
        self.bytes
            .chunks(2 * stride)
            .map(move |pair| [&pair[..stride], &pair[pair.len() - stride..]])
    }
}
