//! A PDF's objects, read from the file as they are wanted. Nothing here knows of pages.
//!
//! No crate bounds what a file may ask for. `hayro-syntax` 0.10 inflates object streams without a
//! limit, holds the whole file, and parses shared resources again for each page; `lopdf` 0.48 gives
//! no offsets.

mod cache;
mod document;
mod encryption;
mod file;
mod filter;
mod object;
mod parser;
mod predictor;
mod xref;

pub(super) use cache::Cache;
pub(super) use document::{Document, Location, StreamData};
pub(super) use encryption::Cipher;
pub(super) use filter::{Filter, FilterKind};
pub(super) use object::{Body, Dictionary, Object, StreamObject};
pub(super) use parser::{Parser, Token, is_blank};
