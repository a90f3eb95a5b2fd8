//! The one place that gives outputs their names, and replaces or removes users' files.
//!
//! Commands offer a [`Candidate`] and cannot choose what is done with it. The executor looks at
//! what is in the way, asks the [`plan`], and acts only if nothing has changed since it looked.

use super::access::check_writable;
use super::candidate::Candidate;
use super::comparison::{Comparison, Standard};
use super::identity::{FileId, Snapshot};
use super::input::{Input, Kind};
use super::paths::{cannot, exists, folded, folder_of, numbered_backup};
use super::plan::{self, Action, Consent, Occupant, Removal, Shortfall, Verdict};
use super::sources::{Entry, Sources};
use super::staging::{self, Staged, rename_unless_taken};
use super::{extended_attributes, leftovers, read_only, sharing};
use crate::base::parallel::lock;
use crate::{Error, Limits, Result, salvage};
use std::collections::HashSet;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock};

/// How often to look again when other processes keep changing what has a name.
const MOST_LOOKS: usize = 8;

#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub consent: Consent,
    /// Decide everything, and touch nothing.
    pub is_dry_run: bool,
    /// Read every new file back.
    pub verifies: bool,
    /// Sources will be removed, so every new file is read back and synced.
    pub removes: bool,
    pub limits: Limits,
}

impl Settings {
    pub(crate) fn new(consent: Consent, limits: Limits) -> Self {
        Self { consent, is_dry_run: false, verifies: false, removes: false, limits }
    }
}

/// Whether a run reads a source of this kind, named or not, rather than skipping it.
pub(crate) type Reads<'a> = Box<dyn Fn(Kind, bool) -> bool + Sync + 'a>;

pub(crate) struct Executor<'a> {
    settings: Settings,
    sources: &'a Sources,
    reads: Reads<'a>,
    /// Each source, and whether it was named. They are gathered only once something might be replaced.
    inputs: OnceLock<HashSet<(FileId, bool)>>,
    outputs: Mutex<HashSet<FileId>>,
    /// What a dry run would have written, which has no identity.
    pretended: Mutex<HashSet<OsString>>,
}

/// What was done with a candidate. Only the executor makes one.
pub(crate) struct SavedOutput {
    pub path: PathBuf,
    pub action: Action,
    pub bytes: u64,
    /// Where the earlier file went.
    pub backup: Option<PathBuf>,
    /// It restores whatever the candidate would have.
    pub has_originals: bool,
    /// It holds all that the candidate would have.
    pub is_exact: bool,
    output: Option<Snapshot>,
    is_synced: OnceLock<()>,
}

impl SavedOutput {
    /// For a pipe or a device, or a file that was left as it is. It never justifies removing a source.
    pub(crate) fn unverified(path: &Path, action: Action, bytes: u64) -> Self {
        Self::new(path, action, bytes, None)
    }

    fn new(path: &Path, action: Action, bytes: u64, output: Option<Snapshot>) -> Self {
        let path = path.into();
        let is_synced = OnceLock::new();
        Self {
            path,
            action,
            bytes,
            backup: None,
            has_originals: true,
            output,
            is_exact: true,
            is_synced,
        }
    }
}

/// A source as it was when it was read.
pub(crate) struct SourceAsRead<'a> {
    pub path: &'a Path,
    pub snapshot: Option<Snapshot>,
    pub shortfall: Shortfall,
    /// The user has given up its metadata.
    pub is_stripped: bool,
    /// The user wants it kept byte for byte.
    pub needs_originals: bool,
    /// Its extended attributes cannot be in the output, which holds other sources too.
    pub is_bundled: bool,
    pub is_linked_to: bool,
}

impl<'a> Executor<'a> {
    pub(crate) fn new(settings: Settings, sources: &'a Sources, reads: Reads<'a>) -> Self {
        super::leftovers::expect_files();
        Self {
            settings,
            sources,
            reads,
            inputs: OnceLock::new(),
            outputs: Mutex::default(),
            pretended: Mutex::default(),
        }
    }

    /// Whether a new file could take this name. If not, it is enough to offer a description.
    pub(crate) fn may_write(&self, target: &Path) -> bool {
        self.look(target, None)
            .ok()
            .is_none_or(|(it, _)| plan::may_write(self.settings.consent, it))
    }

    /// Fails if [`Self::publish`] would refuse the candidate as things stand.
    pub(crate) fn foresee(&self, target: &Path, candidate: &mut Candidate) -> Result<()> {
        self.decide(target, candidate).map(drop)
    }

    /// Gives the candidate its name, or finds that the file of that name will do.
    pub(crate) fn publish(&self, target: &Path, mut candidate: Candidate) -> Result<SavedOutput> {
        let Settings { is_dry_run, verifies, removes, limits, .. } = self.settings;
        if verifies || removes || candidate.predecessor().is_some() {
            candidate.verify(limits)?;
        }
        for _ in 0..MOST_LOOKS {
            let (action, occupant) = self.decide(target, &mut candidate)?;
            let saved = match action {
                Action::UpToDate => self.accept(target, occupant, &mut candidate),
                _ if is_dry_run => Some(self.pretend(target, action, candidate.bytes())?),
                _ => self.write(target, action, occupant, &mut candidate)?,
            };
            if let Some(saved) = saved {
                return Ok(saved);
            }
        }
        Err(cannot("write", target, io::Error::other("something else keeps changing it")))
    }

    /// Puts a repaired file in the place of the `damaged` one, unless that has changed meanwhile.
    pub(crate) fn mend(
        &self,
        target: &Path,
        damaged: Snapshot,
        staged: Staged,
        bytes: u64,
    ) -> Result<()> {
        if !salvage::is_sound(staged.read_back()?.hci(self.settings.limits)) {
            return Err(Error::invalid("the repaired file failed verification, and was dropped"));
        }
        let mut candidate =
            Candidate::made(Some(staged), bytes, Standard::Bytes).repacking(damaged);
        match self.write(target, Action::Replace, Some(damaged), &mut candidate)? {
            Some(_) => Ok(()),
            None => Err(Error::invalid("not repaired: it changed meanwhile")),
        }
    }

    fn decide(
        &self,
        target: &Path,
        candidate: &mut Candidate,
    ) -> Result<(Action, Option<Snapshot>)> {
        let (occupant, snapshot) = self.look(target, candidate.predecessor())?;
        let mut consent = self.settings.consent;
        consent.replaces &= candidate.is_made();
        let compare = || match snapshot {
            _ if self.is_pretended(target) => Comparison::unlike("would hold other pages"),
            Some(snapshot) => candidate.compare(target, snapshot, self.settings.limits),
            None => Comparison::unlike("is a link to nothing"),
        };
        match plan::choose(consent, occupant, compare) {
            Action::Refuse(why) => {
                let text = format!("{} {why}", target.display());
                Err(io::Error::new(io::ErrorKind::AlreadyExists, text).into())
            }
            action => Ok((action, snapshot)),
        }
    }

    /// `predecessor` is the file that the candidate was made from, and its part in the run.
    fn look(
        &self,
        target: &Path,
        predecessor: Option<(Snapshot, Occupant)>,
    ) -> Result<(Occupant, Option<Snapshot>)> {
        use io::ErrorKind::{InvalidFilename, NotADirectory};
        if self.is_pretended(target) {
            return Ok((Occupant::Output, None));
        }
        let own = match target.symlink_metadata() {
            Ok(own) => own,
            Err(error) if matches!(error.kind(), InvalidFilename | NotADirectory) => {
                return Err(cannot("write", target, error));
            }
            Err(_) => return Ok((Occupant::Nothing, None)),
        };
        let snapshot = match target.metadata() {
            Ok(metadata) if metadata.is_file() => Snapshot::of(target, &metadata),
            Ok(_) => return Ok((Occupant::NotAFile, None)),
            Err(_) => return Ok((Occupant::Link, None)),
        };
        let occupant = match predecessor {
            Some((made_from, part)) if made_from == snapshot && !own.is_symlink() => part,
            _ if lock(&self.outputs).contains(&snapshot.id) => Occupant::Output,
            _ if self.settings.consent.replaces && self.is_input(target, snapshot.id) => {
                Occupant::Input
            }
            _ if own.is_symlink() => Occupant::Link,
            _ => Occupant::Stranger,
        };
        Ok((occupant, Some(snapshot)))
    }

    fn is_input(&self, path: &Path, id: FileId) -> bool {
        let identify = |entry| match entry {
            Entry::File(source) => Some((FileId::at(&source.path)?, source.is_named)),
            _ => None,
        };
        let inputs = self.inputs.get_or_init(|| self.sources.walk().filter_map(identify).collect());
        [false, true].into_iter().any(|is_named| {
            inputs.contains(&(id, is_named))
                && Input::open(path).is_ok_and(|input| (self.reads)(input.kind, is_named))
        })
    }

    /// `None` if the file has changed since it was compared.
    fn accept(
        &self,
        target: &Path,
        seen: Option<Snapshot>,
        candidate: &mut Candidate,
    ) -> Option<SavedOutput> {
        if !self.settings.is_dry_run {
            leftovers::sweep(folder_of(target));
        }
        let mut outputs = lock(&self.outputs);
        let seen = seen.filter(|&seen| Snapshot::at(target) == Some(seen))?;
        outputs.insert(seen.id);
        drop(outputs);
        let Comparison { is_exact, has_originals, .. } =
            candidate.compare(target, seen, self.settings.limits);
        Some(SavedOutput {
            is_exact,
            has_originals,
            ..SavedOutput::new(target, Action::UpToDate, seen.bytes, Some(seen))
        })
    }

    fn pretend(&self, target: &Path, action: Action, bytes: u64) -> Result<SavedOutput> {
        check_writable(folder_of(target)).map_err(|error| cannot("write", target, error))?;
        lock(&self.pretended).insert(spelling(target));
        let mut backups = (1..).map(|number| numbered_backup(target, number));
        let backup = backups.find(|name| !exists(name)).filter(|_| action == Action::SetAside);
        Ok(SavedOutput { backup, ..SavedOutput::new(target, action, bytes, None) })
    }

    fn is_pretended(&self, target: &Path) -> bool {
        self.settings.is_dry_run && lock(&self.pretended).contains(&spelling(target))
    }

    /// `None` if the name has changed hands since the action was chosen.
    fn write(
        &self,
        target: &Path,
        action: Action,
        seen: Option<Snapshot>,
        candidate: &mut Candidate,
    ) -> Result<Option<SavedOutput>> {
        // Until a file is on the disk, a power cut may leave an empty one in its place.
        let is_own = candidate.predecessor().is_some_and(|(made_from, _)| Some(made_from) == seen);
        let is_sole_copy =
            self.settings.removes || is_own || seen.is_some() && self.sources.has_standard_input();
        let bytes = candidate.bytes();
        let Some(staged) = candidate.staged() else { return Ok(None) };
        if is_sole_copy {
            staged.sync()?;
        }
        let output = Snapshot::at(staged.path());
        lock(&self.outputs).extend(output.map(|output| output.id));
        let mut saved = SavedOutput::new(target, action, bytes, output);
        let is_done = match saved.action {
            Action::Write => staged.take_free_name(target)?,
            _ => self.displace(staged, seen, is_own, &mut saved)?,
        };
        if is_done && is_sole_copy {
            staging::sync_name(target)?;
            _ = saved.is_synced.set(());
        }
        Ok(is_done.then_some(saved))
    }

    fn displace(
        &self,
        staged: &mut Staged,
        seen: Option<Snapshot>,
        is_own: bool,
        saved: &mut SavedOutput,
    ) -> Result<bool> {
        let target = &*saved.path.clone();
        // Other processes take the same lock, so that only one acts on what all of them saw.
        let _reserved = seen.and_then(|_| sharing::reserve(target));
        let mut outputs = lock(&self.outputs);
        let is_accepted = !is_own && seen.is_some_and(|seen| outputs.contains(&seen.id));
        if is_accepted || Snapshot::at(target) != seen {
            return Ok(false);
        }
        if saved.action != Action::SetAside {
            return staged.replace(target).map(|()| true);
        }
        let backup = set_aside(target)?;
        outputs.extend(seen.map(|seen| seen.id));
        let named = staged.take_free_name(target);
        if named.is_err() {
            _ = rename_unless_taken(&backup, target);
        }
        saved.backup = Some(backup);
        named
    }

    /// Removes a source, if that is the verdict.
    pub(crate) fn remove(&self, source: SourceAsRead<'_>, saved: &SavedOutput) -> Result<Verdict> {
        let Settings { is_dry_run, removes, .. } = self.settings;
        assert!(removes, "a source is removed only on the word of a verified output");
        let is_real = !is_dry_run || saved.action == Action::UpToDate;
        let missing_attributes = match source {
            SourceAsRead { is_stripped: true, .. } => Vec::new(),
            SourceAsRead { is_bundled: true, path, .. } => extended_attributes::missing(path, None),
            SourceAsRead { path, .. } if is_real => {
                extended_attributes::missing(path, Some(&saved.path))
            }
            _ => Vec::new(),
        };
        if !is_dry_run && saved.is_synced.get().is_none() {
            staging::sync_file(&saved.path).map_err(|error| cannot("sync", &saved.path, error))?;
            staging::sync_name(&saved.path)?;
            _ = saved.is_synced.set(());
        }

        let is_file = source.path.symlink_metadata().map(|own| own.is_file());
        let relied_on = sharing::rely_on(&saved.path);
        let claim = matches!(is_file, Ok(true)).then(|| sharing::claim(source.path));
        // Held to the end, so that no other thread accepts this very file as its output.
        let outputs = lock(&self.outputs);
        let now = Snapshot::at(source.path);
        let output = Snapshot::at(&saved.path);
        let is_same = |other: Snapshot| now.is_some_and(|now| now.id == other.id);
        let verdict = plan::verdict(&Removal {
            shortfall: source.shortfall,
            is_an_output: output.is_some_and(is_same)
                || now.is_some_and(|now| outputs.contains(&now.id)),
            is_output_inexact: !saved.is_exact,
            is_output_gone: is_real
                && (relied_on.is_none() || output.is_none() || output != saved.output),
            is_gone: !exists(source.path),
            is_linked_to: source.is_linked_to,
            is_link_or_pipe: matches!(is_file, Ok(false)),
            is_in_use: matches!(claim, Some(None)),
            has_changed: now.is_none() || now != source.snapshot,
            missing_attributes,
            needs_originals: source.needs_originals,
        });
        match verdict {
            Verdict::Remove if is_dry_run => check_writable(folder_of(source.path))?,
            Verdict::Remove => read_only::remove_file(source.path)?,
            Verdict::Keep(_) | Verdict::GoneAlready => {}
        }
        Ok(verdict)
    }
}

/// Renames a file to the first backup name that is free.
fn set_aside(path: &Path) -> Result<PathBuf> {
    let mut number = 1;
    loop {
        let backup = numbered_backup(path, number);
        if rename_unless_taken(path, &backup).map_err(|error| cannot("set aside", path, error))? {
            return Ok(backup);
        }
        number += 1;
    }
}

fn spelling(path: &Path) -> OsString {
    folded(std::path::absolute(path).as_deref().unwrap_or(path).as_os_str())
}
