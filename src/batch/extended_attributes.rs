//! Extended attributes, such as tags and access lists, which an output takes from its source.

use std::ffi::OsString;
use std::fs::File;
use std::path::Path;

/// The system gives these to every file by itself, so they are neither copied nor missed.
#[cfg(unix)]
const ASSIGNED: [&str; 4] =
    ["security.", "system.nfs4_acl", "com.apple.provenance", "com.apple.macl"];

/// A file's attributes, with their values where those can be read.
fn all(path: &Path) -> Vec<(OsString, Option<Vec<u8>>)> {
    #[cfg(unix)]
    {
        let is_own = |name: &OsString| {
            !ASSIGNED.iter().any(|start| name.as_encoded_bytes().starts_with(start.as_bytes()))
        };
        let names = xattr::list_deref(path).into_iter().flatten().filter(is_own);
        names.map(|name| (name.clone(), xattr::get_deref(path, name).ok().flatten())).collect()
    }
    #[cfg(not(unix))]
    {
        _ = path;
        Vec::new()
    }
}

/// Copies as many as the output's file system takes.
pub(super) fn copy(source: &Path, output: &File) {
    for (name, value) in all(source) {
        #[cfg(unix)]
        if let Some(value) = value {
            _ = xattr::FileExt::set_xattr(output, name, &value);
        }
        #[cfg(not(unix))]
        drop((name, value, output));
    }
}

/// The names of the source's attributes that the output, if there is one, does not have.
pub(super) fn missing(source: &Path, output: Option<&Path>) -> Vec<String> {
    let mut wanted = all(source);
    if let Some(output) = output.filter(|_| !wanted.is_empty()) {
        let present = all(output);
        wanted.retain(|attribute| attribute.1.is_none() || !present.contains(attribute));
    }
    wanted.iter().map(|(name, _)| name.display().to_string()).collect()
}
