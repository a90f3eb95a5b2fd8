//! The fax codings of ITU-T T.4 and T.6. Set bits are what those standards call black.
//!
//! A row is handled as its *changes*: the columns at which the colour differs from the one before,
//! starting from white. So a change at an even index begins a black run.
//!
//! No one crate reads them all rightly: `fax` 0.3 misreads two-dimensional Group 3 and pads missing
//! rows without an error, and `hayro-ccitt` 0.6 fails on empty runs. `fax` also takes a pixel at a
//! time, which makes it several times slower at encoding.

mod codes;
mod cursor;
mod decode;
mod encode;
mod recover;

pub(crate) use decode::Coding;
#[cfg(feature = "original")]
pub(crate) use encode::RowEncoder;
pub(super) use encode::encode_group4;
pub(crate) use recover::{Shape, recover};

/// Copies of the width after a row's changes, so that a search for either colour always ends.
const SENTINELS: usize = 4;

/// The changes of the row above, and a place among them.
struct Above<'a> {
    changes: &'a [u32],
    /// Even while the current run is white.
    index: usize,
}

impl Above<'_> {
    /// The first change from `column` on that ends a run of the current colour: T.4's b1.
    #[inline(always)]
    fn seek(&mut self, column: u32) -> u32 {
        while self.changes[self.index] < column {
            self.index += 2;
        }
        self.changes[self.index]
    }

    /// The change after that: T.4's b2.
    #[inline(always)]
    fn following(&self) -> u32 {
        self.changes[self.index + 1]
    }

    /// Changes colour at `column`. After a step to the left, the change before may still lie ahead.
    #[inline(always)]
    fn turn(&mut self, column: u32) {
        if self.changes.get(self.index.wrapping_sub(1)).is_some_and(|&before| before > column) {
            std::hint::cold_path();
            self.index -= 1;
        } else {
            self.index += 1;
        }
    }
}
