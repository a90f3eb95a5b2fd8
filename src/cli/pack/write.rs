//! Writing an `.hci`, reading it back, and giving it its name.

use super::Packer;
use super::scan::Packed;
use crate::batch::input::Input;
use crate::batch::output::{Destination, Output};
use crate::batch::paths::folder_of;
use crate::batch::staging::{self, Staged, in_the_way, same_bytes};
use crate::batch::stamp::Stamp;
use crate::cli::report::Status;
use crate::{Attributes, Error, Page, Result, Writer};
use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use twox_hash::XxHash3_64;

/// An `.hci` being written.
pub(super) struct Archive<'a> {
    packer: &'a Packer<'a>,
    target: PathBuf,
    writer: Writer<Output>,
    /// `None` for a stream.
    staged: Option<Staged>,
    /// Of the pages given so far, if they are to be verified.
    digest: Option<XxHash3_64>,
    /// A source is about to go, so the output must be verified and on the disk first.
    sole_copy: bool,
}

impl<'a> Archive<'a> {
    pub(super) fn new(
        packer: &'a Packer,
        target: &Path,
        stamp: Option<Stamp>,
        in_place: bool,
    ) -> Result<Self> {
        let (staged, output) = if matches!(packer.destination, Destination::Stream(_)) {
            (None, Output::stream(target)?)
        } else {
            let staged = Staged::new(folder_of(target), stamp)?;
            let output = staged.output(target);
            (Some(staged), output)
        };
        let writer = Writer::new(output, packer.options.clone())?;
        let sole_copy = in_place || packer.args.rm;
        let digest = (sole_copy || packer.args.verify).then(XxHash3_64::new);
        Ok(Self { packer, target: target.into(), writer, staged, digest, sole_copy })
    }

    pub(super) fn add(&mut self, page: Page) -> Result<()> {
        if let Some(digest) = &mut self.digest {
            absorb(digest, &page);
        }
        self.packer.report.page_done();
        self.writer.write_page(page)
    }

    pub(super) fn finish(self, stamp: Option<Stamp>) -> Result<Packed> {
        let Self { packer, target, writer, staged, digest, sole_copy } = self;
        let bytes = writer.finish()?.finish()?;
        let mut packed = Packed { path: target, status: Status::Done, bytes, exact: true };
        let Some(mut staged) = staged else { return Ok(packed) };
        let target = &packed.path;

        if let Some(expected) = digest {
            let fault = match digest_of(staged.path(), packer) {
                Ok(found) => (found != expected.finish()).then(|| "its pages differ".into()),
                Err(error) => Some(error.to_string()),
            };
            if let Some(fault) = fault {
                return Err(Error::invalid(format!(
                    "the output failed verification, and was dropped: {fault}"
                )));
            }
        }
        staged.restamp(stamp);
        staged.finish(sole_copy)?;
        if !staged.commit(target, packer.args.force)? {
            // Another process took the name meanwhile, perhaps for this very source.
            if !target.is_file() || !same_bytes(staged.path(), target) {
                return Err(in_the_way(target, "differs"));
            }
            packed.status = Status::UpToDate;
        }
        if sole_copy {
            staging::sync(&packed.path)?;
        }
        Ok(packed)
    }
}

fn digest_of(path: &Path, packer: &Packer) -> Result<u64> {
    let mut digest = XxHash3_64::new();
    for page in Input::open(path)?.hci(packer.args.common.limits()) {
        absorb(&mut digest, &page?);
    }
    Ok(digest.finish())
}

fn absorb(digest: &mut XxHash3_64, page: &Page) {
    let Attributes { paper, ink, resolution, orientation, name, metadata } = &page.attributes;
    let bitmap = &page.bitmap;
    (bitmap.width(), bitmap.height(), bitmap.as_bytes(), paper, ink, name).hash(digest);
    format!("{resolution:?} {orientation:?} {}", metadata.len()).hash(digest);
    metadata.iter().for_each(|field| (&field.key, &field.value).hash(digest));
}
