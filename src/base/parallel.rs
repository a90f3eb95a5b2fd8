//! Work on rayon's threads or, without the `parallel` feature, on the caller's.

#[cfg(feature = "parallel")]
use rayon::prelude::*;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Applies `work` to each item; the results keep the items' order.
pub(crate) fn map<T: Send, U: Send>(items: Vec<T>, work: impl Fn(T) -> U + Send + Sync) -> Vec<U> {
    #[cfg(feature = "parallel")]
    if items.len() > 1 && thread_count() > 1 {
        return items.into_par_iter().with_max_len(1).map(work).collect();
    }
    items.into_iter().map(work).collect()
}

/// Does `own` on this thread, while the others may start on `shared`.
pub(crate) fn beside<A: Send, B>(
    shared: impl FnOnce() -> A + Send,
    own: impl FnOnce() -> B,
) -> (A, B) {
    #[cfg(feature = "parallel")]
    if thread_count() > 1 {
        let mut theirs = None;
        let ours = rayon::in_place_scope(|scope| {
            scope.spawn(|_| theirs = Some(shared()));
            own()
        });
        return (theirs.expect("a scope waits for its work"), ours);
    }
    let ours = own();
    (shared(), ours)
}

pub(crate) fn thread_count() -> usize {
    #[cfg(feature = "parallel")]
    return rayon::current_num_threads();
    #[cfg(not(feature = "parallel"))]
    1
}

/// Locks a mutex whose contents stay sound even if a holder panicked.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The pool that the caller chose, or else the one that the call is made in.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pool(
    #[cfg(feature = "parallel")] pub(crate) Option<std::sync::Arc<rayon::ThreadPool>>,
);

impl Pool {
    pub(crate) fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        #[cfg(feature = "parallel")]
        if let Some(pool) = &self.0 {
            return pool.install(work);
        }
        work()
    }

    pub(crate) fn thread_count(&self) -> usize {
        self.run(thread_count)
    }
}
