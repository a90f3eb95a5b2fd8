//! The folders that hold copies for viewing.
//!
//! An opener may return before its viewer has read the file, so a copy must outlive this process.
//! Each run removes the old ones.

use crate::Result;
use crate::batch::paths::cannot;
use std::fs::{self, Metadata};
use std::path::Path;
use std::time::Duration;
use tempfile::TempDir;

const PREFIX: &str = "hcimg-view-";
const KEPT_FOR: Duration = Duration::from_secs(24 * 60 * 60);

/// It is removed when dropped, unless it is kept.
pub(super) struct PrivateFolder(TempDir);

impl PrivateFolder {
    pub(super) fn new() -> Result<Self> {
        let parent = std::path::absolute(std::env::temp_dir())?;
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let made = builder.prefix(PREFIX).tempdir_in(&parent);
        let folder = made.map_err(|error| cannot("make a folder in", &parent, error))?;
        remove_old_folders(&parent, &folder.path().metadata()?);
        Ok(Self(folder))
    }

    pub(super) fn path(&self) -> &Path {
        self.0.path()
    }

    pub(super) fn keep(self) {
        _ = self.0.keep();
    }
}

fn remove_old_folders(parent: &Path, own: &Metadata) {
    for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
        let is_ours = entry.file_name().as_encoded_bytes().starts_with(PREFIX.as_bytes());
        let is_stale = |folder: Metadata| {
            let age = folder.modified().ok().and_then(|time| time.elapsed().ok());
            folder.is_dir() && has_same_owner(&folder, own) && age > Some(KEPT_FOR)
        };
        if is_ours && entry.metadata().is_ok_and(is_stale) {
            remove_if_untouched(&entry.path());
        }
    }
}

/// Anything but one read-only file is the user's own work, saved there from a viewer.
fn remove_if_untouched(folder: &Path) {
    let files: Vec<_> = fs::read_dir(folder).into_iter().flatten().flatten().collect();
    if let [copy] = &files[..]
        && copy.metadata().is_ok_and(|it| it.is_file() && it.permissions().readonly())
    {
        _ = fs::remove_dir_all(folder);
    }
    _ = fs::remove_dir(folder);
}

#[cfg(unix)]
fn has_same_owner(a: &Metadata, b: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    a.uid() == b.uid()
}

/// Each user has a temporary folder of their own.
#[cfg(not(unix))]
fn has_same_owner(_: &Metadata, _: &Metadata) -> bool {
    true
}
