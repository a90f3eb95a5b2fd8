//! Shares pages among the threads, a group to each, and gives the results in order.

use super::numbering::Membership;
use super::packed_page::{GroupState, PackedPage};
use crate::Method;
use crate::base::parallel::{self, Pool};
use std::borrow::Borrow;
use std::collections::VecDeque;

/// Enough work to keep a thread busy; with this much a thread waiting, no more pages are gathered.
pub(super) const PIXELS_A_THREAD: u64 = 1 << 25;

/// Turns pages `P` into results `T`. Whatever else `E` comes between the pages keeps its place.
pub(super) struct Batches<P, T, E> {
    /// What was read to learn that a batch had ended.
    held: VecDeque<Result<P, E>>,
    /// The rest of a batch's only group. With no other to work on meanwhile, its pages are done
    /// as they are asked for, and the first need not wait for the last.
    lone_group: Option<(std::vec::IntoIter<P>, GroupState)>,
    ready: VecDeque<Result<T, E>>,
}

impl<P, T, E> Default for Batches<P, T, E> {
    fn default() -> Self {
        Self { held: VecDeque::new(), lone_group: None, ready: VecDeque::new() }
    }
}

impl<P: Borrow<PackedPage> + Send, T: Send, E: Send> Batches<P, T, E> {
    /// `work` is done on each page of a group in turn, and has a result for the wanted ones.
    pub(super) fn next(
        &mut self,
        pages: &mut impl Iterator<Item = Result<P, E>>,
        pool: &Pool,
        work: impl Fn(P, &mut GroupState) -> Option<Result<T, E>> + Sync,
    ) -> Option<Result<T, E>> {
        if self.lone_group.is_none() && self.ready.is_empty() {
            let (mut groups, interruption) = self.gather(pages, pool.thread_count());
            if groups.len() > 1 {
                let work_on_group = |group: Vec<P>| {
                    let mut state = GroupState::default();
                    Vec::from_iter(group.into_iter().filter_map(|page| work(page, &mut state)))
                };
                let results = pool.run(|| parallel::map(groups, work_on_group));
                self.ready.extend(results.into_iter().flatten());
            } else {
                self.lone_group = groups.pop().map(|group| (group.into_iter(), Default::default()));
            }
            self.ready.extend(interruption.map(Err));
        }
        let Some((mut group, mut state)) = self.lone_group.take() else {
            return self.ready.pop_front();
        };
        // A group ends with a wanted page, so there is a result.
        let result = pool.run(|| group.find_map(|page| work(page, &mut state)));
        self.lone_group = (group.len() > 0).then_some((group, state));
        result
    }

    /// Reads a group for each thread, or up to the first thing that is not a page.
    fn gather(
        &mut self,
        pages: &mut impl Iterator<Item = Result<P, E>>,
        threads: usize,
    ) -> (Vec<Vec<P>>, Option<E>) {
        let mut groups = Vec::new();
        let mut pixels = 0;
        while groups.len() < threads && pixels < PIXELS_A_THREAD * threads as u64 {
            let group = match self.held.pop_front().or_else(|| pages.next()) {
                Some(Ok(first)) => self.complete_group(first, pages),
                Some(Err(interruption)) => return (groups, Some(interruption)),
                None => break,
            };
            let Some(first) = group.first().map(P::borrow) else { continue };
            // A shared model keeps a group on one thread, however large it is.
            if !first.shares_model {
                pixels += first.enlargement.page().pixels();
            }
            groups.push(group);
        }
        (groups, None)
    }

    /// The pages of `first`'s group, up to the last that is wanted.
    fn complete_group(
        &mut self,
        first: P,
        pages: &mut impl Iterator<Item = Result<P, E>>,
    ) -> Vec<P> {
        let mut group = vec![first];
        while group[0].borrow().method == Method::Best {
            match pages.next() {
                Some(Ok(page)) if page.borrow().membership == Membership::ContinuesGroup => {
                    group.push(page)
                }
                // Damage between two pages does not harm their model. It is reported after them.
                Some(Err(interruption)) => self.held.push_back(Err(interruption)),
                other => {
                    self.held.extend(other);
                    break;
                }
            }
        }
        let last_wanted = group.iter().rposition(|page| page.borrow().wanted.is_some());
        group.truncate(last_wanted.map_or(0, |last| last + 1));
        group
    }
}

#[cfg(test)]
mod tests {
    use crate::{Bitmap, Method, Options, Page, Reader, Writer};
    use std::sync::atomic::{AtomicU32, Ordering};

    #[test]
    fn a_lone_group_is_done_a_page_at_a_time() {
        static DONE: AtomicU32 = AtomicU32::new(0);
        let page = Page::new(Bitmap::from_fn(40, 40, |x, y| x == y).unwrap());
        let mut writer = Writer::new(Vec::new(), Options::default().method(Method::Best)).unwrap();
        (0..3).for_each(|_| writer.write_page(page.clone()).unwrap());
        let file = writer.finish().unwrap();
        let pages = Reader::new(&file[..]).map_pages(|page, group| {
            DONE.fetch_add(1, Ordering::Relaxed);
            page.decode(group)
        });
        let done = pages.map(|read| (read.unwrap() == page, DONE.load(Ordering::Relaxed)));
        assert_eq!(Vec::from_iter(done), [(true, 1), (true, 2), (true, 3)]);
    }
}
