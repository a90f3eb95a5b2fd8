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
#[cfg(feature = "original")]
pub(crate) mod sources;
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
    findings(reader, Remains::decode, Remains::check)
}

/// Like [`pages`], but finds and numbers the same pages whichever are selected. For that it checks
/// every tile, since a failing one may mean that bytes were dropped.
pub(crate) fn pages_as_listed<R: Read>(
    mut reader: Reader<R>,
) -> impl Iterator<Item = Result<Finding<Page>>> {
    reader.scanner.request.checks_every_tile = true;
    pages(reader)
}

/// Finds the same losses as [`pages`], but like [`Reader::check`] never holds a whole page.
pub fn check<R: Read>(reader: Reader<R>) -> impl Iterator<Item = Result<Finding<Header>>> {
    findings(reader, Remains::check, Remains::check)
}

/// Like [`check`], but decodes nothing, so it is quick with every method. It finds what the
/// checksums of the file's bytes can tell, which is all accidental damage to a stored file.
pub fn headers<R: Read>(reader: Reader<R>) -> impl Iterator<Item = Result<Finding<Header>>> {
    findings(reader, Remains::list, Remains::list)
}

/// Whether every checksum of the file's bytes holds.
pub(crate) fn is_sound(reader: Reader<impl Read>) -> bool {
    headers(reader).all(|found| matches!(found, Ok(Finding::Page { lost, .. }) if lost.is_empty()))
}

fn findings<R: Read, P: Send>(
    reader: Reader<R>,
    work: fn(Remains, &mut GroupState) -> Result<Finding<P>>,
    work_on_unwanted: fn(Remains, &mut GroupState) -> Result<Finding<Header>>,
) -> impl Iterator<Item = Result<Finding<P>>> {
    let Reader { scanner, pool, .. } = reader;
    let mut searcher = Searcher::new(scanner.input, scanner.request);
    let mut batches = Batches::default();
    let work_on_page = move |remains: Remains, group: &mut GroupState| {
        if remains.page.wanted.is_some() {
            return Some(work(remains, group).map_err(Interruption::Failure));
        }
        // Damage here shows in the later pages that need the model.
        _ = work_on_unwanted(remains, group);
        None
    };
    std::iter::from_fn(move || {
        Some(batches.next(&mut searcher, &pool, work_on_page)?.or_else(Interruption::into_finding))
    })
}
