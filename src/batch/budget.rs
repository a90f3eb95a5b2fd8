//! One allowance of memory for a whole run. A file waits until its share is free.
//!
//! Only a thread that has no file in hand ever waits, so waiting cannot deadlock. A file that needs
//! more than the whole allowance is worked on alone.

use crate::base::parallel::lock;
use crate::formats::Survey;
use std::sync::{Condvar, Mutex};
use std::time::Duration;

const MEGABYTE: u64 = 1 << 20;
/// A page of 24000x24000 pixels with the room to code it, or ordinary pages on dozens of threads.
const LEAST_BYTES: u64 = 256 * MEGABYTE;
/// What `--best` takes for an ordinary page, so that large machines are kept busy.
const BYTES_A_THREAD: u64 = 32 * MEGABYTE;
/// The address space that a thread's stack and its arena in glibc take, used or not.
const RESERVED_BY_A_THREAD: u64 = 66 * MEGABYTE;
/// Of a limit on memory, pages may take a quarter and threads another. The rest is for the
/// program, and for estimates that fall short.
const PARTS_OF_A_LIMIT: u64 = 4;

/// The rows that a reader or a writer holds for each thread, when pages are small.
const ROWS_A_THREAD: u64 = 4 * MEGABYTE;
/// Coding takes so many times the rows that are being worked on, and `--best` a model besides.
const TIMES_ROWS: u64 = 4;
const BEST_TIMES_ROWS: u64 = 8;
const BEST_MODEL_BYTES: u64 = 8 * MEGABYTE;
const CARRIED_AT_ONCE: u64 = 8 * MEGABYTE;
const TIMES_CARRIED: u64 = 14;

/// About the most memory that work on a file takes, apart from its coded bytes.
pub(crate) fn need(file: Survey, is_best: bool) -> u64 {
    let threads = rayon::current_num_threads() as u64;
    let page = file.peak_bytes;
    let ahead = threads * if is_best { BYTES_A_THREAD } else { ROWS_A_THREAD };
    // One page is read while the one before it is written.
    let pages =
        page.saturating_mul(file.pages.into()).min(page.saturating_mul(2).saturating_add(ahead));
    let (model, times) =
        if is_best { (BEST_MODEL_BYTES, BEST_TIMES_ROWS) } else { (0, TIMES_ROWS) };
    pages.saturating_add(model + times * page.min(threads * ROWS_A_THREAD))
}

/// About the most memory that compressing so many carried bytes takes, two sections at a time.
pub(crate) fn need_to_carry(bytes: u64) -> u64 {
    bytes.min(CARRIED_AT_ONCE) * TIMES_CARRIED
}

pub(crate) struct Budget {
    total: u64,
    taken: Mutex<u64>,
    freed: Condvar,
}

/// A share of the budget, given back when dropped.
pub(crate) struct Share<'a>(&'a Budget, u64);

impl Budget {
    /// Without `bytes`, the budget follows from the threads and the system's limits.
    pub(crate) fn new(bytes: Option<u64>) -> Self {
        let usual = || {
            let wanted = LEAST_BYTES.max(BYTES_A_THREAD * rayon::current_num_threads() as u64);
            let limits = address_space_limit().into_iter().chain(container_limit());
            limits.map(|limit| limit / PARTS_OF_A_LIMIT).fold(wanted, u64::min)
        };
        Self { total: bytes.unwrap_or_else(usual), taken: Mutex::new(0), freed: Condvar::new() }
    }

    pub(crate) fn total(&self) -> u64 {
        self.total
    }

    /// Waits for a share, and meanwhile helps with the tiles of the files in hand.
    pub(crate) fn take(&self, bytes: u64) -> Share<'_> {
        let bytes = bytes.min(self.total);
        loop {
            let mut taken = lock(&self.taken);
            if bytes <= self.total - *taken {
                *taken += bytes;
                return Share(self, bytes);
            }
            drop(taken);
            if rayon::yield_now() != Some(rayon::Yield::Executed) {
                // New tiles ring no bell, so look again soon.
                drop(self.freed.wait_timeout(lock(&self.taken), Duration::from_millis(1)));
            }
        }
    }
}

impl Drop for Share<'_> {
    fn drop(&mut self) {
        *lock(&self.0.taken) -= self.1;
        self.0.freed.notify_all();
    }
}

/// The threads that `ulimit -v` leaves room for, if it is set.
pub(crate) fn most_threads() -> Option<usize> {
    Some(1 + (address_space_limit()? / PARTS_OF_A_LIMIT / RESERVED_BY_A_THREAD) as usize)
}

fn address_space_limit() -> Option<u64> {
    #[cfg(target_os = "linux")]
    {
        use nix::sys::resource::{RLIM_INFINITY, Resource, getrlimit};
        let (limit, _) = getrlimit(Resource::RLIMIT_AS).ok()?;
        (limit != RLIM_INFINITY).then_some(limit as _)
    }
    #[cfg(not(target_os = "linux"))]
    None
}

fn container_limit() -> Option<u64> {
    std::fs::read_to_string("/sys/fs/cgroup/memory.max").ok()?.trim().parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    #[test]
    fn shares_never_pass_the_budget_and_an_oversized_one_runs_alone() {
        let budget = Budget::new(Some(10));
        let in_use = AtomicUsize::new(0);
        let work = |bytes: usize| {
            let _share = budget.take(bytes as u64);
            let others = in_use.fetch_add(bytes, SeqCst);
            assert!(others == 0 || others + bytes <= 10, "{bytes} beside {others}");
            std::thread::yield_now();
            in_use.fetch_sub(bytes, SeqCst);
        };
        std::thread::scope(|scope| {
            for bytes in [1, 3, 4, 6, 10, 25] {
                scope.spawn(move || (0..50).for_each(|_| work(bytes)));
            }
        });
    }
}
