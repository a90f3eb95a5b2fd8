//! `restore --only`: which sources are chosen, and which patterns chose none.

use crate::batch::page_names::safe_path;
use crate::batch::patterns::Glob;
use crate::batch::restored_names::Catalogue;
use crate::original::Origin;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Each pattern, and whether it has matched.
pub(super) struct Only<'a>(Vec<(&'a Glob, AtomicBool)>);

impl<'a> Only<'a> {
    pub(super) fn new(globs: &'a [Glob]) -> Self {
        Self(globs.iter().map(|glob| (glob, AtomicBool::new(false))).collect())
    }

    pub(super) fn is_in_use(&self) -> bool {
        !self.0.is_empty()
    }

    pub(super) fn chooses(&self, catalogue: &Catalogue, origins: &[Origin], index: usize) -> bool {
        if !self.is_in_use() {
            return true;
        }
        let mut paths: Vec<PathBuf> = catalogue.paths(index).collect();
        let own = catalogue.folder.join(safe_path(&origins[index].name));
        // A GIF comes back as a PNG, but people know it by the name that it had.
        if !origins[index].name.is_empty() && own.extension() != paths[0].extension() {
            paths.push(own);
        }
        let matching =
            self.0.iter().filter(|(glob, _)| paths.iter().any(|path| glob.matches(path)));
        matching.inspect(|(_, has_matched)| has_matched.store(true, Relaxed)).count() > 0
    }

    pub(super) fn unmatched(&self) -> impl Iterator<Item = &'a str> {
        let unmatched = self.0.iter().filter(|(_, has_matched)| !has_matched.load(Relaxed));
        unmatched.map(|(glob, _)| glob.as_typed())
    }
}
