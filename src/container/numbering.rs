//! Follows the pages' indices and groups, to notice any page that is missing or out of place.

use super::page_record::PageRecord;
use crate::{Error, Limits, Method, Result};

/// Pages that share a `best` model are held together, so a group is bounded.
pub(super) const MAX_GROUP_PIXELS: u64 = 1 << 28;

/// A break in the pages' indices.
#[derive(Clone, Copy)]
pub(super) enum Jump {
    Over { first: u32, count: u32 },
    Back,
}

impl From<Jump> for Error {
    fn from(jump: Jump) -> Self {
        Self::invalid(match jump {
            Jump::Over { first, count: 1 } => format!("page {} is missing", first + 1),
            Jump::Over { first, count } => {
                format!("pages {} to {} are missing", first + 1, first + count)
            }
            Jump::Back => "pages are repeated or out of order".into(),
        })
    }
}

/// How a page stands to the one before it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Membership {
    StartsGroup,
    ContinuesGroup,
    /// Earlier pages of its group are missing.
    Orphan,
}

#[derive(Default)]
pub(super) struct Numbering {
    /// The next page's index in its own file, and counting on through files that were joined.
    next_in_file: u32,
    next_in_input: u32,
    group_pages: u32,
    group_pixels: u64,
}

impl Numbering {
    pub(super) fn start_file(&mut self) {
        self.next_in_file = 0;
        self.group_pages = 0;
    }

    pub(super) fn next_index(&self) -> u32 {
        self.next_in_input
    }

    /// Moves to the index that a page or end record states, and tells if another was due.
    pub(super) fn arrive_at(&mut self, index: u32, limits: Limits) -> Result<Option<Jump>> {
        if index == self.next_in_file {
            return Ok(None);
        }
        let first = self.next_in_input;
        let count = index.saturating_sub(self.next_in_file);
        limits.check_page_count(u64::from(first) + u64::from(count))?;
        self.next_in_file = index;
        self.next_in_input = first + count;
        self.group_pages = 0;
        Ok(Some(if count == 0 { Jump::Back } else { Jump::Over { first, count } }))
    }

    /// Counts the page that was arrived at, and gives its index in the whole input.
    pub(super) fn count(&mut self, page: &PageRecord, limits: Limits) -> Result<(u32, Membership)> {
        let index = self.next_in_input;
        limits.check_page_count(u64::from(index.max(page.index)) + 1)?;
        self.next_in_input = index + 1;
        self.next_in_file = page.index + 1;

        let membership = match page.place_in_group {
            0 => Membership::StartsGroup,
            place if place == self.group_pages => Membership::ContinuesGroup,
            _ => Membership::Orphan,
        };
        if membership != Membership::ContinuesGroup {
            self.group_pages = 0;
            self.group_pixels = 0;
        }
        self.group_pixels += page.enlargement.page().pixels();
        if membership == Membership::ContinuesGroup && self.group_pixels > MAX_GROUP_PIXELS {
            return Err(Error::Limit(format!(
                "a group of pages is past the limit of {MAX_GROUP_PIXELS} pixels"
            )));
        }
        // Only pages packed with `best` can be carried on from.
        self.group_pages +=
            u32::from(membership != Membership::Orphan && page.method == Method::Best);
        Ok((index, membership))
    }
}
