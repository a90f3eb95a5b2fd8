//! A PDF's objects, read from the file as they are wanted. Nothing here knows of pages.
//!
//! A PDF may be larger than memory, and a recipe must know where each stream's data lies in it.
//! `lopdf` 0.48 can limit what a stream inflates to, but it reads the whole file into memory and
//! copies the streams out of it. It gives the offsets of objects, but of a stream's data only if
//! the length could not be resolved at once. `hayro-syntax` 0.10 also needs the whole file as one
//! slice. It inflates object streams without a limit, and parses shared resources again for each page.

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
