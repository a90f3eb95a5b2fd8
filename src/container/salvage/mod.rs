//! Reading what is left of a damaged file.
//!
//! A [`Reader`] stops at the first damage. These functions take one that has given no page yet,
//! keep its limits, selection, region and pool, and go on to the end. Damage is a [`Finding`].
//! An `Err` is something else: failed input, a limit, or a file from a newer hcimg.
//!
//! ```
//! use hcimg::salvage::{self, Finding};
//! # use hcimg::{Bitmap, Options, Page, Reader};
//! # let mut bytes = hcimg::encode(&Page::new(Bitmap::new(640, 480)?), &Options::default())?;
//! bytes.pop();
//! for finding in salvage::pages(Reader::new(&bytes[..])) {
//!     match finding? {
//!         Finding::Page { page, lost, .. } => assert!(page.bitmap.width() == 640 && lost.is_empty()),
//!         Finding::LostPages { first, count, .. } => println!("{count} lost from index {first}"),
//!         Finding::Damage(error) => println!("{error}"),
//!         _ => {}
//!     }
//! }
//! # Ok::<(), hcimg::Error>(())
//! ```

mod finding;
mod remains;
mod search;
#[cfg(test)]
mod tests;

pub use finding::{Finding, LostTile};

use super::batches::Batches;
use super::packed_page::GroupState;
use crate::{Header, Page, Reader, Result};
use remains::Remains;
use search::{Interruption, Searcher};
use std::io::Read;

/// Gives every page that can be had, in whole or in part, and every loss, in the file's order.
pub fn pages<R: Read>(reader: Reader<R>) -> impl Iterator<Item = Result<Finding<Page>>> {
    findings(reader, Remains::decode)
}

/// Finds the same losses as [`pages`], but like [`Reader::check`] never holds a whole page.
pub fn check<R: Read>(reader: Reader<R>) -> impl Iterator<Item = Result<Finding<Header>>> {
    findings(reader, Remains::check)
}

fn findings<R: Read, P: Send>(
    reader: Reader<R>,
    work: fn(Remains, &mut GroupState) -> Result<Finding<P>>,
) -> impl Iterator<Item = Result<Finding<P>>> {
    let Reader { scanner, pool, .. } = reader;
    let (mut searcher, mut batches) =
        (Searcher::new(scanner.input, scanner.request), Batches::default());
    let work_on_group = move |group: Vec<Remains>| {
        let mut model = GroupState::default();
        let results = group.into_iter().filter_map(|remains| {
            if remains.page.wanted.is_some() {
                return Some(work(remains, &mut model).map_err(Interruption::Failure));
            }
            // Damage here shows in the later pages that need the model.
            _ = remains.check(&mut model);
            None
        });
        results.collect()
    };
    std::iter::from_fn(move || {
        Some(batches.next(&mut searcher, &pool, work_on_group)?.or_else(Interruption::into_finding))
    })
}
