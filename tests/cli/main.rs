//! The real program, on real files.

mod bundles;
mod damage;
mod explain;
mod folders;
mod pack;
mod removal;
mod replacing;
mod restore;
mod sequences;
mod support;
mod typing;
#[cfg(unix)]
mod unix;
mod unpack;
mod usage;
#[cfg(windows)]
mod windows;
