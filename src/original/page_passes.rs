//! Passes over a file's pages that decode nothing before the page that is wanted now.

use super::shared_input::SharedInput;
use crate::{Limits, Reader};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

pub(super) struct PagePasses<'a> {
    input: SharedInput<'a>,
    limits: Limits,
    first_wanted: Arc<AtomicU32>,
}

impl<'a> PagePasses<'a> {
    pub fn new(input: SharedInput<'a>, limits: Limits) -> Self {
        Self { input, limits, first_wanted: Arc::default() }
    }

    /// Only the pages from this one on are decoded, even in a pass that is under way.
    pub fn want_from(&self, index: u32) {
        self.first_wanted.store(index, Ordering::Relaxed);
    }

    /// A new pass, from the start of the file.
    pub fn start(&self) -> Reader<SharedInput<'a>> {
        let first_wanted = self.first_wanted.clone();
        Reader::seekable(self.input.clone())
            .limits(self.limits)
            .select(move |index| index >= first_wanted.load(Ordering::Relaxed))
    }
}
