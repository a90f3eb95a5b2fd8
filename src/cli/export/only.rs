//! `restore --only`: which sources are chosen, and which patterns chose none.

use crate::batch::input::Input;
use crate::batch::page_names::safe_path;
use crate::batch::paths::is_dash;
use crate::batch::patterns::Glob;
use crate::batch::restored_names::Catalogue;
use crate::batch::sources::{Entry, Source, Sources};
use crate::cli::damage::open_to_list;
use crate::cli::run::guarded;
use crate::original::Origin;
use crate::{Limits, Result};
use std::path::PathBuf;

pub(super) struct Only<'a>(&'a [Glob]);

impl<'a> Only<'a> {
    /// Whether `a[1].tif` is a name or a pattern depends on all the inputs, so it has them listed.
    pub(super) fn new(globs: &'a [Glob], sources: &Sources, limits: Limits) -> Self {
        let only = Self(globs);
        if sources.is_one_file() || !globs.iter().any(Glob::is_ambiguous) {
            return only;
        }
        for entry in sources.walk() {
            // Looking into a pipe would take its bytes.
            if let Entry::File(hci) = entry
                && !is_dash(&hci.path)
                && hci.path.is_file()
            {
                // A file that fails here fails again, and is reported, when its turn comes.
                _ = guarded(|| only.preview(&hci, limits));
            }
        }
        only
    }

    fn preview(&self, hci: &Source, limits: Limits) -> Result<()> {
        let (archive, _) = open_to_list(Input::open(&hci.path)?.expect_hci()?.shared()?, limits)?;
        let is_only_input = false;
        let catalogue = Catalogue::new(hci, is_only_input, archive.origins());
        self.compare_with_names(&catalogue, archive.origins());
        Ok(())
    }

    fn compare_with_names(&self, catalogue: &Catalogue, origins: &[Origin]) {
        for glob in self.0.iter().filter(|glob| glob.is_ambiguous()) {
            let paths = (0..origins.len()).flat_map(|index| known_paths(catalogue, origins, index));
            paths.for_each(|path| glob.compare_with_name(&path));
        }
    }

    pub(super) fn is_in_use(&self) -> bool {
        !self.0.is_empty()
    }

    /// The indices of the sources that are asked for.
    pub(super) fn choose(&self, catalogue: &Catalogue, origins: &[Origin]) -> Vec<usize> {
        self.compare_with_names(catalogue, origins);
        let matches = |index: usize| {
            let paths = known_paths(catalogue, origins, index);
            paths.iter().filter(|path| Glob::any_matches(self.0, path)).count() > 0
        };
        (0..origins.len()).filter(|&index| !self.is_in_use() || matches(index)).collect()
    }

    pub(super) fn unmatched(&self) -> impl Iterator<Item = &'a str> {
        self.0.iter().filter(|glob| !glob.has_matched()).map(Glob::as_typed)
    }
}

/// Every path by which a source can be asked for.
fn known_paths(catalogue: &Catalogue, origins: &[Origin], index: usize) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = catalogue.paths(index).collect();
    let own = catalogue.folder.join(safe_path(&origins[index].name));
    // A GIF comes back as a PNG, but people know it by the name that it had.
    if !origins[index].name.is_empty() && own.extension() != paths[0].extension() {
        paths.push(own);
    }
    paths
}
