//! Telling files apart by what they are, since links, case and spelling give one file many names.

use std::fs::Metadata;
use std::path::Path;
use std::time::SystemTime;

/// A volume, and a file's number on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FileId(u64, u64);

impl FileId {
    /// The file or folder that a path leads to.
    pub(crate) fn at(path: &Path) -> Option<Self> {
        Some(Self::of(path, &path.metadata().ok()?))
    }

    #[cfg(unix)]
    pub(crate) fn of(_path: &Path, metadata: &Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        Self(metadata.dev(), metadata.ino())
    }

    /// Files whose number cannot be had all count as one, which only makes a run more careful.
    #[cfg(windows)]
    pub(crate) fn of(path: &Path, _metadata: &Metadata) -> Self {
        match file_id::get_file_id(path) {
            Ok(file_id::FileId::HighRes { volume_serial_number, file_id }) => {
                Self(volume_serial_number ^ (file_id >> 64) as u64, file_id as u64)
            }
            Ok(file_id::FileId::LowRes { volume_serial_number, file_index }) => {
                Self(volume_serial_number.into(), file_index)
            }
            _ => Self(0, 0),
        }
    }
}

/// Whether both paths exist and lead to one file or folder.
pub(crate) fn same_file(a: &Path, b: &Path) -> bool {
    FileId::at(b).is_some_and(|b| FileId::at(a) == Some(b))
}

/// A file at one moment: enough to notice that it has been replaced or written to since.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Snapshot {
    pub id: FileId,
    pub bytes: u64,
    modified: Option<SystemTime>,
}

impl Snapshot {
    pub(crate) fn at(path: &Path) -> Option<Self> {
        Some(Self::of(path, &path.metadata().ok()?))
    }

    pub(crate) fn of(path: &Path, metadata: &Metadata) -> Self {
        let id = FileId::of(path, metadata);
        Self { id, bytes: metadata.len(), modified: metadata.modified().ok() }
    }
}
