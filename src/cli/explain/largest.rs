//! Choosing the tiles that are worth showing.

use crate::inspect::PageAccount;
use std::cmp::Reverse;

/// The indices of at most `most` tiles, the largest first, and of equal ones the earliest.
pub(super) fn tiles(page: &PageAccount, most: usize) -> Vec<usize> {
    let mut tiles: Vec<_> = page.tile_sizes().map(Reverse).zip(0..).collect();
    tiles.sort_unstable();
    tiles.into_iter().take(most).map(|(_, index)| index).collect()
}
