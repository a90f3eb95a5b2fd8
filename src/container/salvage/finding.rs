//! What reading a damaged file turns up.

use crate::container::packed_page::describe_tile;
use crate::{Error, Page, Region};
use std::fmt;

/// A page, or a loss. `P` is a [`Page`] from [`pages`](super::pages), and a
/// [`Header`](crate::Header) from [`check`](super::check) and [`headers`](super::headers).
#[derive(Debug)]
#[non_exhaustive]
pub enum Finding<P = Page> {
    /// A page whose record is sound. All its pixels outside the lost tiles are exact.
    #[non_exhaustive]
    Page {
        /// Its place in the file, from 0.
        index: u32,
        /// The page, with any lost tiles hatched, or its header.
        page: P,
        /// In order. Empty if the page is whole.
        lost: Vec<LostTile>,
    },
    /// Pages whose records are gone, whether or not they were selected.
    #[non_exhaustive]
    LostPages {
        /// The index of the first, from 0.
        first: u32,
        /// How many there are.
        count: u32,
    },
    /// Damage outside any known page.
    Damage(Error),
}

/// A tile whose pixels could not be had.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LostTile {
    /// Its place in the page's reading order, from 0.
    pub index: usize,
    /// Where it lies in the whole page.
    pub region: Region,
    /// Why it is lost, in words for people.
    pub cause: String,
}

impl fmt::Display for LostTile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", describe_tile(self.index, self.region), self.cause)
    }
}
