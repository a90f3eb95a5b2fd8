//! Making sure that the copy is of this very file, and not of another or of an earlier version.
//!
//! The file's own end record settles that, since its chain sums up every record. These tests are
//! for a file that has lost it.

use super::draft::Draft;
use super::records;
use super::span::Copies;
use crate::container::record::MARKER;
use crate::{Error, Result};
use std::ops::Range;

/// So many bytes in the same place show that the two have something in common.
const SHARED_BYTES: usize = 32;
/// Bytes that are looked through at a time.
const WINDOW: usize = 1 << 16;

pub(super) fn stranger() -> Error {
    Error::invalid("the copy is of another file, or of another version of this one")
}

pub(super) fn check(copies: &Copies, draft: &Draft) -> Result<()> {
    for range in draft.doubts.iter().flat_map(|doubt| &doubt.fix().borrowed) {
        let would_overwrite = |start, record: &[u8]| Ok(differences(draft, start, record)? > 0);
        if has_record(copies, range.clone(), would_overwrite)? {
            return Err(stranger());
        }
    }
    let length = copies.file.length();
    let is_kin = match length.checked_sub(SHARED_BYTES as u64) {
        _ if length == draft.length => shares_bytes(copies, draft)?,
        Some(tail) => differences(draft, tail, &copies.own(tail, SHARED_BYTES)?)? <= 1,
        None => false,
    };
    let unproven =
        || Error::invalid("too little is left of it to show that the copy is of the same file");
    if is_kin { Ok(()) } else { Err(unproven()) }
}

/// Whether a sound record that `counts` starts in this part of the file.
pub(super) fn has_record(
    copies: &Copies,
    range: Range<u64>,
    counts: impl Fn(u64, &[u8]) -> Result<bool>,
) -> Result<bool> {
    for first in range.clone().step_by(WINDOW) {
        let length = (range.end - first).min(WINDOW as u64) as usize;
        let bytes = copies.own(first, length + MARKER.len() - 1)?;
        let pairs = (first..).zip(bytes.windows(MARKER.len()));
        for (start, _) in pairs.filter(|(_, pair)| *pair == MARKER) {
            if let Some(record) = records::sound(copies, start)?
                && counts(start, &record)?
            {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

fn shares_bytes(copies: &Copies, draft: &Draft) -> Result<bool> {
    for start in (0..draft.length).step_by(SHARED_BYTES) {
        let bytes = copies.own(start, SHARED_BYTES)?;
        let is_telling = bytes.len() == SHARED_BYTES && bytes.iter().any(|&byte| byte != bytes[0]);
        if is_telling && differences(draft, start, &bytes)? == 0 {
            return Ok(true);
        }
    }
    Ok(false)
}

fn differences(draft: &Draft, start: u64, bytes: &[u8]) -> Result<usize> {
    let mut mended = vec![0; bytes.len()];
    draft.read_at(start, &mut mended)?;
    Ok(mended.iter().zip(bytes).filter(|(a, b)| a != b).count())
}
