//! The fax codings of ITU-T T.4 and T.6. Set bits are what those standards call black.
//!
//! A row is handled as its *changes*: the columns at which the colour differs from the one before,
//! starting from white. So a change at an even index begins a black run.
//!
//! No one crate reads them all rightly: `fax` 0.3 misreads two-dimensional Group 3 and pads missing
//! rows without an error, and `hayro-ccitt` 0.6 fails on empty runs. `fax` also takes a pixel at a
//! time, which makes it several times slower at encoding.

mod changes;
mod codes;
mod cursor;
mod decode;
mod encode;
mod recover;

pub(crate) use decode::Coding;
pub(super) use encode::encode_group4;
pub(crate) use encode::{Dialect, RowEncoder};
pub(crate) use recover::{Shape, recover};
