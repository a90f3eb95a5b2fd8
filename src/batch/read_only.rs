//! Read-only files, which Windows neither syncs, replaces nor removes. Unix asks only for the
//! folder's permission, and outputs are read-only whenever their sources were.

use super::identity::FileId;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;

/// Runs `work`, and if need be again with the file made writable for that long.
pub(super) fn overriding(path: &Path, work: impl Fn() -> io::Result<()>) -> io::Result<()> {
    let refusal = match work() {
        Err(error) if cfg!(windows) && error.kind() == ErrorKind::PermissionDenied => error,
        outcome => return outcome,
    };
    let Some(metadata) = path.symlink_metadata().ok().filter(|own| own.is_file()) else {
        return Err(refusal);
    };
    let id = FileId::of(path, &metadata);
    let mut writable = metadata.permissions();
    #[allow(clippy::permissions_set_readonly_false, reason = "only Windows gets here")]
    writable.set_readonly(false);
    if writable == metadata.permissions() || fs::set_permissions(path, writable).is_err() {
        return Err(refusal);
    }
    let outcome = work();
    if FileId::at(path) == Some(id) {
        _ = fs::set_permissions(path, metadata.permissions());
    }
    outcome
}

pub(super) fn remove_file(path: &Path) -> io::Result<()> {
    overriding(path, || fs::remove_file(path))
}
