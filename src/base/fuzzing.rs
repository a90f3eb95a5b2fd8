//! What the fuzz targets of every layer share.

use crate::Limits;

/// Small, so that the time goes on parsing.
pub(crate) fn limits() -> Limits {
    Limits::default().max_pixels(1 << 16).max_pages(8)
}

/// Handing such small jobs to other threads would take longer than doing them.
pub(crate) fn use_one_thread() {
    _ = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global();
}
