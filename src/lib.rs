#![doc = include_str!("../docs/library.md")]

#[cfg(feature = "cli")]
mod batch;
mod bitmap;
#[cfg(feature = "cli")]
mod cli;
mod codec;
mod container;
mod error;
#[cfg(feature = "cli")]
mod formats;
#[cfg(fuzzing)]
pub mod fuzzing;
mod huffman;
#[cfg(feature = "image")]
mod image_hooks;
#[cfg(feature = "learn")]
#[doc(hidden)]
pub mod learn;
mod limits;
mod options;
mod page;
mod parallel;
mod simd;
#[cfg(feature = "image")]
mod turn;
#[cfg(feature = "image")]
mod two_tone;

pub use bitmap::{Bitmap, Region};
#[cfg(feature = "cli")]
pub use cli::run_command_line;
pub use container::{Header, Reader, Writer, decode, decode_all, encode};
pub use error::{Error, Result};
#[cfg(feature = "image")]
pub use image_hooks::register_image_hooks;
pub use limits::Limits;
pub use options::{Method, Options};
pub use page::{Attributes, Color, Field, Orientation, Page, Ratio, Resolution, Unit};

/// Runs the README's example.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
