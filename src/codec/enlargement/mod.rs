//! Pages that were enlarged by repeating rows or columns, as fax servers and copiers do.
//!
//! Only the small page is cut into tiles and coded. It is called the *stored* page, and a row or a
//! column is a *line*.

mod detect;
mod repeats;
mod resample;

pub(crate) use repeats::Repeats;

use crate::{Bitmap, Region, Result};

/// Bounds the lists that have an entry for each line.
pub(crate) const MAX_ENLARGED_SIDE: u32 = 1 << 16;

/// How a page is made from its stored page. Most pages are the same as theirs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Enlargement {
    pub(crate) columns: Repeats,
    pub(crate) rows: Repeats,
}

impl Enlargement {
    pub(crate) fn none(width: u32, height: u32) -> Self {
        Self { columns: Repeats::none(width), rows: Repeats::none(height) }
    }

    /// Finds the lines that repeat the one before in a regular pattern.
    pub(super) fn detect(bitmap: &Bitmap) -> Self {
        if bitmap.width().max(bitmap.height()) > MAX_ENLARGED_SIDE {
            return Self::none(bitmap.width(), bitmap.height());
        }
        Self { columns: detect::columns(bitmap), rows: detect::rows(bitmap) }
    }

    pub(crate) fn is_none(&self) -> bool {
        self.columns.is_none() && self.rows.is_none()
    }

    /// The whole page.
    pub(crate) fn page(&self) -> Region {
        Region { x: 0, y: 0, width: self.columns.lines(), height: self.rows.lines() }
    }

    /// The part of the stored page that a region of the page is made from.
    pub(crate) fn to_stored(&self, region: Region) -> Region {
        let x = self.columns.to_stored(region.x);
        let y = self.rows.to_stored(region.y);
        let width = self.columns.to_stored(region.x + region.width - 1) + 1 - x;
        let height = self.rows.to_stored(region.y + region.height - 1) + 1 - y;
        Region { x, y, width, height }
    }

    /// The part of the page that is made from a region of the stored page.
    pub(crate) fn to_page(&self, stored: Region) -> Region {
        let x = self.columns.to_page(stored.x);
        let y = self.rows.to_page(stored.y);
        let width = self.columns.to_page(stored.x + stored.width) - x;
        let height = self.rows.to_page(stored.y + stored.height) - y;
        Region { x, y, width, height }
    }

    /// The stored page.
    pub(super) fn reduce(&self, page: &Bitmap) -> Result<Bitmap> {
        let kept = |repeats: &Repeats| {
            Vec::from_iter((0..repeats.stored_lines()).map(|line| repeats.to_page(line)))
        };
        resample::resample(page, &kept(&self.columns), &kept(&self.rows))
    }

    /// Makes a region of the page from the pixels of `self.to_stored(region)`.
    pub(crate) fn enlarge(&self, stored: Bitmap, region: Region) -> Result<Bitmap> {
        if self.is_none() {
            return Ok(stored);
        }
        let sources = |repeats: &Repeats, first: u32, count: u32| {
            let start = repeats.to_stored(first);
            Vec::from_iter((first..first + count).map(|line| repeats.to_stored(line) - start))
        };
        let columns = sources(&self.columns, region.x, region.width);
        resample::resample(&stored, &columns, &sources(&self.rows, region.y, region.height))
    }
}
