//! Checking what C passes in.

use hcimg::{Error, Limits, Result};
use std::ffi::{CStr, c_char};
use std::path::PathBuf;

pub(crate) fn given<T>(pointer: Option<T>, name: &str) -> Result<T> {
    pointer.ok_or_else(|| Error::Usage(format!("{name} is null")))
}

/// # Safety
/// `data` is null, or points to `length` bytes that do not change while the slice is in use.
pub(crate) unsafe fn bytes<'a>(data: *const u8, length: usize, name: &str) -> Result<&'a [u8]> {
    given((!data.is_null()).then_some(()), name)?;
    if isize::try_from(length).is_err() {
        return Err(Error::Usage(format!("{name} cannot be {length} bytes long")));
    }
    // SAFETY: The pointer is not null, bytes need no alignment, and the length fits an `isize`.
    // The caller vouches for the rest.
    Ok(unsafe { std::slice::from_raw_parts(data, length) })
}

/// # Safety
/// `text` is null, or points to bytes that end with a zero.
pub(crate) unsafe fn path(text: *const c_char, name: &str) -> Result<PathBuf> {
    given((!text.is_null()).then_some(()), name)?;
    // SAFETY: The pointer is not null, and the caller vouches for the rest.
    let text = unsafe { CStr::from_ptr(text) };
    #[cfg(unix)]
    let text: &std::ffi::OsStr = std::os::unix::ffi::OsStrExt::from_bytes(text.to_bytes());
    #[cfg(not(unix))]
    let text = text.to_str().map_err(|_| Error::Usage(format!("{name} is not UTF-8")))?;
    Ok(text.into())
}

pub(crate) fn limits(max_pixels: u64) -> Limits {
    match max_pixels {
        0 => Limits::default(),
        pixels => Limits::default().max_pixels(pixels),
    }
}

pub(crate) fn copied(data: &[u8]) -> Result<Vec<u8>> {
    let mut copy = room_for(data.len())?;
    copy.extend_from_slice(data);
    Ok(copy)
}

/// An empty vector that can take `length` bytes, or an error where `Vec` would abort.
pub(crate) fn room_for(length: usize) -> Result<Vec<u8>> {
    let mut room = Vec::new();
    room.try_reserve_exact(length)
        .map_err(|_| Error::Limit(format!("there is no memory for {length} bytes")))?;
    Ok(room)
}
