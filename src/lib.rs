#![doc = include_str!("../docs/library.md")]
// Lower layers have a few crate-private calls that only higher ones make. A build with every layer
// still reports whatever is unused.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod base;
#[cfg(feature = "cli")]
mod batch;
#[cfg(feature = "cli")]
mod cli;
mod codec;
mod container;
mod dev;
#[cfg(feature = "formats")]
pub mod formats;
mod huffman;
#[cfg(feature = "image")]
mod image_hooks;
#[cfg(feature = "original")]
pub mod original;
mod page;
#[cfg(feature = "salvage")]
mod repair;

pub use base::error::{Error, Result};
pub use base::limits::Limits;
#[cfg(feature = "cli")]
pub use cli::{run_command_line, run_command_line_with};
pub use codec::options::{Method, Options};
#[cfg(feature = "inspect")]
pub use container::inspect;
#[cfg(feature = "salvage")]
pub use container::salvage;
pub use container::{Header, Reader, Writer, decode, decode_all, encode};
#[cfg(fuzzing)]
pub use dev::fuzzing;
#[cfg(feature = "learn")]
#[doc(hidden)]
pub use dev::learn;
#[cfg(feature = "image")]
pub use image_hooks::register_image_hooks;
pub use page::Page;
pub use page::attributes::{Attributes, Color, Field, Orientation, Ratio, Resolution, Unit};
pub use page::bitmap::{Bitmap, Region};
#[cfg(feature = "salvage")]
pub use repair::repair;

/// Runs the README's example.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
