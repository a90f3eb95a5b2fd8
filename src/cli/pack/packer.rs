//! What every file of a run shares.

use super::args::Args;
use super::intake::{Intake, Policy, Skip};
use crate::batch::destination::Destination;
use crate::batch::executor::Executor;
use crate::batch::identity::{FileId, same_file};
use crate::batch::input::{Input, Kind};
use crate::batch::paths::folder_of;
use crate::batch::sources::Source;
use crate::cli::run::{Run, Task};
use crate::original::{Archive, Keep, PackOptions};
use crate::{Limits, Options};
use std::collections::HashSet;
use std::path::Path;

pub(super) struct Packer<'a> {
    pub args: &'a Args,
    pub policy: Policy,
    pub options: Options,
    pub destination: Destination,
    pub executor: Executor<'a>,
    pub run: Run<'a>,
    /// Files that must stay, since a link that is still to be packed may lead to them.
    pub linked: HashSet<FileId>,
}

impl Packer<'_> {
    pub(super) fn limits(&self) -> Limits {
        self.args.common.limits()
    }

    pub(super) fn intake(&self, source: &Source, kind: Kind) -> Intake {
        match self.policy.intake(kind, source.is_named) {
            // It is part of the archive, which must not be wrapped and removed.
            Intake::Pack if kind == Kind::Hci && self.is_in_output_folder(&source.path) => {
                Intake::Skip(Skip::Packed)
            }
            intake => intake,
        }
    }

    fn is_in_output_folder(&self, file: &Path) -> bool {
        let Destination::Folder(output) = &self.destination else { return false };
        let Ok(folder) = folder_of(file).canonicalize() else { return false };
        folder.ancestors().any(|folder| same_file(folder, output))
    }

    pub(super) fn task(&self) -> Task {
        let reading = self.args.coding.reading(self.limits());
        Task { reading, codes_best: self.args.coding.best, carries: self.args.needs_originals() }
    }

    /// With no threshold.
    pub(super) fn pack_options(&self, keep: Keep) -> PackOptions {
        PackOptions::default().coding(self.options.clone()).keep(keep)
    }

    pub(super) fn writes_a_stream(&self) -> bool {
        matches!(self.destination, Destination::Stream(_))
    }

    /// The `.hci` at this path, if there is one whose records are sound.
    pub(super) fn archive_at(&self, path: &Path) -> Option<Archive<'static>> {
        // Opening a named pipe would wait.
        path.is_file().then(|| Input::open(path)?.archive(self.limits()))?.ok()
    }
}
