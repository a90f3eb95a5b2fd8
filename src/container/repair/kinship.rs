//! Making sure that the copy is of this very file, and not of another or of an earlier version.
//!
//! The file's own end record settles that, since its chain sums up every record. These tests are
//! for a file that has lost it.

use super::draft::Draft;
use super::records;
use super::span::Copies;
use crate::container::record::MARKER;
use crate::{Error, Result};

/// A file that was cut must end with so many bytes that the copy has in the same place.
const SHARED_TAIL: usize = 32;

pub(super) fn stranger() -> Error {
    Error::invalid("the copy is of another file, or of another version of this one")
}

pub(super) fn check(copies: &Copies, draft: &Draft) -> Result<()> {
    if has_other_records(copies, draft)? {
        return Err(stranger());
    }
    let length = copies.file.length();
    if length == draft.length {
        return Ok(());
    }
    let Some(start) = length.checked_sub(SHARED_TAIL as u64) else {
        return Err(Error::invalid("too little of it is left to tell whose copy that is"));
    };
    if agrees(draft, start, &copies.own(start, SHARED_TAIL)?)? { Ok(()) } else { Err(stranger()) }
}

/// Whether the draft would overwrite a sound record.
fn has_other_records(copies: &Copies, draft: &Draft) -> Result<bool> {
    for range in draft.doubts.iter().flat_map(|doubt| &doubt.fix().borrowed) {
        let bytes = copies.own(range.start, (range.end - range.start) as usize + 1)?;
        for (start, _) in (range.start..).zip(bytes.windows(2)).filter(|(_, two)| *two == MARKER) {
            if let Some(record) = records::sound(copies, start)?
                && !agrees(draft, start, &record)?
            {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

fn agrees(draft: &Draft, start: u64, bytes: &[u8]) -> Result<bool> {
    let mut mended = vec![0; bytes.len()];
    draft.read_at(start, &mut mended)?;
    Ok(mended == bytes)
}
