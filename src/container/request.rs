//! Which pixels the caller wants.

use crate::{Error, Limits, Region, Result};

pub(super) struct Request {
    pub(super) limits: Limits,
    pub(super) select: Box<dyn Fn(u32) -> bool + Send>,
    pub(super) region: Option<Region>,
    pub(super) headers_only: bool,
    /// Even those that are not needed. Only salvage heeds it.
    pub(super) checks_every_tile: bool,
}

impl Default for Request {
    fn default() -> Self {
        let select = Box::new(|_| true);
        Self {
            limits: Limits::default(),
            select,
            region: None,
            headers_only: false,
            checks_every_tile: false,
        }
    }
}

impl Request {
    /// The part of a page that is wanted, or `None` if the page is not selected.
    pub(super) fn wanted(&self, index: u32, page: Region) -> Result<Option<Region>> {
        if !(self.select)(index) {
            return Ok(None);
        }
        let Region { x, y, width, height } = self.region.unwrap_or(page);
        let width = width.min(page.width.saturating_sub(x));
        let height = height.min(page.height.saturating_sub(y));
        if width == 0 || height == 0 {
            return Err(Error::Usage(format!(
                "the region holds no pixel of page {}, which is {}x{}",
                index + 1,
                page.width,
                page.height
            )));
        }
        Ok(Some(Region { x, y, width, height }))
    }
}
