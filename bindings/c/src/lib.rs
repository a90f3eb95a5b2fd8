//! The hcimg library for C. `include/hcimg.h` is generated from these files, comments and all.
//!
//! Pointers to single objects cross the boundary as `Option<&T>` and `Option<Box<T>>`, which have
//! a pointer's layout, so null is checked and ownership is kept by safe code. That leaves two
//! unsafe things: reading the caller's arrays, in `arguments`, and `no_mangle`, which is sound
//! because every name starts with `hcimg_` and so can clash with no other symbol.

#![allow(unsafe_code)]

mod archive;
mod arguments;
mod buffer;
mod document;
mod page;
mod source;
mod status;
mod writer;

use std::ffi::c_char;

/// The library's version, such as "1.0.0".
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
