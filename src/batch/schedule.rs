//! Sharing files and pages among the threads.

use crate::Result;
use crate::base::parallel::lock;
use std::sync::Mutex;

/// Runs `work` on every item, with at most one item in hand for each thread.
///
/// A parallel iterator would let a thread that waits for its tiles steal another whole file, and
/// so on without bound. Here only tiles can be stolen, and threads that run out of files help
/// with the tiles of the last ones.
pub(crate) fn in_parallel<T>(items: impl Iterator<Item = T> + Send, work: impl Fn(T) + Sync) {
    let items = Mutex::new(items.fuse());
    let next = || lock(&items).next();
    rayon::broadcast(|_| std::iter::from_fn(next).for_each(&work));
}

/// Passes each item to `consume`, while a spare thread, if there is one, produces the next.
pub(crate) fn overlapped<T: Send>(
    mut items: impl Iterator<Item = Result<T>> + Send,
    mut consume: impl FnMut(T) -> Result<()> + Send,
) -> Result<()> {
    let mut next = items.next();
    while let Some(item) = next.transpose()? {
        let consumed;
        (consumed, next) = rayon::join(|| consume(item), || items.next());
        consumed?;
    }
    Ok(())
}
