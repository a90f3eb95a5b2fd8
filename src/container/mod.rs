//! The `.hci` container, as `docs/format.md` specifies it.
//!
//! Reading has two stages. The scanner walks the records and gives packed pages, which are then
//! decoded a batch at a time, in parallel. Both stop at the first damage; `salvage` has a scanner
//! of its own that goes on.

mod attributes;
mod batches;
pub(crate) mod fields;
#[cfg(feature = "inspect")]
pub mod inspect;
mod lookahead;
#[cfg(fuzzing)]
pub(crate) mod mend;
mod numbering;
#[cfg(feature = "original")]
pub(crate) mod origin;
pub(crate) mod packed_page;
mod page_record;
mod reader;
mod record;
mod record_kinds;
mod request;
#[cfg(feature = "salvage")]
pub mod salvage;
mod scanner;
mod writer;

pub use page_record::Header;
pub use reader::{Reader, decode, decode_all};
pub use writer::{Writer, encode};

use crate::Error;

pub(crate) const MAGIC: [u8; 4] = *b"\x89HCI";
const VERSION: u8 = 1;
const FILE_START: [u8; 5] = [MAGIC[0], MAGIC[1], MAGIC[2], MAGIC[3], VERSION];

/// Pages that share a `best` model are held together, so a group is bounded.
const MAX_GROUP_PIXELS: u64 = 1 << 28;

/// Enough work to keep a thread busy; with this much a thread waiting, no more pages are gathered.
const PIXELS_A_THREAD: u64 = 1 << 25;

pub(crate) fn newer(what: std::fmt::Arguments<'_>) -> Error {
    Error::Unsupported(format!("made by a newer hcimg ({what}); upgrade to read it"))
}
