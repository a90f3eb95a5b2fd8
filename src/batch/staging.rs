//! Files written under temporary names, and renamed only when whole.

use super::access::check_writable;
use super::date_and_mode::DateAndMode;
use super::input::Input;
use super::output::Output;
use super::paths::{cannot, exists, folder_of, with_suffix};
use super::{extended_attributes, leftovers, read_only};
use crate::base::parallel::lock;
use crate::{Error, Result};
use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

/// A temporary file, removed when dropped unless it was given its name.
pub(crate) struct Staged {
    path: PathBuf,
    /// `None` once closed, so that a thousand staged pages need no thousand descriptors.
    writing: Option<Arc<File>>,
    /// The job's first file, whose lock tells other processes that all its files are in use.
    locked: Arc<File>,
    is_first: bool,
    is_named: bool,
}

impl Staged {
    /// Starts a file in `folder`, making the folder if need be. A private one is for its owner
    /// alone until it gets its permissions.
    pub(crate) fn new(folder: &Path, is_private: bool) -> Result<Self> {
        leftovers::sweep(folder);
        let failure = |error| cannot_write_in(folder, error);
        let create = || leftovers::create_first(folder, is_private);
        let created = create().or_else(|error| match error.kind() {
            ErrorKind::NotFound => fs::create_dir_all(folder).and_then(|()| create()),
            _ => Err(error),
        });
        let (path, file) = created.map_err(failure)?;
        let mut staged =
            Self { path, writing: None, locked: Arc::new(file), is_first: true, is_named: false };
        // Writing has a descriptor of its own, which can be closed while the lock stays.
        staged.writing = Some(Arc::new(staged.locked.try_clone().map_err(failure)?));
        Ok(staged)
    }

    /// For a dry run: fails as [`Self::new`] would for want of permission, and makes nothing.
    pub(crate) fn foresee(folder: &Path) -> Result<()> {
        check_writable(folder).map_err(|error| cannot_write_in(folder, error))
    }

    /// Starts a further file of the same job, which must be named before this one.
    pub(crate) fn another(&self, number: usize, is_private: bool) -> Result<Self> {
        let path = with_suffix(&self.path, &format!(".{number}"));
        let file = leftovers::create(&path, is_private)
            .map_err(|error| cannot_write_in(folder_of(&path), error))?;
        let writing = Some(Arc::new(file));
        let locked = self.locked.clone();
        Ok(Self { path, writing, locked, is_first: false, is_named: false })
    }

    /// The writer, whose errors speak of `name`.
    pub(crate) fn output(&self, name: &Path) -> Output {
        Output::new(self.writing.clone().expect("a closed file is not written again"), name)
    }

    /// Takes the extended attributes of `source`. Call it before closing.
    pub(crate) fn inherit(&self, source: &Path) {
        self.writing.iter().for_each(|file| extended_attributes::copy(source, file));
    }

    /// Dates and closes the file, after its writer has finished. A network file system may report
    /// a failed write only now.
    pub(crate) fn close(&mut self, date_and_mode: Option<DateAndMode>, name: &Path) -> Result<()> {
        let Some(file) = self.writing.take() else { return Ok(()) };
        let file = Arc::into_inner(file).expect("the writer has finished");
        if let Some(date_and_mode) = date_and_mode {
            date_and_mode.apply(&file);
        }
        close(file).map_err(|error| cannot("write", name, error))
    }

    pub(super) fn path(&self) -> &Path {
        assert!(self.writing.is_none(), "a file is closed before it is judged or named");
        &self.path
    }

    /// Reads through the handle that holds the lock, since under mandatory locks no other may.
    pub(super) fn read_back(&self) -> Result<Input> {
        match self.is_first {
            true => Input::from_file(self.locked.clone(), self.path()),
            false => Input::open(self.path()),
        }
    }

    /// Waits until the contents are on the disk.
    pub(super) fn sync(&self) -> Result<()> {
        let synced = if self.is_first { self.locked.sync_all() } else { sync_file(self.path()) };
        synced.map_err(|error| cannot("sync a file in", folder_of(&self.path), error))
    }

    /// Takes a name unless it is in use, even by another process at the same instant.
    pub(super) fn take_free_name(&mut self, target: &Path) -> Result<bool> {
        let renamed = rename_unless_taken(self.path(), target);
        self.is_named = renamed.map_err(|error| cannot("write", target, error))?;
        Ok(self.is_named)
    }

    /// Takes the name from whatever has it.
    pub(super) fn replace(&mut self, target: &Path) -> Result<()> {
        read_only::overriding(target, || fs::rename(self.path(), target))
            .map_err(|error| cannot("write", target, error))?;
        self.is_named = true;
        Ok(())
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        if !self.is_named {
            _ = read_only::remove_file(&self.path);
        }
        leftovers::forget(&self.path);
    }
}

fn cannot_write_in(folder: &Path, cause: io::Error) -> Error {
    cannot("write in the folder", folder, cause)
}

/// Dropping a file would ignore the error.
#[cfg(unix)]
fn close(file: File) -> io::Result<()> {
    Ok(nix::unistd::close(file)?)
}

/// Windows reports a delayed write only to a flush, which `--rm` makes before it removes anything.
#[cfg(not(unix))]
fn close(_file: File) -> io::Result<()> {
    Ok(())
}

/// Returns false if the new name is in use.
pub(super) fn rename_unless_taken(from: &Path, to: &Path) -> io::Result<bool> {
    let mut temporary = tempfile::TempPath::try_from_path(from)?;
    temporary.disable_cleanup(true);
    // On Windows, `tempfile` resets a file's attributes, read-only among them.
    let attributes = cfg!(windows).then(|| from.symlink_metadata().ok()).flatten();
    let renamed = temporary.persist_noclobber(to).map_err(|failure| failure.error);
    if let Some(metadata) = attributes {
        _ = fs::set_permissions(if renamed.is_ok() { to } else { from }, metadata.permissions());
    }
    match renamed {
        Ok(()) => Ok(true),
        Err(error) => match error.kind() {
            ErrorKind::AlreadyExists => Ok(false),
            // A file system with neither exclusive renames nor hard links leaves only looking first.
            ErrorKind::Unsupported | ErrorKind::PermissionDenied if exists(to) => Ok(false),
            ErrorKind::Unsupported | ErrorKind::PermissionDenied => {
                fs::rename(from, to).map(|()| true)
            }
            _ => Err(error),
        },
    }
}

pub(super) fn sync_file(path: &Path) -> io::Result<()> {
    // Windows syncs only what is open for writing.
    let sync = || File::options().read(true).write(cfg!(windows)).open(path)?.sync_all();
    read_only::overriding(path, sync)
}

/// Waits until a file's name, and the folders that lead to it, are on the disk.
pub(super) fn sync_name(path: &Path) -> Result<()> {
    static SYNCED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
    // Windows cannot open a folder, and keeps names in its journal.
    if cfg!(unix) {
        let folder = folder_of(path);
        sync_file(folder).map_err(|error| cannot("sync", folder, error))?;
        if !lock(&SYNCED).contains(folder) {
            // Any that cannot be opened were not made by this run.
            folder.ancestors().for_each(|ancestor| _ = sync_file(folder_of(ancestor)));
            lock(&SYNCED).insert(folder.to_owned());
        }
    }
    Ok(())
}
