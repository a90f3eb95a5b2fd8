//! Mending a damaged file: `container::repair` drafts it, and every check that it has must pass.

#[cfg(fuzzing)]
pub(crate) mod fuzzing;

use crate::base::memory::Spool;
use crate::base::shared_input::SharedInput;
use crate::container::repair::{self, Draft};
use crate::{Error, Limits, Result};
use std::io::{self, Cursor, Read, Seek};

/// Gives back exactly the bytes that a damaged file once had, or fails. A sound file comes back
/// as it is.
///
/// From its own checksums, one wrong byte can be mended in each of its records and tiles. Wider
/// damage and a lost end need a `copy` of the same file, which may be damaged in other places.
/// If the file has lost its end, nothing can show whether the copy is of an earlier or later version
/// that starts alike, and the result is the copy's. It has been decoded in full, within the `limits`.
///
/// What cannot be mended is an [`Error::Invalid`]; [`salvage`](crate::salvage) reads what is left.
///
/// ```
/// # use hcimg::{Bitmap, Limits, Options, Page};
/// # let page = Page::new(Bitmap::from_fn(640, 480, |x, y| (x * x + y * y * y) % 97 < 30)?);
/// let sound = hcimg::encode(&page, &Options::default())?;
/// let mut damaged = sound.clone();
/// damaged[100] ^= 0x5A;
/// assert_eq!(hcimg::repair(&damaged, None, Limits::default())?, sound);
///
/// damaged.truncate(sound.len() / 2);
/// assert!(hcimg::repair(&damaged, None, Limits::default()).is_err());
/// assert_eq!(hcimg::repair(&damaged, Some(&sound), Limits::default())?, sound);
/// # Ok::<(), hcimg::Error>(())
/// ```
pub fn repair(file: &[u8], copy: Option<&[u8]>, limits: Limits) -> Result<Vec<u8>> {
    let copy = copy.map(|copy| SharedInput::new(Cursor::new(copy))).transpose()?;
    let mut bytes = Vec::with_capacity(file.len());
    let file = SharedInput::new(Cursor::new(file))?;
    mended(&file, copy.as_ref(), limits, None)?.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The file as it once was, to be read from its start.
pub(crate) fn mended<'a>(
    file: &SharedInput<'a>,
    copy: Option<&SharedInput<'a>>,
    limits: Limits,
    spool: Option<Spool>,
) -> Result<Draft<'a>> {
    let with = |copy: &SharedInput<'a>| {
        let mut draft = repair::draft(file, copy, limits)?;
        confirm(&mut draft, limits, spool).map_err(|error| match error {
            Error::Invalid(_) if draft.hurt_spans().next().is_some() => repair::unconfirmed(),
            other => other,
        })?;
        draft.rewind()?;
        Ok(draft)
    };
    let alone = || with(&SharedInput::new(io::empty())?);
    match copy.map(with) {
        // A copy that is of no use must not stand in the way.
        Some(Err(error @ Error::Invalid(_))) => alone().map_err(|_| error),
        Some(outcome) => outcome,
        None => alone(),
    }
}

#[cfg(feature = "original")]
use crate::original::salvage::confirm;

/// Recipes cannot be followed, so no fix can be accepted that needs a source's hash.
#[cfg(not(feature = "original"))]
fn confirm(draft: &mut Draft, limits: Limits, _: Option<Spool>) -> Result<()> {
    if draft.hurt_spans().any(|(_, proof)| *proof != repair::Proof::Reading) {
        return Err(repair::unconfirmed());
    }
    draft.check_pages(limits)
}
