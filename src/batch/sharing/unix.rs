//! Advisory locks. Where a file system has none, the work goes on without.

use crate::base::parallel::lock;
use std::collections::HashSet;
use std::fs::{File, TryLockError};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{SystemTime, UNIX_EPOCH};

pub(crate) fn reserve(target: &Path) -> Option<File> {
    File::open(target).ok().inspect(|file| _ = file.lock())
}

pub(crate) fn rely_on(output: &Path) -> Option<File> {
    File::open(output).ok().inspect(|file| _ = file.lock_shared())
}

pub(crate) fn claim(source: &Path) -> Option<impl Sized + use<>> {
    let file = File::open(source).ok()?;
    let is_locked = matches!(file.try_lock(), Err(TryLockError::WouldBlock));
    (!is_locked && !is_being_written(source)).then_some(file)
}

fn is_being_written(path: &Path) -> bool {
    /// The second in which the last look began, and what it saw.
    static SEEN: Mutex<Option<(i64, HashSet<PathBuf>)>> = Mutex::new(None);
    let (Ok(path), Ok(metadata)) = (path.canonicalize(), path.metadata()) else { return false };
    let mut seen = lock(&SEEN);
    // A look takes milliseconds, so one serves for every file that was closed and still by then.
    let has_answer = |(when, paths): &(i64, HashSet<PathBuf>)| {
        metadata.ctime() < *when && !paths.contains(&path)
    };
    if seen.as_ref().is_some_and(has_answer) {
        return false;
    }
    let now = SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |time| time.as_secs() as i64);
    seen.insert((now, open_for_writing())).1.contains(&path)
}

/// Only Linux tells, of this machine's processes; and of other users' only to root.
fn open_for_writing() -> HashSet<PathBuf> {
    let list = |folder: PathBuf| folder.read_dir().into_iter().flatten().flatten();
    let descriptors = list("/proc".into()).flat_map(|process| list(process.path().join("fd")));
    // A descriptor's link has the permissions that the file was opened with.
    let writing =
        descriptors.filter(|link| link.metadata().is_ok_and(|own| own.mode() & 0o200 != 0));
    writing.filter_map(|link| link.path().read_link().ok()).collect()
}
