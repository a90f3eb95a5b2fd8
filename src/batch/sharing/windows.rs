//! Sharing modes. Locks will not do alone: an open file may resist being replaced, and may outlast
//! its removal.

use crate::batch::leftovers::FOLDER_LOCK;
use crate::batch::paths::folder_of;
use std::fs::{File, TryLockError};
use std::os::windows::fs::OpenOptionsExt;
use std::path::Path;
use std::time::Duration;

const SHARE_READ: u32 = 0x1;
const DELETE_ON_CLOSE: u32 = 0x0400_0000;
/// A rename takes a moment. After this many tries, the folder is taken to allow no lock.
const TRIES: u32 = 1000;

/// Holds another file in the same folder, which one process can open at a time.
pub(crate) fn reserve(target: &Path) -> Option<File> {
    let path = folder_of(target).join(FOLDER_LOCK);
    let mut options = File::options();
    options.write(true).create(true).share_mode(0).custom_flags(DELETE_ON_CLOSE);
    let pause = || std::thread::sleep(Duration::from_millis(10));
    (0..TRIES).find_map(|_| options.open(&path).inspect_err(|_| pause()).ok())
}

pub(crate) fn rely_on(output: &Path) -> Option<File> {
    open_unless_changing(output).inspect(|file| _ = file.lock_shared())
}

/// Holds nothing, since removal itself fails while a run relies on the file.
pub(crate) fn claim(source: &Path) -> Option<impl Sized + use<>> {
    let is_locked =
        matches!(open_unless_changing(source)?.try_lock(), Err(TryLockError::WouldBlock));
    (!is_locked).then_some(())
}

/// Fails while any process has the file open to write or remove it, and then keeps them from that.
fn open_unless_changing(path: &Path) -> Option<File> {
    File::options().read(true).share_mode(SHARE_READ).open(path).ok()
}
