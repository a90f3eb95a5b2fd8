//! Pages for users of the `image` crate.

mod convert;
mod decoder;
mod pixels;
mod register;

pub use register::register_image_hooks;
