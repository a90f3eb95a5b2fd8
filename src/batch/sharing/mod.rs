//! Files that other processes may be using at the same moment. Each system has:
//!
//! - `reserve`, which keeps other runs from replacing a file while the result is held;
//! - `rely_on`, which keeps them from removing an output likewise, and fails if it is gone;
//! - `claim`, for removing a source. It gives `None` if the file is locked, or is still open for
//!   writing, as a scanner's is between pages.
//!
//! A run relies on an output before it claims the source, so no two runs remove each other's.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub(super) use unix::{claim, rely_on, reserve};
#[cfg(windows)]
pub(super) use windows::{claim, rely_on, reserve};
