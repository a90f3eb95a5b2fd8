//! A file's pages by their indices, in one pass as long as they are asked for in ascending order.

use super::page_passes::PagePasses;
use super::shared_input::SharedInput;
use crate::container::fields::malformed;
use crate::{Limits, Page, Result};

type Pages<'a> = Box<dyn Iterator<Item = Result<(u32, Page)>> + Send + 'a>;

pub(super) struct PageCursor<'a> {
    passes: PagePasses<'a>,
    /// A pass that is under way, and the index after the last that it gave.
    pass: Option<(Pages<'a>, u32)>,
}

impl<'a> PageCursor<'a> {
    pub fn new(input: SharedInput<'a>, limits: Limits) -> Self {
        Self { passes: PagePasses::new(input, limits), pass: None }
    }

    pub fn page(&mut self, index: u32) -> Result<Page> {
        self.passes.want_from(index);
        if let Some((pages, next)) = self.pass.take().filter(|&(_, next)| next <= index) {
            let page = self.go_on(pages, index);
            // After a gap, the damage may be in a page that was only read ahead.
            if page.is_ok() || next == index {
                return page;
            }
        }
        let reader = self.passes.start();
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
