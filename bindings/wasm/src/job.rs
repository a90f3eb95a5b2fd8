//! Work that replies an item at a time. An instance has one job; a new one replaces it.

use crate::host::status_of;
use hcimg::Result;
use std::cell::RefCell;

/// Each step makes its own replies.
type Steps = Box<dyn Iterator<Item = Result<()>>>;

thread_local! {
    static JOB: RefCell<Option<Steps>> = const { RefCell::new(None) };
}

pub(crate) fn start<T: 'static>(items: impl Iterator<Item = Result<T>> + 'static, reply: fn(T)) {
    JOB.set(Some(Box::new(items.map(move |item| item.map(reply)))));
}

/// Replies with the next item, or with nothing at the end.
#[allow(unsafe_code)]
#[unsafe(no_mangle)]
extern "C" fn step() -> u32 {
    status_of(|| JOB.with_borrow_mut(|job| job.as_mut()?.next()).unwrap_or(Ok(())))
}
