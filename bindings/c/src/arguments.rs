//! Checking what C passes in.

use hcimg::{Error, Result};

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

/// An empty vector that can take `length` bytes, or an error where `Vec` would abort.
pub(crate) fn room_for(length: usize) -> Result<Vec<u8>> {
    let mut room = Vec::new();
    room.try_reserve_exact(length)
        .map_err(|_| Error::Limit(format!("there is no memory for {length} bytes")))?;
    Ok(room)
}
