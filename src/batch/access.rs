//! Asking the system whether a folder can be written, which is all that a dry run may do.

use std::io;
use std::path::Path;

/// Fails if no file could be made or removed in the folder. One that is missing would be made, so
/// the nearest that exists answers for it.
#[cfg(unix)]
pub(crate) fn check_writable(folder: &Path) -> io::Result<()> {
    use nix::errno::Errno;
    use nix::unistd::{AccessFlags, access};
    // With the dot, a file in a folder's place fails too.
    let ask = |folder: &Path| access(&folder.join("."), AccessFlags::W_OK | AccessFlags::X_OK);
    let answer = folder.ancestors().map(ask).find(|answer| *answer != Err(Errno::ENOENT));
    Ok(answer.unwrap_or(Ok(()))?)
}

/// Windows tells only those who try.
#[cfg(not(unix))]
pub(crate) fn check_writable(_folder: &Path) -> io::Result<()> {
    Ok(())
}
