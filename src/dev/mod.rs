//! Entry points for the project's own tools. Outside the compatibility promise.

#[cfg(fuzzing)]
pub mod fuzzing;
#[cfg(feature = "learn")]
pub mod learn;
