//! The progress bar: pages out of the total for a single file, and otherwise files.

use crate::batch::sources::Sources;
use indicatif::{ProgressBar, ProgressStyle};
use std::time::Duration;

#[derive(Default)]
pub(super) struct Progress {
    bar: Option<ProgressBar>,
    counts_pages: bool,
}

impl Progress {
    pub(super) fn new(sources: &Sources) -> Self {
        let progress =
            Self { bar: Some(ProgressBar::no_length()), counts_pages: sources.is_one_file() };
        match progress.counts_pages {
            true => progress.restyle("{spinner} {human_pos} pages, {elapsed}"),
            false => progress.expect(sources.walk().count() as u64, "files"),
        }
        progress.bar.iter().for_each(|bar| bar.enable_steady_tick(Duration::from_millis(200)));
        progress
    }

    fn restyle(&self, template: &str) {
        if let (Some(bar), Ok(style)) = (&self.bar, ProgressStyle::with_template(template)) {
            bar.set_style(style);
        }
    }

    fn expect(&self, total: u64, things: &str) {
        self.bar.iter().for_each(|bar| bar.set_length(total));
        self.restyle(&format!("{{wide_bar}} {{human_pos}}/{{human_len}} {things}, {{eta}} left"));
    }

    pub(super) fn counts_pages(&self) -> bool {
        self.counts_pages
    }

    pub(super) fn expect_pages(&self, total: u32) {
        if self.counts_pages && total > 0 {
            self.expect(total.into(), "pages");
        }
    }

    pub(super) fn page_done(&self) {
        self.bar.iter().filter(|_| self.counts_pages).for_each(|bar| bar.inc(1));
    }

    pub(super) fn file_done(&self) {
        self.bar.iter().filter(|_| !self.counts_pages).for_each(|bar| bar.inc(1));
    }

    /// Keeps the bar out of the way of what `write` prints.
    pub(super) fn suspend(&self, write: impl FnOnce()) {
        match &self.bar {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }

    pub(super) fn finish(&self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
