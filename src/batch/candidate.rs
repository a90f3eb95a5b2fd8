//! A new file, or a description of one, as a command offers it to the executor.

use super::comparison::{Comparison, Standard, compare};
use super::date_and_mode::DateAndMode;
use super::file_digest::FileDigest;
use super::identity::Snapshot;
use super::input::{Input, Kind};
use super::plan::Occupant;
use super::staging::Staged;
use crate::{Error, Limits, Result};
use std::io::{self, BufRead};
use std::path::Path;

pub(crate) struct Candidate {
    /// Closed. `None` in a dry run, or if the file was not made.
    staged: Option<Staged>,
    /// `None` if the file was not made, because it could not have been given its name.
    bytes: Option<u64>,
    standard: Standard,
    /// Of what was put into it. Without this, the file is read back when a comparison needs it.
    digest: Option<FileDigest>,
    /// A file in the way counts as exact only if it has this date.
    date_and_mode: Option<DateAndMode>,
    predecessor: Option<(Snapshot, Occupant)>,
    /// Tells, from its first bytes, an earlier output of the same kind that can be made again.
    supersedes: fn(&[u8]) -> bool,
    /// What was found out about the file in the way, while it is unchanged.
    known: Option<(Snapshot, FileDigest)>,
    comparison: Option<(Snapshot, Comparison)>,
}

impl Candidate {
    /// A file of so many bytes, which a dry run has only counted.
    pub(crate) fn made(staged: Option<Staged>, bytes: u64, standard: Standard) -> Self {
        Self { staged, bytes: Some(bytes), ..Self::described(None, standard) }
    }

    /// It can only be found up to date, or refused.
    pub(crate) fn described(digest: Option<FileDigest>, standard: Standard) -> Self {
        Self {
            staged: None,
            bytes: None,
            standard,
            digest,
            date_and_mode: None,
            predecessor: None,
            supersedes: |_| false,
            known: None,
            comparison: None,
        }
    }

    /// Says what was put into it.
    pub(crate) fn with_digest(self, digest: Option<FileDigest>) -> Self {
        Self { digest, ..self }
    }

    pub(crate) fn dated(self, date_and_mode: Option<DateAndMode>) -> Self {
        Self { date_and_mode, ..self }
    }

    /// Says that it is a new version of this very `.hci`.
    pub(crate) fn repacking(self, itself: Snapshot) -> Self {
        Self { predecessor: Some((itself, Occupant::Itself)), ..self }
    }

    /// Says that it carries on pages of this bundle.
    pub(crate) fn extending(self, bundle: Snapshot) -> Self {
        Self { predecessor: Some((bundle, Occupant::EarlierBundle)), ..self }
    }

    /// Says that a file whose first bytes pass this test needs no backup.
    pub(crate) fn superseding(self, supersedes: fn(&[u8]) -> bool) -> Self {
        Self { supersedes, ..self }
    }

    /// Spares reading the file in the way again.
    pub(crate) fn knowing(self, known: Option<(Snapshot, FileDigest)>) -> Self {
        Self { known, ..self }
    }

    pub(super) fn is_made(&self) -> bool {
        self.bytes.is_some()
    }

    pub(super) fn bytes(&self) -> u64 {
        self.bytes.unwrap_or(0)
    }

    pub(super) fn staged(&mut self) -> Option<&mut Staged> {
        self.staged.as_mut()
    }

    pub(super) fn predecessor(&self) -> Option<(Snapshot, Occupant)> {
        self.predecessor
    }

    /// Reads the file back, and fails unless it holds what was put into it.
    pub(super) fn verify(&self, limits: Limits) -> Result<()> {
        let Some(staged) = &self.staged else { return Ok(()) };
        let expected = self.digest.as_ref().map_or(&[][..], |digest| &digest.sources);
        let decodes = |index: usize| expected.get(index).is_none_or(|it| it.undecoded.is_none());
        let read = || FileDigest::of_archive(&mut staged.read_back()?.archive(limits)?, decodes);
        let fault = match read() {
            Ok(found) if Some(&found) == self.digest.as_ref() => return Ok(()),
            Ok(_) => "its pages differ".into(),
            Err(error) => error.to_string(),
        };
        Err(Error::invalid(format!("the output failed verification, and was dropped: {fault}")))
    }

    /// Compares it with the file at `target`, which was `seen` so.
    pub(super) fn compare(&mut self, target: &Path, seen: Snapshot, limits: Limits) -> Comparison {
        if let Some((_, comparison)) = self.comparison.as_ref().filter(|(then, _)| *then == seen) {
            return comparison.clone();
        }
        let comparison = self
            .compare_afresh(target, seen, limits)
            .unwrap_or_else(|error| Comparison::unlike(format!("cannot be read ({error})")));
        self.comparison.insert((seen, comparison)).1.clone()
    }

    fn compare_afresh(
        &mut self,
        target: &Path,
        seen: Snapshot,
        limits: Limits,
    ) -> Result<Comparison> {
        let mut old = Input::open(target)?;
        let has_same_date =
            self.date_and_mode.zip(old.date_and_mode).is_none_or(|(a, b)| a.same_time(&b));
        let is_packed = matches!(self.standard, Standard::Packed(_));
        let mut comparison = if self.has_bytes_of(&mut old)? {
            Comparison::IDENTICAL
        } else if seen.bytes == 0
            || !self.standard.values_text() && old.is_short_note()
            || (self.supersedes)(old.head()?)
        {
            let how = if is_packed { "is not an .hci file" } else { "holds something else" };
            Comparison { is_covered: true, ..Comparison::unlike(how) }
        } else if is_packed != (old.kind == Kind::Hci) {
            Comparison::unlike(if is_packed { "is not an .hci file" } else { "is an .hci file" })
        } else {
            let before = match self.known.take().filter(|(then, _)| *then == seen) {
                Some((_, digest)) => digest,
                None => FileDigest::read(old, limits)?,
            };
            if self.digest.is_none() {
                let read =
                    |staged: &Staged| FileDigest::read(staged.read_back().ok()?, limits).ok();
                self.digest = self.staged.as_ref().and_then(read);
            }
            compare(&before, self.digest.as_ref().unwrap_or(&FileDigest::default()), self.standard)
        };
        comparison.is_exact &= has_same_date;
        Ok(comparison)
    }

    fn has_bytes_of(&self, other: &mut Input) -> Result<bool> {
        let Some(staged) = self.staged.as_ref().filter(|_| other.size() == self.bytes) else {
            return Ok(false);
        };
        let mut own = staged.read_back()?.into_bytes();
        Ok(other.preview(|other| are_equal(&mut own, other))?.transpose()? == Some(true))
    }
}

fn are_equal(a: &mut impl BufRead, b: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let next_a = a.fill_buf()?;
        let next_b = b.fill_buf()?;
        let length = next_a.len().min(next_b.len());
        if length == 0 || next_a[..length] != next_b[..length] {
            return Ok(next_a.is_empty() && next_b.is_empty());
        }
        a.consume(length);
        b.consume(length);
    }
}
