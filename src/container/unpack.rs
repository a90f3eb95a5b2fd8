//! Decodes the pages that the scanner finds, several groups at a time.

use super::PIXELS_A_THREAD;
use super::scanner::{Event, PackedPage, Scanner};
use crate::base::parallel::{self, Pool};
use crate::codec::page::{self, LostTile};
use crate::{Error, Method, Page, Result};
use std::collections::VecDeque;
use std::io::Read;

/// Something that reading a possibly damaged file turned up.
pub(crate) enum Finding {
    /// A page, with any lost tiles hatched.
    Page { index: u32, page: Page, lost: Vec<LostTile> },
    /// Pages whose records are gone.
    LostPages { first: u32, count: u32 },
    /// Damage outside any known page.
    Damage(Error),
}

impl Finding {
    /// The page if it is whole, or else what is wrong.
    pub(super) fn into_whole_page(self) -> Result<Page> {
        match self {
            Self::Page { index, page, lost } => match lost.first() {
                None => Ok(page),
                Some(tile) => Err(Error::invalid(format!("page {} is damaged: {tile}", index + 1))),
            },
            Self::LostPages { first, count } => Err(lost_pages(first, count)),
            Self::Damage(error) => Err(error),
        }
    }
}

pub(super) fn lost_pages(first: u32, count: u32) -> Error {
    Error::invalid(match count {
        1 => format!("page {} is missing", first + 1),
        _ => format!("pages {} to {} are missing", first + 1, first + count),
    })
}

pub(super) struct Unpacker<R> {
    pub(super) scanner: Scanner<R>,
    pub(super) pool: Pool,
    /// An event that was read to learn that a group had ended.
    held: Option<Result<Event>>,
    ready: VecDeque<Result<Finding>>,
}

impl<R: Read> Unpacker<R> {
    pub(super) fn new(scanner: Scanner<R>) -> Self {
        Self { scanner, pool: Pool::default(), held: None, ready: VecDeque::new() }
    }

    pub(super) fn next(&mut self) -> Option<Result<Finding>> {
        if self.ready.is_empty() {
            let (groups, interruption) = self.gather();
            if !groups.is_empty() {
                let decoded = self.pool.run(|| parallel::map(groups, decode_group));
                self.ready.extend(decoded.into_iter().flatten());
            }
            self.ready.extend(interruption);
        }
        self.ready.pop_front()
    }

    /// The next page undecoded, if a page is next and the caller would rather decode it.
    #[cfg(feature = "cli")]
    pub(super) fn take_packed_if(&mut self, wants: fn(&PackedPage) -> bool) -> Option<PackedPage> {
        if !self.ready.is_empty() {
            return None;
        }
        match self.held.take().or_else(|| self.scanner.next()) {
            Some(Ok(Event::Page(page))) if wants(&page) => Some(page),
            other => {
                self.held = other;
                None
            }
        }
    }

    /// Reads a group for each thread, or up to the first thing that is not a page.
    fn gather(&mut self) -> (Vec<Vec<PackedPage>>, Option<Result<Finding>>) {
        let threads = self.pool.thread_count();
        let (mut groups, mut pixels) = (Vec::new(), 0);
        while groups.len() < threads && pixels < PIXELS_A_THREAD * threads as u64 {
            let first = match self.held.take().or_else(|| self.scanner.next()) {
                None => break,
                Some(Ok(Event::Page(page))) => page,
                Some(Ok(Event::LostPages { first, count })) => {
                    return (groups, Some(Ok(Finding::LostPages { first, count })));
                }
                Some(Ok(Event::Damage(damage))) => {
                    return (groups, Some(Ok(Finding::Damage(damage))));
                }
                Some(Err(error)) => return (groups, Some(Err(error))),
            };
            let group = self.complete_group(first);
            if let Some(first) = group.first() {
                // A shared model keeps a group on one thread, however large it is.
                if !first.shares_model {
                    pixels += u64::from(first.grid.width) * u64::from(first.grid.height);
                }
                groups.push(group);
            }
        }
        (groups, None)
    }

    /// The pages of `first`'s group, up to the last that is wanted.
    fn complete_group(&mut self, first: PackedPage) -> Vec<PackedPage> {
        let mut group = vec![first];
        while group[0].method == Method::Best {
            match self.scanner.next() {
                Some(Ok(Event::Page(page))) if page.continues_group => group.push(page),
                other => {
                    self.held = other;
                    break;
                }
            }
        }
        group.truncate(
            group.iter().rposition(|page| page.wanted.is_some()).map_or(0, |last| last + 1),
        );
        group
    }
}

fn decode_group(group: Vec<PackedPage>) -> Vec<Result<Finding>> {
    let (mut model, mut is_model_lost) = (None, false);
    let decode_page = |mut packed: PackedPage| {
        if packed.shares_model && (is_model_lost || packed.is_orphan) {
            packed.tiles = vec![Err("it depends on an earlier page that is damaged")];
        }
        let region = packed.wanted.or(packed.shares_model.then(|| packed.grid.page()))?;
        let decoded = page::decode(packed.grid, &packed.tiles, region, &mut model);
        is_model_lost |=
            packed.shares_model && !decoded.as_ref().is_ok_and(|(_, lost)| lost.is_empty());
        packed.wanted?;
        Some(decoded.map(|(bitmap, lost)| Finding::Page {
            index: packed.index,
            page: Page { bitmap, attributes: packed.attributes },
            lost,
        }))
    };
    group.into_iter().filter_map(decode_page).collect()
}
