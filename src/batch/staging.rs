//! Files written under temporary names, and renamed only when whole.

use super::output::Output;
use super::paths::{folder_of, with_suffix};
use super::stamp::Stamp;
use super::{cannot, leftovers, lock};
use crate::{Error, Result};
use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

/// A temporary file, removed when dropped unless it was committed.
pub(crate) struct Staged {
    path: PathBuf,
    /// `None` once finished, so that a thousand staged pages need no thousand descriptors.
    file: Option<Arc<File>>,
    /// The job's first file, whose lock tells other processes that all its files are in use.
    first: Arc<File>,
    stamp: Option<Stamp>,
    committed: bool,
}

impl Staged {
    /// Starts a file in `folder`, making the folder if need be. It will be given `stamp`, or else
    /// the permissions of any new file.
    pub(crate) fn new(folder: &Path, stamp: Option<Stamp>) -> Result<Self> {
        leftovers::sweep(folder);
        let create = || leftovers::create_first(folder, stamp.is_some());
        let created = create().or_else(|error| match error.kind() {
            ErrorKind::NotFound => fs::create_dir_all(folder).and_then(|()| create()),
            _ => Err(error),
        });
        let (path, file) = created.map_err(|error| cannot("write in the folder", folder, error))?;
        let first = Arc::new(file);
        Ok(Self { path, file: Some(first.clone()), first, stamp, committed: false })
    }

    /// Starts a further file of the same job, which must be committed before this one.
    pub(crate) fn another(&self, number: usize, stamp: Option<Stamp>) -> Result<Self> {
        let path = with_suffix(&self.path, &format!(".{number}"));
        let file = leftovers::create(&path, stamp.is_some())
            .map_err(|error| cannot("write in the folder", folder_of(&path), error))?;
        let (file, first) = (Some(Arc::new(file)), self.first.clone());
        Ok(Self { path, file, first, stamp, committed: false })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// The writer, whose errors speak of `name`.
    pub(crate) fn output(&self, name: &Path) -> Output {
        Output::new(self.file.clone().expect("a finished file is not written again"), name)
    }

    /// For when the stamp depends on what was written.
    pub(crate) fn restamp(&mut self, stamp: Option<Stamp>) {
        self.stamp = stamp;
    }

    /// Stamps and closes the file, after its writer has finished. `sync` waits for the disk.
    pub(crate) fn finish(&mut self, sync: bool) -> Result<()> {
        let Some(file) = self.file.take() else { return Ok(()) };
        if let Some(stamp) = self.stamp {
            stamp.apply(&file);
        }
        if sync {
            file.sync_all()
                .map_err(|error| cannot("sync a file in", folder_of(&self.path), error))?;
        }
        Ok(())
    }

    /// Gives the file its final name. Unless `replace` is set, it returns false if the name is
    /// taken, even by another process at the same instant.
    pub(crate) fn commit(&mut self, target: &Path, replace: bool) -> Result<bool> {
        self.finish(false)?;
        let renamed =
            if replace { fs::rename(&self.path, target) } else { rename_new(&self.path, target) };
        match renamed {
            Ok(()) => self.committed = true,
            Err(error) if !replace && error.kind() == ErrorKind::AlreadyExists => {}
            Err(error) => return Err(cannot("write", target, error)),
        }
        Ok(self.committed)
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        if !self.committed {
            _ = fs::remove_file(&self.path);
        }
        leftovers::forget(&self.path);
    }
}

fn rename_new(from: &Path, to: &Path) -> io::Result<()> {
    let mut temporary = tempfile::TempPath::try_from_path(from)?;
    temporary.disable_cleanup(true);
    match temporary.persist_noclobber(to).map_err(|failure| failure.error) {
        // A file system with neither exclusive renames nor hard links leaves only looking first.
        Err(error)
            if matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::PermissionDenied) =>
        {
            if exists(to) {
                Err(ErrorKind::AlreadyExists.into())
            } else {
                fs::rename(from, to)
            }
        }
        result => result,
    }
}

/// Whether a name is taken, if only by a dangling link.
pub(crate) fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// Whether two files can be read and are equal.
pub(crate) fn same_bytes(a: &Path, b: &Path) -> bool {
    let compare = || -> io::Result<bool> {
        let open = |path| File::open(path).map(|file| BufReader::with_capacity(1 << 16, file));
        let (mut a, mut b) = (open(a)?, open(b)?);
        loop {
            let (next_a, next_b) = (a.fill_buf()?, b.fill_buf()?);
            let length = next_a.len().min(next_b.len());
            if length == 0 || next_a[..length] != next_b[..length] {
                return Ok(next_a.is_empty() && next_b.is_empty());
            }
            a.consume(length);
            b.consume(length);
        }
    };
    compare().unwrap_or(false)
}

/// The error for an output that is in the way. `how` completes "already exists and ...".
pub(crate) fn in_the_way(target: &Path, how: &str) -> Error {
    let advice = "choose another name with -o, or replace it with -f";
    let text = format!("{} already exists and {how}; {advice}", target.display());
    io::Error::new(ErrorKind::AlreadyExists, text).into()
}

/// Waits until a file, its name, and the folders that lead to it are on the disk.
pub(crate) fn sync(path: &Path) -> Result<()> {
    static SYNCED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
    // Windows cannot open a folder, and syncs only what is open for writing.
    let open = |path: &Path| File::options().read(true).write(cfg!(windows)).open(path);
    let sync = |path: &Path| open(path)?.sync_all();
    sync(path).map_err(|error| cannot("sync", path, error))?;
    if cfg!(unix) {
        let folder = folder_of(path);
        sync(folder).map_err(|error| cannot("sync", folder, error))?;
        if !lock(&SYNCED).contains(folder) {
            // Any that cannot be opened were not made by this run.
            folder.ancestors().for_each(|ancestor| _ = sync(folder_of(ancestor)));
            lock(&SYNCED).insert(folder.to_owned());
        }
    }
    Ok(())
}
