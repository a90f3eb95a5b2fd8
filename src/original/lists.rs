//! Tags and lists in a recipe. Most lists are *cycles*, which start over when they run out,
//! so that whatever repeats from row to row is stored once.

use crate::Result;
use crate::container::fields::{Fields, put_number};

/// Writes the byte that says what follows.
pub(super) fn tagged(output: &mut Vec<u8>, tag: u8) -> &mut Vec<u8> {
    output.push(tag);
    output
}

pub(super) fn put_list(output: &mut Vec<u8>, numbers: &[u32]) {
    put_number(output, numbers.len() as u32);
    numbers.iter().for_each(|&number| put_number(output, number));
}

pub(super) fn read_list(fields: &mut Fields) -> Result<Vec<u32>> {
    (0..fields.number()?).map(|_| fields.number()).collect()
}

/// The shortest cycle that gives these items.
pub(super) fn shortest_cycle<T: PartialEq>(mut items: Vec<T>) -> Vec<T> {
    // For each prefix, the longest shorter one that also ends it, as in Knuth-Morris-Pratt.
    let mut borders = vec![0u32; items.len()];
    let mut border = 0;
    for (index, item) in items.iter().enumerate().skip(1) {
        while border > 0 && items[border] != *item {
            border = borders[border - 1] as usize;
        }
        border += usize::from(items[border] == *item);
        borders[index] = border as u32;
    }
    items.truncate(items.len() - border);
    items
}

/// A cycle's items without end. An empty cycle gives zeros.
pub(super) fn endless<T: Copy + Default>(cycle: &[T]) -> impl Iterator<Item = T> {
    cycle.iter().copied().cycle().chain(std::iter::repeat(T::default()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cycle_is_as_short_as_it_can_be() {
        for (items, cycle) in [("", ""), ("aaaa", "a"), ("abaabaab", "aba"), ("aaab", "aaab")] {
            assert_eq!(shortest_cycle(items.as_bytes().to_vec()), cycle.as_bytes());
        }
    }
}
