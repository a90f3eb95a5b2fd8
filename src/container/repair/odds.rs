//! How far a search may go, and which fixes need more than their checksum.
//!
//! Each fix that is tried has one chance in 2³² of fitting a checksum by accident.

use super::syndrome::Burst;
use crate::Attributes;

/// Where nothing else can confirm a fix, it must be the only one of at most so many that fits.
/// That allows any one byte in 64 kB, as much as editors leave in a scan, or any one bit in 2 MB.
const MOST_UNCONFIRMED: u64 = 1 << 24;
/// Where something can, each fix that fits by accident costs a decoding. This allows 8 of them.
const MOST_CONFIRMED: u64 = 8 << 32;
/// How many combinations of fixes are tried. Each trial may decode the whole file.
pub(crate) const MOST_TRIALS: usize = 32;

/// The second check that a fix must pass.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Proof {
    /// Only what reading the pages checks anyway.
    Reading,
    /// The hash of the source whose recipe it lies in.
    Source,
    /// The hash of the source of the page with this index, which must take this field's value.
    Field { page: u32, key: String },
}

/// The widest burst to look for in a span whose fixes will be confirmed.
pub(super) fn widest_burst(length: usize) -> usize {
    (2..=3).rfind(|width| (length as u64) << (8 * width) <= MOST_CONFIRMED).unwrap_or(1)
}

/// Whether a burst somewhere in so many bytes can be believed with no second check.
pub(super) fn stands_alone(burst: Burst, length: usize) -> bool {
    let alternatives = if burst.bits.is_power_of_two() { 8 } else { 255 };
    burst.width() == 1 && length as u64 * alternatives <= MOST_UNCONFIRMED
}

/// What confirms a burst that turns a page's `hurt` attributes into the `mended` ones, if anything.
///
/// A long value must not stop the short ones beside it from being mended, so a burst is weighed
/// only against the texts that are no longer than the one that it lies in.
pub(super) fn proof_of_attributes(
    burst: Burst,
    hurt: &Attributes,
    mended: &Attributes,
    page: u32,
) -> Option<Proof> {
    let fields = &mended.metadata;
    let changed = fields.iter().zip(&hurt.metadata).position(|(a, b)| a.value != b.value);
    let longest = changed.map_or(0, |index| fields[index].value.len());
    let values = fields.iter().map(|field| field.value.len()).filter(|&length| length <= longest);
    let keys = fields.iter().map(|field| field.key.len());
    if hurt == mended || stands_alone(burst, mended.name.len() + keys.chain(values).sum::<usize>())
    {
        return Some(Proof::Reading);
    }
    let (earlier, [field, ..]) = fields.split_at(changed?) else { return None };
    // A recipe can name only the first field with a key.
    let is_first = earlier.iter().all(|other| other.key != field.key);
    is_first.then(|| Proof::Field { page, key: field.key.clone() })
}
