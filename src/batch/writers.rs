//! Whether another program still has a source open for writing, as a scanner has between pages.

use std::path::Path;

/// Only this machine's processes are seen, and other users' only by root.
#[cfg(target_os = "linux")]
pub(super) fn is_being_written(path: &Path) -> bool {
    use super::schedule::lock;
    use std::collections::HashSet;
    use std::os::unix::fs::MetadataExt;
    use std::path::PathBuf;
    use std::sync::Mutex;
    use std::time::{SystemTime, UNIX_EPOCH};

    /// The second in which the last look began, and what it saw.
    static SEEN: Mutex<Option<(i64, HashSet<PathBuf>)>> = Mutex::new(None);

    fn open_for_writing() -> HashSet<PathBuf> {
        let list = |folder: PathBuf| folder.read_dir().into_iter().flatten().flatten();
        let descriptors = list("/proc".into()).flat_map(|process| list(process.path().join("fd")));
        // A descriptor's link has the permissions that the file was opened with.
        let writing =
            descriptors.filter(|link| link.metadata().is_ok_and(|own| own.mode() & 0o200 != 0));
        writing.filter_map(|link| link.path().read_link().ok()).collect()
    }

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

#[cfg(windows)]
pub(super) fn is_being_written(path: &Path) -> bool {
    use std::os::windows::fs::OpenOptionsExt;
    const SHARE_READ_AND_DELETE: u32 = 0x1 | 0x4;
    const SHARING_VIOLATION: i32 = 32;
    let opened = std::fs::File::options().read(true).share_mode(SHARE_READ_AND_DELETE).open(path);
    opened.is_err_and(|error| error.raw_os_error() == Some(SHARING_VIOLATION))
}

#[cfg(not(any(target_os = "linux", windows)))]
pub(super) fn is_being_written(_path: &Path) -> bool {
    false
}
