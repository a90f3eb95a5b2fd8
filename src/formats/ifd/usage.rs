//! Which bytes of a TIFF something points to.

use std::collections::BTreeMap;
use std::ops::Range;

/// Writers align their parts, so ranges this close count as one.
const SLACK: u64 = 16;

/// Each range's end, by its start.
#[derive(Default)]
pub(crate) struct Usage(BTreeMap<u64, u64>);

impl Usage {
    pub fn add(&mut self, Range { mut start, mut end }: Range<u64>) {
        while let Some((&other, &other_end)) =
            self.0.range(..=end.saturating_add(SLACK)).next_back()
            && other_end.saturating_add(SLACK) >= start
        {
            self.0.remove(&other);
            start = start.min(other);
            end = end.max(other_end);
        }
        self.0.insert(start, end);
    }

    /// The end of the furthest range.
    pub fn end(&self) -> u64 {
        self.0.values().next_back().copied().unwrap_or(0)
    }

    /// What lies between the ranges.
    pub fn gaps(&self) -> Vec<Range<u64>> {
        let starts = self.0.keys().skip(1);
        self.0.values().zip(starts).map(|(&from, &to)| from..to).collect()
    }
}
