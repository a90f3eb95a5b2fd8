//! Pages with their indices, and the very large ones not yet decoded, so
//! that they can be written a band of rows at a time.

use crate::base::parallel::lock;
use crate::container::packed_page::{GroupState, PackedPage};
use crate::{Attributes, Method, Page, Reader, Region, Result};
use rayon::prelude::*;
use std::collections::HashMap;
use std::io::Read;
use std::sync::Mutex;

/// Smaller pages are decoded whole, and it is the next page that overlaps with their writing.
const LARGE_PAGE_PIXELS: u64 = 1 << 24;
/// Few enough to stay in the cache until they are written.
const BAND_PIXELS: u32 = 1 << 21;

pub(crate) enum Incoming {
    Decoded(u32, Page),
    Large(LargePage),
}

/// The reader's pages. The caller stops at the first error.
pub(super) fn read(reader: Reader<impl Read>) -> impl Iterator<Item = Result<Incoming>> {
    reader.map_pages(|packed, model| {
        if is_large(&packed) {
            return Ok(Incoming::Large(LargePage(packed)));
        }
        Ok(Incoming::Decoded(packed.index, packed.decode(model)?))
    })
}

impl Incoming {
    pub(crate) fn index(&self) -> u32 {
        match self {
            Self::Decoded(index, _) | Self::Large(LargePage(PackedPage { index, .. })) => *index,
        }
    }

    pub(crate) fn attributes(&self) -> &Attributes {
        match self {
            Self::Decoded(_, page) => &page.attributes,
            Self::Large(large) => &large.0.attributes,
        }
    }

    pub(crate) fn into_page(self) -> Result<Page> {
        match self {
            Self::Decoded(_, page) => Ok(page),
            Self::Large(large) => large.decode(large.0.grid.page()),
        }
    }
}

fn is_large(page: &PackedPage) -> bool {
    u64::from(page.grid.width) * u64::from(page.grid.height) >= LARGE_PAGE_PIXELS
        && page.method != Method::Best
        && page.enlargement.is_none()
        && page.wanted == Some(page.grid.page())
}

pub(crate) struct LargePage(PackedPage);

impl LargePage {
    pub(crate) fn height(&self) -> u32 {
        self.0.grid.height
    }

    /// Decodes bands in parallel, and passes each to `consume` in order, with the row it starts at.
    ///
    /// No thread waits for its turn: whichever finishes the band that is due also passes on those
    /// that were finished early.
    pub(crate) fn in_bands(
        &self,
        consume: impl FnMut(&Page, u32) -> Result<()> + Send,
    ) -> Result<()> {
        let grid = self.0.grid;
        let rows = (BAND_PIXELS / grid.width).max(1).next_multiple_of(grid.tile_height);
        let due_and_early = Mutex::new((0, HashMap::new()));
        let consume = Mutex::new(consume);
        let queue = || lock(&due_and_early);
        (0..grid.height).step_by(rows as usize).par_bridge().try_for_each(|mut top| {
            let height = rows.min(grid.height - top);
            let band = self.decode(Region { y: top, height, ..grid.page() })?;
            let mut next = match &mut *queue() {
                (due, _) if *due == top => Some(band),
                (_, early) => early.insert(top, band),
            };
            while let Some(band) = next {
                lock(&consume)(&band, top)?;
                top += band.bitmap.height();
                let (due, early) = &mut *queue();
                *due = top;
                next = early.remove(&top);
            }
            Ok(())
        })
    }

    fn decode(&self, region: Region) -> Result<Page> {
        let bitmap = self.0.decode_region(region, &mut GroupState::default())?;
        Ok(Page { bitmap, attributes: self.0.attributes.clone() })
    }
}
