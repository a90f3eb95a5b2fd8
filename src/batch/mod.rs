//! Many files at once: finding them, sharing threads and memory, and replacing files safely.
//!
//! [`plan`] decides what becomes of each output and source, from facts alone. [`executor`] gathers
//! those facts and acts on the decisions; no other code replaces or removes a user's file.

pub(crate) mod access;
pub(crate) mod budget;
pub(crate) mod candidate;
pub(crate) mod claimed_paths;
pub(crate) mod clashes;
pub(crate) mod comparison;
pub(crate) mod date_and_mode;
pub(crate) mod destination;
pub(crate) mod executor;
mod extended_attributes;
pub(crate) mod file_digest;
pub(crate) mod identity;
pub(crate) mod input;
mod leftovers;
pub(crate) mod list;
mod order;
pub(crate) mod output;
pub(crate) mod page_names;
pub(crate) mod paths;
pub(crate) mod patterns;
pub(crate) mod plan;
mod read_only;
pub(crate) mod rebundle;
pub(crate) mod restored_names;
pub(crate) mod schedule;
mod sharing;
mod signals;
pub(crate) mod sources;
pub(crate) mod staging;
