//! Pages with the accounts of their bits.

use super::scanner::{Event, Scanner};
use super::unpack::lost_pages;
use crate::codec::inspect::{Inspector, PageAccount};
use crate::{Header, Result};
use std::io::Read;

/// Calls `visit` for each page, and stops at the first error.
pub(super) fn each_page(
    mut scanner: Scanner<impl Read>,
    mut visit: impl FnMut(Header, PageAccount) -> Result<()>,
) -> Result<()> {
    let mut inspector = Inspector::default();
    while let Some(event) = scanner.next() {
        let page = match event? {
            Event::Page(page) => page,
            Event::LostPages { first, count } => return Err(lost_pages(first, count)),
            Event::Damage(error) => return Err(error),
        };
        if !page.continues_group {
            inspector = Inspector::default();
        }
        let account = inspector.page(page.grid, &page.tiles)?;
        visit(page.into_header(), account)?;
    }
    Ok(())
}
