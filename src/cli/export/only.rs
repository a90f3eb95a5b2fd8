//! `restore --only`: which sources are chosen, and which patterns chose none.

use crate::batch::page_names::safe_path;
use crate::batch::patterns::Glob;
use crate::batch::restored_names::Catalogue;
use crate::original::Origin;
use std::path::PathBuf;

pub(super) struct Only<'a>(&'a [Glob]);

impl<'a> Only<'a> {
    pub(super) fn new(globs: &'a [Glob]) -> Self {
        Self(globs)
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
        paths.iter().filter(|path| Glob::any_matches(self.0, path)).count() > 0
    }

    pub(super) fn unmatched(&self) -> impl Iterator<Item = &'a str> {
        self.0.iter().filter(|glob| !glob.has_matched()).map(Glob::as_typed)
    }
}
