//! Pages with the accounts of their bits.

use super::numbering::Membership;
use crate::codec::inspect::{Inspector, PageAccount};
use crate::{Header, Reader, Result};
use std::io::Read;

impl<R: Read> Reader<R> {
    /// Calls `visit` for each page, and stops at the first error.
    pub(crate) fn inspect_pages(
        self,
        mut visit: impl FnMut(Header, PageAccount) -> Result<()>,
    ) -> Result<()> {
        let mut inspector = Inspector::default();
        for page in self.scanner {
            let page = page?;
            if page.membership == Membership::StartsGroup {
                inspector = Inspector::default();
            }
            let account = inspector.page(page.grid, &page.tiles)?;
            visit(page.into_header(), account)?;
        }
        Ok(())
    }
}
