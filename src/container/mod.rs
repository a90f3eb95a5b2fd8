//! The `.hci` container, as `docs/format.md` specifies it.

mod attributes;
mod fields;
#[cfg(feature = "cli")]
mod inspection;
#[cfg(fuzzing)]
pub(crate) mod mend;
mod page_record;
#[cfg(feature = "cli")]
mod pieces;
mod reader;
mod record;
mod scanner;
mod source;
#[cfg(test)]
mod tests;
mod unpack;
mod writer;

pub use page_record::Header;
#[cfg(feature = "cli")]
pub(crate) use pieces::Piece;
pub use reader::{Reader, decode, decode_all};
#[cfg(any(feature = "cli", test))]
pub(crate) use unpack::Finding;
pub use writer::{Writer, encode};

use crate::Error;

pub(crate) const MAGIC: [u8; 4] = *b"\x89HCI";
const VERSION: u8 = 1;
const FILE_START: [u8; 5] = [MAGIC[0], MAGIC[1], MAGIC[2], MAGIC[3], VERSION];

/// Pages that share a `best` model are decoded in order and held together, so a group is bounded.
const MAX_GROUP_PAGES: u32 = 64;
const MAX_GROUP_PIXELS: u64 = 1 << 28;

/// Enough work to keep a thread busy; with this much a thread waiting, no more pages are gathered.
const PIXELS_A_THREAD: u64 = 1 << 25;

fn newer(what: std::fmt::Arguments<'_>) -> Error {
    Error::Unsupported(format!("made by a newer hcimg ({what}); upgrade to read it"))
}
