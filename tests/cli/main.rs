//! The real program, on real files.

mod appending;
mod bundles;
mod damage;
mod dry_runs;
mod explain;
mod folders;
mod golden;
mod manifests;
mod namesakes;
mod omissions;
mod pack;
mod removal;
mod repair;
mod replacing;
mod restore;
mod salvage;
mod sequences;
mod sheets;
mod support;
mod typing;
#[cfg(unix)]
mod unix;
mod unpack;
mod usage;
#[cfg(unix)]
mod view;
mod whole_folders;
#[cfg(windows)]
mod windows;
