//! A source of a bundle. It is first packed alone, so that none of it is written unless all can be.

use super::intake::Intake;
use super::label::{FINGERPRINT, fields_in_bundle, path_from_hci};
use super::packer::Packer;
use super::reading;
use super::scan::{Consumer, Scan, Taken};
use super::unchanged::fingerprint;
use crate::batch::file_digest::FileDigest;
use crate::batch::input::{Input, archive_in};
use crate::batch::page_names::{name_of, name_page};
use crate::batch::sources::Source;
use crate::original::{Label, Origin, Part};
use crate::{Error, Field, Method, Options, Result, Writer};
use tempfile::SpooledTempFile;

/// A longer draft goes to a temporary file.
const DRAFT_BYTES: usize = 1 << 22;

pub(super) struct Member {
    pub source: Source,
    pub scan: Scan,
    intake: Intake,
    fingerprint: Option<Field>,
    /// The source as an `.hci`, quickly coded.
    draft: Option<SpooledTempFile>,
}

impl Member {
    pub(super) fn read(packer: &Packer, source: &Source, mut input: Input) -> Result<Taken<Self>> {
        let intake = packer.intake(source, input.kind);
        let may_need_fingerprint = intake == Intake::Pack
            && !packer.args.needs_originals()
            && !packer.args.edits().keeps_pages_only();
        let hash =
            if may_need_fingerprint { input.preview(fingerprint)?.transpose()? } else { None };
        let options = Options::default().method(Method::Fast).limits(packer.limits());
        let mut writer = Writer::new(SpooledTempFile::new(DRAFT_BYTES), options)?;
        let scan = reading::read(packer, source, input, &mut |part| part.write_to(&mut writer))?;
        let draft = Some(writer.finish()?);
        Ok(scan.map(|scan| {
            let is_plain = !scan.is_exact && !scan.is_thresholded && !scan.has_doubts;
            let fingerprint = hash.filter(|_| is_plain).map(|hash| Field::new(FINGERPRINT, hash));
            Self { source: source.clone(), scan, intake, fingerprint, draft }
        }))
    }

    /// What the bundle would hold of it.
    pub(super) fn digest(&mut self, packer: &Packer) -> Result<FileDigest> {
        let mut digest = FileDigest::default();
        self.pass_on(packer, &mut |part| digest.add(&part))?;
        Ok(digest)
    }

    /// Gives its parts, with its name and date on them.
    pub(super) fn pass_on(&mut self, packer: &Packer, consume: Consumer) -> Result<()> {
        let mut draft = self.draft.take().map_or_else(|| self.draft_again(packer), Ok)?;
        let mut archive = archive_in(&mut draft, packer.limits())?;
        for index in 0..archive.origins().len() {
            let origin = archive.origins()[index].clone();
            let new_label = self.label(&origin);
            let mut number = 0;
            archive.parts(index, |mut part| {
                match &mut part {
                    Part::Origin { label, .. } => label.clone_from(&new_label),
                    Part::Page(page) => {
                        number += 1;
                        name_page(
                            page,
                            &new_label.name,
                            &new_label.fields,
                            (origin.pages.len() > 1).then_some(number),
                        );
                    }
                    _ => {}
                }
                consume(part)
            })?;
        }
        drop(archive);
        // Only a pipe cannot be read again.
        self.draft = self.scan.snapshot.is_none().then_some(draft);
        Ok(())
    }

    fn draft_again(&self, packer: &Packer) -> Result<SpooledTempFile> {
        match Self::read(packer, &self.source, Input::open(&self.source.path)?)? {
            Taken::Read(Self { scan, draft: Some(draft), .. })
                if scan.snapshot == self.scan.snapshot =>
            {
                Ok(draft)
            }
            _ => {
                let path = self.source.path.display();
                Err(Error::invalid(format!("{path} changed while it was being packed")))
            }
        }
    }

    fn label(&self, origin: &Origin) -> Label {
        let name = match self.intake {
            Intake::Repack => path_from_hci(&self.source.relative, origin),
            _ => name_of(&self.source.relative),
        };
        let mut fields = fields_in_bundle(self.scan.date_and_mode, origin);
        fields.extend(self.fingerprint.clone());
        Label { name, fields, ..origin.label().unwrap_or_default() }
    }
}
