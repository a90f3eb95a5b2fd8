//! From the compact file of built-in tables to the arrays that coding looks things up in. The
//! build script compiles this file too, so it uses little else of the crate.

use super::lookup_table::{SYMBOLS, lookup_table};

pub(crate) const ORDERS: usize = 1 << 10;
/// A context's bits. The highest tells whether the chunk is guided.
pub(crate) const CONTEXT_BITS: u32 = 19;
pub(crate) const CONTEXTS: usize = 1 << CONTEXT_BITS;
pub(crate) const STOCK_CODES: usize = 127;
pub(crate) const SWAPPED_BITS: u8 = 0b11;
/// In the file, marks the two bytes of a leaf. A branch is one byte, the number of a bit.
pub(crate) const LEAF: u16 = 0x8000;

/// Where a context's leaf lies among the unfolded ones; and the other way round. The two lowest bits
/// of its first and third bytes change places. Those of the third vary most, so the contexts that
/// a page uses then share cache lines.
pub(crate) fn slot_of(context: usize) -> usize {
    let change = (context ^ context >> 16) & SWAPPED_BITS as usize;
    context ^ change ^ change << 16
}

/// Gives the fields of `Tables`, one after another.
pub(crate) fn unfold(file: &[u8]) -> Vec<u8> {
    let (stock, rest) = file.split_at(STOCK_CODES * SYMBOLS);
    let mut stock_by_symbol = vec![[0; STOCK_CODES + 1]; SYMBOLS];
    for (index, &length) in stock.iter().enumerate() {
        stock_by_symbol[index % SYMBOLS][index / SYMBOLS] = length;
    }

    let lookups = Vec::from_iter(stock.chunks(SYMBOLS).map(lookup_table));

    let (common, mut rest) = rest.split_first_chunk().expect("the file is whole");
    let mut residuals = vec![[0; ORDERS]; 256];
    let mut ranks = vec![[0; ORDERS]; 256];
    for order in 0..ORDERS {
        let listed;
        (listed, rest) = rest[1..].split_at(rest[0].into());
        for (rank, residual) in (0..=255).zip(whole_order(listed, common)) {
            residuals[usize::from(rank)][order] = residual;
            ranks[usize::from(residual)][order] = rank;
        }
    }

    let mut leaves = vec![[0; 2]; 2 * CONTEXTS];
    for first in [0, CONTEXTS] {
        unfold_tree(&mut rest, first, CONTEXTS - 1, &mut leaves);
    }
    let leaves = Vec::from_iter((0..leaves.len()).map(|slot| leaves[slot_of(slot)]));
    [
        leaves.as_flattened(),
        residuals.as_flattened(),
        ranks.as_flattened(),
        stock_by_symbol.as_flattened(),
        stock,
        lookups.as_flattened().as_flattened(),
    ]
    .concat()
}

/// The listed residuals, and then the others as they come in the common order.
pub(crate) fn whole_order(listed: &[u8], common: &[u8; 256]) -> [u8; 256] {
    let mut is_listed = [false; 256];
    listed.iter().for_each(|&residual| is_listed[usize::from(residual)] = true);
    let others = common.iter().filter(|&&residual| !is_listed[usize::from(residual)]);
    let mut order = listed.iter().chain(others);
    std::array::from_fn(|_| *order.next().expect("the common order has every residual"))
}

/// Gives their leaves to the contexts that differ from `first` only in the `free` bits.
fn unfold_tree(bytes: &mut &[u8], first: usize, free: usize, leaves: &mut [[u8; 2]]) {
    let leaf = u16::from_be_bytes([bytes[0], bytes[1]]);
    if leaf & LEAF == 0 {
        let bit = 1 << bytes[0];
        *bytes = &bytes[1..];
        unfold_tree(bytes, first, free - bit, leaves);
        return unfold_tree(bytes, first + bit, free - bit, leaves);
    }
    *bytes = &bytes[2..];
    let run = 1 << free.trailing_ones();
    for subset in subsets(free & !(run - 1)) {
        leaves[first | subset..][..run].fill((leaf - LEAF).to_le_bytes());
    }
}

pub(crate) fn subsets(bits: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(bits), move |subset| Some(subset.checked_sub(1)? & bits))
}
