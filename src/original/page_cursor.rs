//! A file's pages by their indices, in one pass as long as they are asked for in ascending order.

use super::shared_input::SharedInput;
use crate::container::fields::malformed;
use crate::{Limits, Page, Reader, Result};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

type Pages<'a> = Box<dyn Iterator<Item = Result<(u32, Page)>> + Send + 'a>;

pub(super) struct PageCursor<'a> {
    input: SharedInput<'a>,
    limits: Limits,
    /// The pages from this one on are decoded.
    first_wanted: Arc<AtomicU32>,
    /// A pass that is under way, and the index after the last that it gave.
    pass: Option<(Pages<'a>, u32)>,
}

impl<'a> PageCursor<'a> {
    pub fn new(input: SharedInput<'a>, limits: Limits) -> Self {
        Self { input, limits, first_wanted: Arc::default(), pass: None }
    }

    pub fn page(&mut self, index: u32) -> Result<Page> {
        self.first_wanted.store(index, Ordering::Relaxed);
        if let Some((pages, next)) = self.pass.take().filter(|&(_, next)| next <= index) {
            let page = self.go_on(pages, index);
            // After a gap, the damage may be in a page that was only read ahead.
            if page.is_ok() || next == index {
                return page;
            }
        }
        let first_wanted = self.first_wanted.clone();
        let reader = Reader::seekable(self.input.clone())
            .limits(self.limits)
            .select(move |index| index >= first_wanted.load(Ordering::Relaxed));
        let pages = reader.map_pages(|page, group| Ok((page.index, page.decode(group)?)));
        self.go_on(Box::new(pages), index)
    }

    fn go_on(&mut self, mut pages: Pages<'a>, index: u32) -> Result<Page> {
        let found = pages.find(|page| !matches!(page, Ok((at, _)) if *at < index));
        let (_, page) = found.ok_or_else(malformed)??;
        self.pass = Some((pages, index + 1));
        Ok(page)
    }
}
