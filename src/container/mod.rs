//! The `.hci` container, as `docs/format.md` specifies it.
//!
//! Reading has two stages. The scanner walks the records and gives packed pages, which are then
//! decoded a batch at a time, in parallel. Both stop at the first damage; `salvage` has a scanner
//! of its own that goes on.

mod attributes;
mod batches;
mod enlargement;
pub(crate) mod fields;
#[cfg(feature = "original")]
pub(crate) mod file_fields;
#[cfg(feature = "original")]
pub(crate) mod hurt;
#[cfg(feature = "inspect")]
pub mod inspect;
#[cfg(feature = "original")]
pub(crate) mod listing;
mod lookahead;
#[cfg(fuzzing)]
pub(crate) mod mend;
mod numbering;
#[cfg(feature = "original")]
pub(crate) mod origin;
pub(crate) mod packed_page;
mod page_record;
mod reader;
pub(crate) mod record;
mod record_kinds;
#[cfg(feature = "salvage")]
pub(crate) mod repair;
mod request;
#[cfg(feature = "salvage")]
pub mod salvage;
mod scanner;
#[cfg(feature = "original")]
pub(crate) mod verbatim;
mod version;
mod writer;

pub use page_record::Header;
pub use reader::{Reader, decode, decode_all};
pub(crate) use version::{MAGIC, newer};
pub use writer::{Writer, encode};
