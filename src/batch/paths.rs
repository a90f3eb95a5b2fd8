//! Small operations on paths.

use crate::Error;
use crate::formats::Format;
use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Component, Path, PathBuf, is_separator};

/// Whether a path is `-`, for standard input or output.
pub(crate) fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whether a name is taken, if only by a dangling link.
pub(crate) fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

pub(crate) fn is_empty_folder(path: &Path) -> bool {
    path.read_dir().is_ok_and(|mut entries| entries.next().is_none())
}

/// The path itself, or where it leads if it is a link.
pub(crate) fn followed(path: &Path) -> io::Result<PathBuf> {
    if path.is_symlink() { path.canonicalize() } else { Ok(path.to_owned()) }
}

pub(crate) fn is_spelt_as_folder(path: &Path) -> bool {
    path.as_os_str().as_encoded_bytes().last().is_some_and(|&byte| is_separator(byte.into()))
}

/// Words a system error as "cannot ACTION PATH: CAUSE".
pub(crate) fn cannot(action: &str, path: &Path, cause: io::Error) -> Error {
    let text = format!("cannot {action} {}: {cause}", path.display());
    Error::Io(io::Error::new(cause.kind(), text))
}

pub(crate) fn has_hci_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("hci"))
}

/// The output format that a path's extension stands for.
pub(crate) fn format_of(path: &Path) -> Option<Format> {
    path.extension().and_then(Format::from_extension)
}

/// The folder that holds a file: `.` for a bare name.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub(crate) fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut longer = path.as_os_str().to_owned();
    longer.push(suffix);
    longer.into()
}

/// `a.hci` gives `a.~1~.hci`, which other programs still know by its extension.
pub(crate) fn numbered_backup(path: &Path, number: u32) -> PathBuf {
    let mut backup = with_suffix(&without_extension(path), &format!(".~{number}~"));
    backup.add_extension(path.extension().unwrap_or_default());
    backup
}

/// The number in a name that [`numbered_backup`] made.
pub(crate) fn backup_number(path: &Path) -> Option<u32> {
    let tag = Path::new(path.file_stem()?).extension()?.to_str()?;
    tag.strip_prefix('~')?.strip_suffix('~')?.parse().ok()
}

/// The path less its extension. A name that would leave only dots, and so mean a folder, stays.
pub(crate) fn without_extension(path: &Path) -> PathBuf {
    match path.file_stem() {
        Some(stem) if stem != "." && stem != ".." => path.with_file_name(stem),
        _ => path.to_owned(),
    }
}

/// Joins `path` to `base`, and resolves `.` and `..`. A link is followed only where `..` comes after
/// it, since on Unix that leads to the parent of the link's target.
pub(crate) fn resolved(base: &Path, path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for part in base.join(path).components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir => {
                if cfg!(unix) {
                    result = followed(&result).unwrap_or(result);
                }
                result.pop();
            }
            other => result.push(other),
        }
    }
    result
}

/// A path less its root, and less `base` if it lies within that.
pub(crate) fn relative_to(base: &Path, path: &Path) -> PathBuf {
    let parts = path.strip_prefix(base).unwrap_or(path).components();
    parts.filter(|part| matches!(part, Component::Normal(_))).collect()
}

/// A name from its bytes: exact on Unix, and read as UTF-8 elsewhere.
pub(crate) fn from_bytes(bytes: &[u8]) -> OsString {
    #[cfg(unix)]
    return <OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).to_owned();
    #[cfg(not(unix))]
    OsStr::new(&*String::from_utf8_lossy(bytes)).to_owned()
}

/// A name as the usual file systems of this platform compare it.
pub(crate) fn folded(name: &OsStr) -> OsString {
    if cfg!(any(windows, target_os = "macos")) {
        name.to_string_lossy().to_lowercase().into()
    } else {
        name.to_owned()
    }
}
