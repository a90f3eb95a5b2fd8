//! hcimg for JavaScript. Only `lib/` calls these exports, and it is the package's API.
//!
//! An export has no parameters. It takes its arguments from the host one at a time, gives its
//! replies likewise, and returns a status. This is done by hand because wasm-bindgen keeps one
//! instance for good, while here an instance that has trapped is replaced; and because its tool
//! would have to be built before the package can be.

// Nothing else can supply the imports. Clippy only checks, so any target will do for it.
#![cfg(any(target_arch = "wasm32", clippy))]

mod archive;
mod host;
mod job;
#[cfg(feature = "pack")]
mod pack;
#[cfg(feature = "unpack")]
mod unpack;
mod values;
