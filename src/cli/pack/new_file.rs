//! An `.hci` being written or only counted, and its handing over to the executor.

use super::packer::Packer;
use crate::batch::candidate::Candidate;
use crate::batch::comparison::Standard;
use crate::batch::date_and_mode::DateAndMode;
use crate::batch::executor::SavedOutput;
use crate::batch::file_digest::{FileDigest, SourceDigest};
use crate::batch::output::Output;
use crate::batch::paths::{exists, folder_of};
use crate::batch::plan::Action;
use crate::batch::staging::Staged;
use crate::original::{Archive, Part};
use crate::{Options, Result, Writer};
use std::path::Path;

pub(super) struct NewFile<'a> {
    packer: &'a Packer<'a>,
    target: &'a Path,
    options: Options,
    is_private: bool,
    /// Both are started by the first part, so that a source that is refused makes nothing at all.
    writer: Option<Writer<Output>>,
    staged: Option<Staged>,
    /// Kept only if it will be needed, since the digests take time.
    digest: Option<FileDigest>,
}

impl<'a> NewFile<'a> {
    pub(super) fn new(
        packer: &'a Packer,
        target: &'a Path,
        options: Options,
        is_private: bool,
    ) -> Self {
        let settings = packer.args.settings();
        let digest =
            (settings.verifies || settings.removes || exists(target)).then(FileDigest::default);
        Self { packer, target, options, is_private, writer: None, staged: None, digest }
    }

    /// A bundle is private until all its sources, and so the right permissions, are known.
    pub(super) fn bundle(packer: &'a Packer, target: &'a Path, options: Options) -> Self {
        let has_files =
            packer.run.sources.only().is_none_or(|only| only.is_file() || only.is_dir());
        Self::new(packer, target, options, has_files)
    }

    /// Adds a source of another file as it is stored there.
    pub(super) fn copy(
        &mut self,
        archive: &Archive,
        index: usize,
        source: &SourceDigest,
    ) -> Result<()> {
        if let Some(digest) = &mut self.digest {
            digest.sources.push(source.clone());
        }
        archive.copy_verbatim(index, self.writer()?)
    }

    pub(super) fn add(&mut self, part: Part) -> Result<()> {
        if let Some(digest) = &mut self.digest {
            digest.add(&part)?;
        }
        part.write_to(self.writer()?)
    }

    fn writer(&mut self) -> Result<&mut Writer<Output>> {
        if self.writer.is_none() {
            let folder = folder_of(self.target);
            let is_dry_run = self.packer.args.dry_run;
            let output = if self.packer.writes_a_stream() {
                if is_dry_run { Output::sink() } else { Output::stream(self.target)? }
            } else if is_dry_run {
                Staged::foresee(folder)?;
                Output::sink()
            } else {
                self.staged.insert(Staged::new(folder, self.is_private)?).output(self.target)
            };
            self.writer = Some(Writer::new(output, self.options.clone())?);
        }
        Ok(self.writer.as_mut().expect("it has just been started"))
    }

    /// `model` is the file whose extended attributes it takes. `describe` adds what the executor
    /// should know of it.
    pub(super) fn publish(
        mut self,
        date_and_mode: Option<DateAndMode>,
        model: Option<&Path>,
        describe: impl FnOnce(Candidate) -> Candidate,
    ) -> Result<SavedOutput> {
        self.writer()?;
        let Self { packer, target, writer, mut staged, digest, .. } = self;
        let bytes = writer.expect("it has been started").finish()?.finish()?;
        if packer.writes_a_stream() {
            return Ok(SavedOutput::unverified(target, Action::Write, bytes));
        }
        if let Some(staged) = &mut staged {
            model.into_iter().for_each(|model| staged.inherit(model));
            staged.close(date_and_mode, target)?;
        }
        let candidate = Candidate::made(staged, bytes, Standard::Packed(packer.args.packing()));
        packer.executor.publish(target, describe(candidate.with_digest(digest)))
    }
}
