//! Temporary files, and their removal after an interrupt or a kill.
//!
//! A job's first temporary file is `.hcimg-HOST-RANDOM.tmp`, and stays locked while the job lives.
//! Further ones add `.1`, `.2` and so on, and live as long as the first.

use super::{read_only, signals};
use crate::base::parallel::lock;
use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::Receiver;
use std::sync::{LazyLock, Mutex, MutexGuard};
use std::time::Duration;

const PREFIX: &str = ".hcimg-";
const SUFFIX: &str = ".tmp";
/// Named like a temporary file, so that walks pass over it.
#[cfg(windows)]
pub(super) const FOLDER_LOCK: &str = ".hcimg-00000000-0000000000000000.tmp";
/// Some network file systems keep locks to one machine, so another machine's file must be old too.
const FOREIGN_PATIENCE: Duration = Duration::from_secs(24 * 60 * 60);

static LIVE: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
static SWEPT: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
/// Closes once an interrupt would remove the live files.
static WATCH: LazyLock<Mutex<Receiver<()>>> =
    LazyLock::new(|| Mutex::new(signals::before_stopping(remove_all)));
static HOST_PREFIX: LazyLock<String> = LazyLock::new(|| {
    let host = fs::read("/proc/sys/kernel/hostname").unwrap_or_default();
    format!("{PREFIX}{:08x}-", crc32fast::hash(&host))
});

pub(super) fn is_temporary(name: &OsStr) -> bool {
    first_of_job(name).is_some()
}

/// The name of the locked file that a temporary file belongs to.
fn first_of_job(name: &OsStr) -> Option<&str> {
    let name = name.to_str()?;
    let (tag, number) = name.strip_prefix(PREFIX)?.split_once(SUFFIX)?;
    let ours = tag.len() == 25
        && tag.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'-')
        && number.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    ours.then(|| &name[..name.len() - number.len()])
}

/// Creates and locks a job's first temporary file.
pub(super) fn create_first(folder: &Path, private: bool) -> io::Result<(PathBuf, File)> {
    loop {
        let random = RandomState::new().hash_one(std::process::id());
        let path = folder.join(format!("{}{random:016x}{SUFFIX}", *HOST_PREFIX));
        let file = create(&path, private)?;
        // Where locks fail they fail for a sweeper too, which then leaves the file alone.
        _ = file.lock();
        // A sweeper may have come between the creation and the lock.
        if path.try_exists()? {
            return Ok((path, file));
        }
        forget(&path);
    }
}

/// Starts watching for interrupts now, so that the first file need not wait for that.
pub(super) fn expect_files() {
    LazyLock::force(&WATCH);
}

/// Creates a file that an interrupt will remove.
pub(super) fn create(path: &Path, private: bool) -> io::Result<File> {
    _ = lock(&WATCH).recv();
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, if private { 0o600 } else { 0o666 });
    #[cfg(not(unix))]
    let _ = private;
    let mut live = lock(&LIVE);
    let file = options.read(true).write(true).create_new(true).open(path)?;
    live.insert(path.to_owned());
    Ok(file)
}

/// Notes that a temporary file was renamed or removed.
pub(super) fn forget(path: &Path) {
    lock(&LIVE).remove(path);
}

/// Removes this process's temporary files. No more can be made while the guard is held.
fn remove_all() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    let live = lock(&LIVE);
    live.iter().for_each(|path| _ = read_only::remove_file(path));
    live
}

/// Ends the process at once and without a word, as befits a closed pipe.
pub(super) fn quit() -> ! {
    let _guard = remove_all();
    std::process::exit(1)
}

/// Removes what killed processes left in a folder, the first time that this process asks.
pub(super) fn sweep(folder: &Path) {
    if !lock(&SWEPT).insert(folder.to_owned()) {
        return;
    }
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let Some(first) = first_of_job(&name) else { continue };
        if !first.starts_with(&*HOST_PREFIX) && !is_old(&entry) {
            continue;
        }
        let first = folder.join(first);
        match first.symlink_metadata() {
            Ok(metadata) if metadata.is_file() => {
                if let Ok(file) = File::open(&first)
                    && file.try_lock_shared().is_ok()
                {
                    _ = read_only::remove_file(&entry.path());
                }
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                _ = read_only::remove_file(&entry.path())
            }
            _ => {}
        }
    }
}

fn is_old(entry: &fs::DirEntry) -> bool {
    // The modification time will not do: it is set to the source's just before the rename.
    #[cfg(unix)]
    let changed = entry.metadata().map(|metadata| {
        let seconds = std::os::unix::fs::MetadataExt::ctime(&metadata);
        std::time::UNIX_EPOCH + Duration::from_secs(seconds.max(0) as u64)
    });
    #[cfg(not(unix))]
    let changed = entry.metadata().and_then(|metadata| metadata.created());
    changed.is_ok_and(|time| time.elapsed().is_ok_and(|age| age > FOREIGN_PATIENCE))
}
