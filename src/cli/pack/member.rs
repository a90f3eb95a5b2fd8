//! A source of a bundle. It is first packed alone, so that none of it is written unless all can be.

use super::packer::Packer;
use super::scan::{self, Consumer, Scan, Scanned};
use crate::batch::holdings::Holdings;
use crate::batch::input::Input;
use crate::batch::page_names::{name_of, number_field};
use crate::batch::sources::Source;
use crate::batch::stamp::{FILE_PREFIX, Stamp};
use crate::original::{Archive, Label, Part};
use crate::{Error, Field, Method, Options, Page, Result, Writer};
use std::io::Seek;
use tempfile::SpooledTempFile;

/// A longer draft goes to a temporary file.
const DRAFT_BYTES: usize = 1 << 22;

pub(super) struct Member {
    pub source: Source,
    pub scan: Scan,
    /// The source as an `.hci`, quickly coded.
    draft: Option<SpooledTempFile>,
}

impl Member {
    pub(super) fn read(packer: &Packer, source: &Source, input: Input) -> Scanned<Self> {
        let options = Options::default().method(Method::Fast).limits(packer.args.common.limits());
        let mut writer = Writer::new(SpooledTempFile::new(DRAFT_BYTES), options)?;
        let scan = scan::read(packer, source, input, &mut |part| part.write_to(&mut writer))?;
        let draft = Some(writer.finish()?);
        Ok(scan.map(|scan| Self { source: source.clone(), scan, draft }))
    }

    /// What the bundle would hold of it.
    pub(super) fn holdings(&mut self, packer: &Packer) -> Result<Holdings> {
        let mut holdings = Holdings::default();
        self.pass_on(packer, &mut |part| holdings.add(&part))?;
        Ok(holdings)
    }

    /// Frees the draft, unless it came from a pipe and so cannot be made again.
    pub(super) fn shelve(&mut self) {
        self.draft.take_if(|_| self.scan.snapshot.is_some());
    }

    /// Gives its parts, with its name and date on them.
    pub(super) fn pass_on(&mut self, packer: &Packer, consume: Consumer) -> Result<()> {
        if self.draft.is_none() {
            let again = Self::read(packer, &self.source, Input::open(&self.source.path)?)?;
            self.draft = again
                .ok()
                .filter(|again| again.scan.snapshot == self.scan.snapshot)
                .and_then(|again| again.draft);
        }
        let changed = || {
            Error::invalid(format!(
                "{} changed while it was being packed",
                self.source.path.display()
            ))
        };
        let draft = self.draft.as_mut().ok_or_else(changed)?;
        draft.rewind()?;
        let mut archive = Archive::open(draft, packer.args.common.limits())?;
        let fields = self.scan.stamp.iter().flat_map(Stamp::fields).collect();
        let mut tag =
            Tag { name: name_of(&self.source.relative), fields, pages: self.scan.pages, number: 0 };
        (0..archive.origins().len()).try_for_each(|index| {
            archive.parts(index, |mut part| {
                match &mut part {
                    Part::Origin { label, .. } => tag.put_on_origin(label),
                    Part::Page(page) => tag.put_on_page(page),
                    _ => {}
                }
                consume(part)
            })
        })
    }
}

/// What a bundle says of a source. Things from another bundle keep what they have.
struct Tag {
    name: Vec<u8>,
    fields: Vec<Field>,
    pages: u32,
    number: u32,
}

impl Tag {
    fn put_on_origin(&self, label: &mut Label) {
        if label.fields.is_empty() {
            let folder =
                self.name.iter().rposition(|&byte| byte == b'/').map_or(0, |slash| slash + 1);
            // A source that was packed before has a name of its own.
            let own = if label.name.is_empty() { &self.name[folder..] } else { &label.name };
            label.name = [&self.name[..folder], own].concat();
            label.fields.clone_from(&self.fields);
        }
    }

    fn put_on_page(&mut self, page: &mut Page) {
        self.number += 1;
        let attributes = &mut page.attributes;
        if attributes.name.is_empty() {
            attributes.name.clone_from(&self.name);
            attributes.metadata.retain(|field| !field.key.starts_with(FILE_PREFIX));
            attributes.metadata.extend(self.fields.iter().cloned());
            attributes.metadata.extend((self.pages > 1).then(|| number_field(self.number)));
        }
    }
}
