//! Finds shapes that have been met before, by their hashes.

/// After so many slots a shape counts as new, which costs a few bits and keeps the time linear.
const MOST_PROBES: usize = 8;

/// Each slot has the number of a shape, counted from 1.
pub(super) struct Seen(Vec<u32>);

impl Seen {
    pub(super) fn new(shapes: usize) -> Self {
        Self(vec![0; (2 * shapes).next_power_of_two()])
    }

    /// The number of an earlier shape that `is_same`. Or else `next`, which is noted for this one.
    #[inline(always)]
    pub(super) fn find_or_add(
        &mut self,
        hash: u32,
        next: usize,
        is_same: impl Fn(usize) -> bool,
    ) -> usize {
        let mask = self.0.len() - 1;
        let mut slot = hash as usize & mask;
        for _ in 0..MOST_PROBES {
            match (self.0[slot] as usize).checked_sub(1) {
                Some(number) if is_same(number) => return number,
                Some(_) => slot = (slot + 1) & mask,
                None => break,
            }
        }
        self.0[slot] = next as u32 + 1;
        next
    }
}
