//! Running the library without the GIL, on threads that belong to this process.
//!
//! A forked child inherits a pool but none of its threads, and would wait for them for ever. So
//! rayon's global pool is never used, and each process starts a pool of its own.

use crate::errors::{Error, exception};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, PoisonError};

/// A panic becomes an ordinary exception, since `except Exception` would miss PyO3's own.
pub(crate) fn run<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> hcimg::Result<T> + Send,
) -> PyResult<T> {
    let pool = pool(py)?;
    match py.detach(|| catch_unwind(AssertUnwindSafe(|| pool.install(work)))) {
        Ok(result) => result.map_err(exception),
        Err(_) => Err(Error::new_err("a bug in hcimg; please report it, with this data")),
    }
}

/// Needs the GIL, as `os.fork` does, so that no child finds the lock held.
fn pool(_: Python<'_>) -> PyResult<&'static ThreadPool> {
    static POOL: Mutex<Option<(u32, &ThreadPool)>> = Mutex::new(None);
    let mut latest = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    let process = std::process::id();
    if let Some((_, pool)) = latest.filter(|&(owner, _)| owner == process) {
        return Ok(pool);
    }
    let pool = ThreadPoolBuilder::new()
        .build()
        .map_err(|error| PyOSError::new_err(format!("cannot start hcimg's threads: {error}")))?;
    // Never dropped: in a child, that would take locks which the parent's threads may have held.
    Ok(latest.insert((process, Box::leak(Box::new(pool)))).1)
}
