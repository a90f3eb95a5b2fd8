//! Describing a Huffman table by its commonest symbols.

use super::account::{CodeAccount, Leaf, Neighbor};
use crate::huffman::Code;
use crate::{Bitmap, Result};
use std::ops::Range;

/// More would not be read, and a 16-bit alphabet would swamp a report.
const MOST_LEAVES: usize = 32;

/// A chunk in its context.
pub(super) struct Example {
    /// The first pixel is the highest bit.
    pub(super) chunk: u16,
    pub(super) size: [u32; 2],
    pub(super) neighbors: Vec<Neighbor>,
}

/// `meaning` gives what a symbol stood for, and its ranks if it has any.
pub(super) fn describe(
    name: String,
    code: &Code,
    counts: &[u32],
    meaning: impl Fn(usize) -> (Example, Option<Range<usize>>),
) -> Result<CodeAccount> {
    let mut used: Vec<usize> = (0..counts.len()).filter(|&symbol| counts[symbol] > 0).collect();
    used.sort_by_key(|&symbol| std::cmp::Reverse(counts[symbol]));
    let symbols: u64 = counts.iter().map(|&count| u64::from(count)).sum();
    let shares = used.iter().map(|&symbol| f64::from(counts[symbol]) / symbols as f64);
    let leaf = |&symbol: &usize| {
        let (Example { chunk, size: [width, height], neighbors }, ranks) = meaning(symbol);
        let is_ink = |x, y| chunk >> (width * (height - y) - 1 - x) & 1 == 1;
        let word = code.words()[symbol];
        let digit = |bit: u32| if word.bits >> bit & 1 == 1 { '1' } else { '0' };
        Ok(Leaf {
            word: (0..word.length).rev().map(digit).collect(),
            count: counts[symbol].into(),
            ranks,
            chunk: Bitmap::from_fn(width, height, is_ink)?,
            neighbors,
        })
    };
    Ok(CodeAccount {
        name,
        symbols,
        mean_length: code.cost(counts) as f64 / symbols.max(1) as f64,
        entropy: shares.fold(0.0, |sum, share| sum - share * share.log2()),
        leaves: used.iter().take(MOST_LEAVES).map(leaf).collect::<Result<_>>()?,
        leaf_count: used.len(),
    })
}
