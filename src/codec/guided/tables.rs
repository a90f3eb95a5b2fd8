//! The built-in tables. They are part of the format: `tables.bin` never changes.
//! `examples/learn_guided.rs` makes it.

use super::lookup_table::LookupTable;
use super::sequence::{STOCK_CODES, StockCodes};
use super::unfold;
use std::sync::LazyLock;

pub(crate) use unfold::{CONTEXT_BITS, CONTEXTS, ORDERS, SWAPPED_BITS, slot_of};

pub(crate) const CLASSES: usize = 32;
/// An array of so many needs no bounds check for the class in a leaf.
pub(super) const CLASS_SLOTS: usize = (1 << u16::BITS) / ORDERS;

/// A class above an order, lowest byte first.
pub(super) type Leaf = [u8; 2];
/// For each rank and order, a residual; or the other way round. Likely ranks and residuals are
/// few, so with the orders last they share the cache.
pub(super) type Ranking = [[u8; ORDERS]; 256];

pub(crate) struct Tables {
    /// For each slot of the left side, and then of the right.
    pub(super) leaves: &'static [Leaf; 2 * CONTEXTS],
    pub(super) residuals: &'static Ranking,
    pub(super) ranks: &'static Ranking,
    pub(crate) stock: StockCodes,
}

impl Tables {
    pub(crate) fn built_in() -> &'static Self {
        static TABLES: LazyLock<Tables> = LazyLock::new(|| {
            cfg_select! {
                // A module is downloaded, and the unfolded tables are 20 times as large.
                target_family = "wasm" => { Tables::unfold(include_bytes!("tables.bin")) }
                _ => { Tables::over(include_bytes!(concat!(env!("OUT_DIR"), "/guided.bin"))) }
            }
        });
        &TABLES
    }

    /// The memory is never freed.
    #[cfg(any(target_family = "wasm", feature = "learn"))]
    pub(super) fn unfold(file: &[u8]) -> Self {
        Self::over(unfold::unfold(file).leak())
    }

    fn over(mut unfolded: &'static [u8]) -> Self {
        let bytes = &mut unfolded;
        Self {
            leaves: take(bytes),
            residuals: take(bytes),
            ranks: take(bytes),
            stock: StockCodes::new(take(bytes), take(bytes), lookups(bytes)),
        }
    }
}

fn take<const COLUMNS: usize, const ROWS: usize>(
    bytes: &mut &'static [u8],
) -> &'static [[u8; COLUMNS]; ROWS] {
    let table = bytes.as_chunks().0.first_chunk().expect("the tables are whole");
    *bytes = &bytes[COLUMNS * ROWS..];
    table
}

fn lookups(bytes: &'static [u8]) -> &'static [LookupTable; STOCK_CODES] {
    bytes.as_chunks().0.as_chunks().0.first_chunk().expect("the tables are whole")
}

#[inline(always)]
pub(super) fn class_and_order(leaf: u16) -> (usize, usize) {
    (usize::from(leaf) / ORDERS, usize::from(leaf) % ORDERS)
}
