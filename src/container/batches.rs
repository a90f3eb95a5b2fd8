//! Shares pages among the threads, a group to each, and gives the results in order.

use super::PIXELS_A_THREAD;
use super::numbering::Membership;
use super::packed_page::PackedPage;
use crate::Method;
use crate::base::parallel::{self, Pool};
use std::borrow::Borrow;
use std::collections::VecDeque;

/// Turns pages `P` into results `T`. Whatever else `E` comes between the pages keeps its place.
pub(super) struct Batches<P, T, E> {
    /// What was read to learn that a batch had ended.
    held: Option<Result<P, E>>,
    ready: VecDeque<Result<T, E>>,
}

impl<P, T, E> Default for Batches<P, T, E> {
    fn default() -> Self {
        Self { held: None, ready: VecDeque::new() }
    }
}

impl<P: Borrow<PackedPage> + Send, T: Send, E: Send> Batches<P, T, E> {
    pub(super) fn next(
        &mut self,
        pages: &mut impl Iterator<Item = Result<P, E>>,
        pool: &Pool,
        work: impl Fn(Vec<P>) -> Vec<Result<T, E>> + Send + Sync,
    ) -> Option<Result<T, E>> {
        if self.ready.is_empty() {
            let (groups, interruption) = self.gather(pages, pool.thread_count());
            if !groups.is_empty() {
                self.ready.extend(pool.run(|| parallel::map(groups, work)).into_iter().flatten());
            }
            self.ready.extend(interruption.map(Err));
        }
        self.ready.pop_front()
    }

    /// Reads a group for each thread, or up to the first thing that is not a page.
    fn gather(
        &mut self,
        pages: &mut impl Iterator<Item = Result<P, E>>,
        threads: usize,
    ) -> (Vec<Vec<P>>, Option<E>) {
        let (mut groups, mut pixels) = (Vec::new(), 0);
        while groups.len() < threads && pixels < PIXELS_A_THREAD * threads as u64 {
            let group = match self.held.take().or_else(|| pages.next()) {
                Some(Ok(first)) => self.complete_group(first, pages),
                Some(Err(interruption)) => return (groups, Some(interruption)),
                None => break,
            };
            let Some(first) = group.first().map(P::borrow) else { continue };
            // A shared model keeps a group on one thread, however large it is.
            if !first.shares_model {
                pixels += u64::from(first.grid.width) * u64::from(first.grid.height);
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
                other => {
                    self.held = other;
                    break;
                }
            }
        }
        let last_wanted = group.iter().rposition(|page| page.borrow().wanted.is_some());
        group.truncate(last_wanted.map_or(0, |last| last + 1));
        group
    }
}
