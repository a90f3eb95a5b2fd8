//! A row's changes, as the row below is coded against them.

/// Copies of the width after a row's changes, so that a search for either colour always ends.
pub(super) const SENTINELS: usize = 4;

/// The changes of the row above, and a place among them.
pub(super) struct Above<'a> {
    pub changes: &'a [u32],
    /// Even while the current run is white.
    pub index: usize,
}

impl Above<'_> {
    /// The first change from `column` on that ends a run of the current colour: T.4's b1.
    #[inline(always)]
    pub fn seek(&mut self, column: u32) -> u32 {
        while self.changes[self.index] < column {
            self.index += 2;
        }
        self.changes[self.index]
    }

    /// The change after that: T.4's b2.
    #[inline(always)]
    pub fn following(&self) -> u32 {
        self.changes[self.index + 1]
    }

    /// Changes colour at `column`. After a step to the left, the change before may still lie ahead.
    #[inline(always)]
    pub fn turn(&mut self, column: u32) {
        if self.changes.get(self.index.wrapping_sub(1)).is_some_and(|&before| before > column) {
            std::hint::cold_path();
            self.index -= 1;
        } else {
            self.index += 1;
        }
    }
}
