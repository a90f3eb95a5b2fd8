//! The built-in tables, unfolded from the compact file that holds them.

use super::sequence::symbols::SYMBOLS;
use super::sequence::{STOCK_CODES, StockCodes};
use crate::base::memory::filled;
use std::sync::{LazyLock, OnceLock};

pub(crate) const CLASSES: usize = 32;
pub(super) const ORDERS: usize = 1 << 10;
const ORDERS_AT_ONCE: usize = 32;
/// A context's bits. The highest tells whether the chunk is guided.
pub(crate) const CONTEXT_BITS: u32 = 19;
pub(super) const CONTEXTS: usize = 1 << CONTEXT_BITS;
/// In the file, marks the two bytes of a leaf. A branch is one byte, the number of a bit.
pub(super) const LEAF: u16 = 0x8000;

/// For each context of the left side and then of the right, a class above an order.
pub(super) type Leaves = [u16; 2 * CONTEXTS];
/// For each rank and order, a residual; or the other way round. Likely ranks and residuals are
/// few, so with the orders last they share the cache.
pub(super) type Ranking = [[u8; ORDERS]; 256];

pub(crate) struct Tables {
    pub(crate) stock: StockCodes,
    pub(super) leaves: Box<Leaves>,
    pub(super) residuals: Box<Ranking>,
    ranks: OnceLock<Box<Ranking>>,
}

impl Tables {
    pub(crate) fn built_in() -> &'static Self {
        // Part of the format: these bytes never change. `examples/learn_guided.rs` makes them.
        static TABLES: LazyLock<Tables> =
            LazyLock::new(|| Tables::unfold(include_bytes!("tables.bin")));
        &TABLES
    }

    pub(super) fn unfold(bytes: &[u8]) -> Self {
        let (stock, rest) = bytes.split_at(STOCK_CODES * SYMBOLS);
        let (common, mut rest) = rest.split_first_chunk().expect("the file is whole");
        let mut residuals: Box<Ranking> = filled([0; _]);
        // A few at a time, since one order's residuals all fall in the same sets of the cache.
        for first in (0..ORDERS).step_by(ORDERS_AT_ONCE) {
            let orders: [_; ORDERS_AT_ONCE] = std::array::from_fn(|_| {
                let listed;
                (listed, rest) = rest[1..].split_at(rest[0].into());
                whole_order(listed, common)
            });
            for (rank, residuals) in residuals.iter_mut().enumerate() {
                let row: [_; ORDERS_AT_ONCE] = std::array::from_fn(|order| orders[order][rank]);
                residuals[first..][..ORDERS_AT_ONCE].copy_from_slice(&row);
            }
        }
        let mut leaves = filled(0);
        for first in [0, CONTEXTS] {
            unfold_tree(&mut rest, first, CONTEXTS - 1, &mut leaves);
        }
        Self {
            stock: StockCodes::new(stock.as_chunks().0),
            leaves,
            residuals,
            ranks: OnceLock::new(),
        }
    }

    /// The encoder's table.
    pub(super) fn ranks(&self) -> &Ranking {
        self.ranks.get_or_init(|| {
            let mut ranks: Box<Ranking> = filled([0; _]);
            for (rank, residuals) in (0..=255).zip(&*self.residuals) {
                for (order, &residual) in residuals.iter().enumerate() {
                    ranks[usize::from(residual)][order] = rank;
                }
            }
            ranks
        })
    }
}

#[inline(always)]
pub(super) fn class_and_order(leaf: u16) -> (usize, usize) {
    (usize::from(leaf) / ORDERS % CLASSES, usize::from(leaf) % ORDERS)
}

/// The listed residuals, and then the others as they come in the common order.
pub(super) fn whole_order(listed: &[u8], common: &[u8; 256]) -> [u8; 256] {
    let (mut order, mut is_left, mut count) = ([0; 257], [true; 256], listed.len());
    order[..count].copy_from_slice(listed);
    listed.iter().for_each(|&residual| is_left[usize::from(residual)] = false);
    for &residual in common {
        order[count] = residual;
        count += usize::from(is_left[usize::from(residual)]);
    }
    *order.first_chunk().expect("it has one to spare")
}

/// Gives their leaves to the contexts that differ from `first` only in the `free` bits.
fn unfold_tree(bytes: &mut &[u8], first: usize, free: usize, leaves: &mut Leaves) {
    let leaf = u16::from_be_bytes([bytes[0], bytes[1]]);
    if leaf & LEAF == 0 {
        let bit = 1 << bytes[0];
        *bytes = &bytes[1..];
        unfold_tree(bytes, first, free - bit, leaves);
        return unfold_tree(bytes, first + bit, free - bit, leaves);
    }
    *bytes = &bytes[2..];
    let run = 1 << free.trailing_ones();
    subsets(free & !(run - 1)).for_each(|subset| leaves[first | subset..][..run].fill(leaf - LEAF));
}

pub(super) fn subsets(bits: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(bits), move |subset| Some(subset.checked_sub(1)? & bits))
}
