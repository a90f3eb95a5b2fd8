//! Seeing from a hash that a bundle has a source already, without reading the source's pages.
//! No source is removed on this evidence.

use super::label::FINGERPRINT;
use super::packer::Packer;
use super::scan::Scan;
use crate::batch::input::{Bytes, Input};
use crate::batch::page_names::name_of;
use crate::batch::sources::Source;
use crate::container::file_fields::value_of;
use crate::original::Origin;
use sha2::{Digest, Sha256};
use std::collections::HashMap;
use std::io::{self, BufRead};
use twox_hash::XxHash3_128;

/// A bundle's sources, by name.
pub(super) struct Index<'a> {
    origins: &'a [Origin],
    by_name: HashMap<&'a [u8], usize>,
}

impl<'a> Index<'a> {
    pub(super) fn new(origins: &'a [Origin]) -> Self {
        let names = origins.iter().map(|origin| &*origin.name);
        Self { origins, by_name: names.zip(0..).collect() }
    }

    /// The bundle's source that has this file's name, bytes, date and permissions.
    pub(super) fn find(&self, packer: &Packer, source: &Source) -> Option<(usize, Scan)> {
        let args = packer.args;
        if args.rm || args.edits().keeps_pages_only() {
            return None;
        }
        let index = *self.by_name.get(&*name_of(&source.relative))?;
        let origin = &self.origins[index];
        // Looking into a pipe would take its bytes.
        let input = source.path.is_file().then(|| Input::open(&source.path))?.ok()?;
        let scan = Scan::unread(&input);
        scan.date_and_mode.filter(|it| it.is_recorded_in(&origin.fields))?;
        let mut bytes = input.seekable().ok()?;
        let has_same_bytes = match origin.recipe {
            Some(recipe) => {
                scan.size() == Some(recipe.length) && sha256(&mut bytes).ok()? == recipe.sha256
            }
            None if args.needs_originals() => false,
            None => *value_of(&origin.fields, FINGERPRINT)? == fingerprint(&mut bytes).ok()?,
        };
        let pages = origin.pages.len() as u32;
        has_same_bytes.then(|| (index, Scan { pages, is_exact: origin.recipe.is_some(), ..scan }))
    }
}

pub(super) fn fingerprint(bytes: &mut Bytes) -> io::Result<[u8; 16]> {
    let mut hasher = XxHash3_128::new();
    each_piece(bytes, |piece| hasher.write(piece))?;
    Ok(hasher.finish_128().to_be_bytes())
}

fn sha256(bytes: &mut Bytes) -> io::Result<[u8; 32]> {
    let mut hasher = Sha256::new();
    each_piece(bytes, |piece| hasher.update(piece))?;
    Ok(hasher.finalize().into())
}

fn each_piece(bytes: &mut Bytes, mut visit: impl FnMut(&[u8])) -> io::Result<()> {
    while let piece @ [_, ..] = bytes.fill_buf()? {
        visit(piece);
        let length = piece.len();
        bytes.consume(length);
    }
    Ok(())
}
