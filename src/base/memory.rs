//! Taking memory, and doing without it.

use crate::{Error, Result};

/// Makes a temporary file, for bytes that would take too much memory.
pub(crate) type Spool = fn() -> std::io::Result<std::fs::File>;

/// What coding takes besides the pixels. Running out there would abort instead of failing.
const WORKING_ROOM: usize = 64 << 20;

/// A zeroed buffer, or an error instead of an abort when memory is short.
pub(crate) fn zeroed(length: u64) -> Result<Vec<u8>> {
    let short = || Error::Limit(format!("not enough memory for {length} bytes of pixels"));
    let length = usize::try_from(length).map_err(|_| short())?;
    // `vec!` gets untouched zero pages from the system but cannot fail gently, so ask first.
    if length >= 1 << 24 {
        Vec::<u8>::new()
            .try_reserve_exact(length.saturating_add(WORKING_ROOM))
            .map_err(|_| short())?;
    }
    Ok(vec![0; length])
}

/// An array that is never on the stack. `Box::new` would put several copies there in a debug build.
pub(crate) fn filled<T: Clone, const N: usize>(value: T) -> Box<[T; N]> {
    vec![value; N].try_into().ok().expect("the length is right")
}

/// The same for a few large items, each of which is made in its place.
pub(crate) fn filled_with<T, const N: usize>(make: impl Fn() -> T) -> Box<[T; N]> {
    Vec::from_iter((0..N).map(|_| make())).try_into().ok().expect("the length is right")
}
