//! Checking a file, and listing what a damaged one has lost.

use super::progress::Progress;
use super::report::{Record, Status};
use super::text::counted;
use crate::base::shared_input::SharedInput;
use crate::batch::input::{Bytes, archive_in};
use crate::original::salvage::{self, Salvage};
use crate::original::{Archive, Origin, State};
use crate::salvage::Finding;
use crate::{Error, Limits, Region, Result};
use serde_json::{Value, json};

/// What a sound file holds.
pub(super) struct Checked {
    pub origins: Vec<Origin>,
}

impl Checked {
    pub(super) fn pages(&self) -> u32 {
        self.origins.last().map_or(0, |origin| origin.pages.end)
    }

    /// The sources that come back byte for byte.
    pub(super) fn originals(&self) -> u32 {
        self.origins.iter().filter(|origin| origin.recipe.is_some()).count() as u32
    }

    pub(super) fn is_exact(&self) -> bool {
        self.originals() > 0 && self.originals() as usize == self.origins.len()
    }
}

/// Decodes every page, and restores every original to compare it with its hash.
pub(super) fn check(stream: &mut Bytes, limits: Limits, progress: &Progress) -> Result<Checked> {
    let mut archive = archive_in(stream, limits)?;
    let checked = Checked { origins: archive.origins().to_vec() };
    if checked.originals() == 0 {
        // This never holds a whole page.
        archive.reader().check(|_| progress.page_done())?;
        return Ok(checked);
    }
    for index in 0..checked.origins.len() {
        archive.check(index, |_| {
            progress.page_done();
            Ok(())
        })?;
    }
    Ok(checked)
}

/// The losses met so far. Pages and tiles are numbered from 1.
#[derive(Default)]
pub(super) struct Damage {
    lines: Vec<String>,
    json: Vec<Value>,
}

impl Damage {
    /// Notes what a finding says is lost, and passes on its page and index if it has any.
    pub(super) fn note<P>(&mut self, finding: Result<Finding<P>>) -> Option<(u32, P)> {
        match finding {
            Ok(Finding::Page { index, page, lost }) => {
                for tile in lost {
                    let page = u64::from(index) + 1;
                    let number = tile.index as u64 + 1;
                    let Region { x, y, width, height } = tile.region;
                    self.add(
                        format!("page {page}, {tile}"),
                        json!({"page": page, "tile": number, "region": [x, y, width, height], "cause": tile.cause}),
                    );
                }
                return Some((index, page));
            }
            Ok(Finding::LostPages { first, count }) => {
                let last = u64::from(first) + u64::from(count);
                let first = u64::from(first) + 1;
                let pages = if last > first {
                    format!("pages {first}-{last} are")
                } else {
                    format!("page {first} is")
                };
                self.add(format!("{pages} lost"), json!({"page": first, "count": count}));
            }
            Ok(Finding::Damage(error)) | Err(error) => {
                self.add(error.to_string(), json!({"cause": error.to_string()}))
            }
        }
        None
    }

    /// Checks the sources whose bytes are sound, and notes any that fails all the same.
    pub(super) fn verify(&mut self, archive: &mut Archive) -> Result<()> {
        for index in 0..archive.origins().len() {
            match archive.origins()[index].hurt.is_none().then(|| archive.verify(index)) {
                Some(Err(error @ Error::Invalid(_))) => _ = self.note::<()>(Err(error)),
                other => other.unwrap_or(Ok(()))?,
            }
        }
        Ok(())
    }

    /// Whether more than tiles is lost, so that a whole source might be.
    pub(super) fn has_gaps(&self) -> bool {
        self.json.iter().any(|loss| loss.get("tile").is_none())
    }

    fn add(&mut self, line: String, json: Value) {
        self.lines.push(line);
        self.json.push(json);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    /// Lists the losses in a record, and makes it a failure that ends with `sequel`.
    pub(super) fn fail(self, record: &mut Record, sequel: &str) {
        record.status = Status::Failed;
        record.message =
            format!("damaged in {}; {sequel}", counted(self.lines.len() as u64, "place"));
        record.warnings.extend(self.lines);
        record.json["damage"] = self.json.into();
    }
}

/// What to do about damage of unknown extent.
pub(super) const ADVICE: &str =
    "try `hcimg repair`, and if that fails, `hcimg restore --salvage` writes what is left";

/// Adds what to do about it, if an error from reading an `.hci` is damage.
pub(super) fn with_advice(error: Error) -> Error {
    match error {
        Error::Invalid(cause) => Error::Invalid(format!("{cause}; {ADVICE}")),
        other => other,
    }
}

/// Lists a file that may be damaged, and checks all its checksums.
pub(super) fn open_damaged(
    file: &SharedInput<'static>,
    limits: Limits,
) -> Result<(Archive<'static>, Salvage<'static>, Damage)> {
    let (archive, mut salvage) = salvage::open(file.clone(), limits, Some(tempfile::tempfile))?;
    let mut damage = Damage::default();
    salvage.losses.drain(..).for_each(|loss| _ = damage.note(Ok(loss)));
    Ok((archive, salvage, damage))
}

/// Only a file that cannot be listed as it is has all its checksums checked.
pub(super) fn open_to_list(
    file: SharedInput<'static>,
    limits: Limits,
) -> Result<(Archive<'static>, Damage)> {
    match archive_in(file.clone(), limits) {
        Ok(archive) => Ok((archive, Damage::default())),
        Err(error @ Error::Invalid(_)) => {
            let (archive, _, damage) = open_damaged(&file, limits)?;
            if damage.is_empty() { Err(error) } else { Ok((archive, damage)) }
        }
        Err(other) => Err(other),
    }
}

/// As `--json` has it.
pub(super) fn state(origin: &Origin) -> &'static str {
    match origin.state() {
        State::Exact => "exact",
        State::PagesOnly => "pages-only",
        State::Damaged => "damaged",
    }
}
