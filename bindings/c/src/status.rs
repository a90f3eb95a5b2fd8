//! Errors and panics as numbers, with the cause kept for the thread.

use crate::arguments::given;
use hcimg::{Error, Result};
use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// How a call went. Anything but `HCIMG_OK` is a failure, and later releases may add more kinds.
pub type Status = i32;

/// Success.
pub const HCIMG_OK: Status = 0;
/// An argument is null or out of range.
pub const HCIMG_ERROR_USAGE: Status = 1;
/// The data is damaged, cut short, or not an .hci file.
pub const HCIMG_ERROR_INVALID: Status = 2;
/// The data was made by a newer hcimg.
pub const HCIMG_ERROR_UNSUPPORTED: Status = 3;
/// The data is past a limit, or there is no memory for a page.
pub const HCIMG_ERROR_LIMIT: Status = 4;
/// A bug in hcimg. Free the objects that the call was changing.
pub const HCIMG_ERROR_INTERNAL: Status = 5;

thread_local! {
    static CAUSE: RefCell<Option<CString>> = const { RefCell::new(None) };
}

/// Why this thread's latest failure happened, in UTF-8, or "". Valid until its next failure.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_last_error() -> *const c_char {
    let cause = CAUSE.try_with(|cause| cause.borrow().as_ref().map(|text| text.as_ptr()));
    cause.ok().flatten().unwrap_or(c"".as_ptr())
}

/// Runs a call's work, so that no panic reaches C.
pub(crate) fn attempt(work: impl FnOnce() -> Result<()>) -> Status {
    let (status, cause) = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(())) => return HCIMG_OK,
        Ok(Err(error)) => (status_of(&error), error.to_string()),
        Err(_) => (HCIMG_ERROR_INTERNAL, "a bug in hcimg; please report it".into()),
    };
    let cause = cause.replace("--max-pixels", "max_pixels").replace('\0', " ");
    // Fails only in a thread that is ending.
    _ = CAUSE.try_with(|kept| kept.replace(CString::new(cause).ok()));
    status
}

/// Like [`attempt`], for work that makes an object for the caller.
pub(crate) fn create<T>(
    result: Option<&mut MaybeUninit<Option<Box<T>>>>,
    work: impl FnOnce() -> Result<T>,
) -> Status {
    attempt(|| {
        let result = given(result, "result")?.write(None);
        *result = Some(Box::new(work()?));
        Ok(())
    })
}

fn status_of(error: &Error) -> Status {
    match error {
        Error::Usage(_) => HCIMG_ERROR_USAGE,
        Error::Invalid(_) => HCIMG_ERROR_INVALID,
        Error::Unsupported(_) => HCIMG_ERROR_UNSUPPORTED,
        Error::Limit(_) => HCIMG_ERROR_LIMIT,
        _ => HCIMG_ERROR_INTERNAL,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status() {
        assert_eq!(attempt(|| panic!("a fault")), HCIMG_ERROR_INTERNAL);
        assert!(CAUSE.take().is_some_and(|cause| cause.to_bytes().starts_with(b"a bug")));
    }
}
