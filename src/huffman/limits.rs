//! How long a word may be.

/// The longest code. It leaves room for 65,536 symbols of very unequal frequency.
pub(crate) const MAX_LENGTH: u8 = 20;

/// Codes up to this length decode in one look-up, and five of them fit in one load of 57 bits.
pub(super) const FAST_LENGTH: u8 = 11;
