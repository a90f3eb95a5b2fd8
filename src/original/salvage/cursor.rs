//! What is left of a damaged file's pages, by their indices.

use crate::base::shared_input::SharedInput;
use crate::original::page_passes::PagePasses;
use crate::salvage::{self, Finding, LostTile};
use crate::{Error, Limits, Page, Result};
use std::iter::Peekable;

/// A page with its lost tiles hatched.
pub(super) struct PageLeft {
    index: u32,
    pub page: Page,
    pub lost: Vec<LostTile>,
}

type Pass<'a> = Peekable<Box<dyn Iterator<Item = Result<PageLeft>> + Send + 'a>>;

/// It takes one pass over the file, as long as pages are asked for in ascending order.
pub(super) struct Cursor<'a> {
    passes: PagePasses<'a>,
    /// A pass that is under way, and the index that it was last asked for.
    pass: Option<(Pass<'a>, u32)>,
}

impl<'a> Cursor<'a> {
    pub fn new(input: SharedInput<'a>, limits: Limits) -> Self {
        Self { passes: PagePasses::new(input, limits), pass: None }
    }

    /// `None` if its record is lost.
    pub fn find(&mut self, index: u32) -> Result<Option<PageLeft>> {
        self.passes.want_from(index);
        let under_way = self.pass.take().filter(|&(_, last)| last < index);
        let mut pass = under_way.map_or_else(|| self.start(), |(pass, _)| pass);
        while pass.next_if(|found| matches!(found, Ok(left) if left.index < index)).is_some() {}
        let found = pass.next_if(|found| !matches!(found, Ok(left) if left.index > index));
        self.pass = Some((pass, index));
        found.transpose()
    }

    /// Fails unless the page is whole.
    pub fn whole(&mut self, index: u32) -> Result<Page> {
        let whole = self.find(index)?.filter(|left| left.lost.is_empty());
        let damaged = || Error::invalid(format!("page {} is damaged", u64::from(index) + 1));
        whole.map(|left| left.page).ok_or_else(damaged)
    }

    fn start(&self) -> Pass<'a> {
        let reader = self.passes.start();
        let pages = salvage::pages_as_listed(reader).filter_map(|finding| match finding {
            Ok(Finding::Page { index, page, lost }) => Some(Ok(PageLeft { index, page, lost })),
            Ok(_) | Err(Error::Invalid(_)) => None,
            Err(failure) => Some(Err(failure)),
        });
        (Box::new(pages) as Box<dyn Iterator<Item = _> + Send>).peekable()
    }
}
