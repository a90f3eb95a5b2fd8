//! A leaf of a Huffman tree as a small picture: its chunk among the pixels that ranked it.

use crate::inspect::Leaf;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Default)]
pub(super) enum Cell {
    #[default]
    Unknown,
    Neighbor {
        is_ink: bool,
    },
    Coded {
        is_ink: bool,
    },
}

/// Rows of equal length, from the top. Rows with nothing known in them are left out.
pub(super) fn of_leaf(leaf: &Leaf) -> Vec<Vec<Cell>> {
    let chunk = &leaf.chunk;
    let coded = (0..chunk.height()).flat_map(|y| {
        (0..chunk.width())
            .map(move |x| (x as i32, y as i32, Cell::Coded { is_ink: chunk.get(x, y) }))
    });
    let neighbors = leaf.neighbors.iter();
    let cells = neighbors.map(|at| (at.x, at.y, Cell::Neighbor { is_ink: at.is_ink })).chain(coded);
    let (left, right) =
        cells.clone().fold((0, 0), |(left, right), (x, ..)| (x.min(left), x.max(right)));
    let mut rows = BTreeMap::new();
    for (x, y, cell) in cells {
        let blank = || vec![Cell::Unknown; (right - left + 1) as usize];
        rows.entry(y).or_insert_with(blank)[(x - left) as usize] = cell;
    }
    rows.into_values().collect()
}
