//! How a file starts, and what is said of one from a later release.

use crate::Error;

pub(crate) const MAGIC: [u8; 4] = *b"\x89HCI";
const VERSION: u8 = 1;
pub(super) const FILE_START: [u8; 5] = [MAGIC[0], MAGIC[1], MAGIC[2], MAGIC[3], VERSION];

pub(crate) fn newer(what: std::fmt::Arguments<'_>) -> Error {
    Error::Unsupported(format!("made by a newer hcimg ({what}); upgrade to read it"))
}

/// The version is the one byte whose damage looks like the work of a later release.
pub(super) fn other_version(version: u8) -> Error {
    let newer = newer(format_args!("format version {version}"));
    Error::Unsupported(format!("{newer}, or try `hcimg repair` if it may be damaged"))
}
