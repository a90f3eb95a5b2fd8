//! The account that is kept of a source as it is read.

use super::intake::Skip;
use super::packer::Packer;
use crate::Result;
use crate::batch::date_and_mode::DateAndMode;
use crate::batch::identity::Snapshot;
use crate::batch::input::{Bytes, Input};
use crate::formats::{self, SourcePage};
use crate::original::Part;
use std::io::Seek;
use std::path::{Path, PathBuf};

pub(super) type Consumer<'a> = &'a mut (dyn FnMut(Part) -> Result<()> + Send);

/// What is known about a source, once it has been read.
#[derive(Default)]
pub(super) struct Scan {
    pub path: PathBuf,
    pub snapshot: Option<Snapshot>,
    pub date_and_mode: Option<DateAndMode>,
    pub pages: u32,
    /// All of it can be restored byte for byte.
    pub is_exact: bool,
    pub is_thresholded: bool,
    /// It has more than the pages that are stored, and no recipe holds that.
    pub has_doubts: bool,
    /// It has JBIG2 that was carried, and that `--best` would shrink.
    pub gains_by_best: bool,
    pub warnings: Vec<String>,
    pub unstored: Vec<String>,
}

/// What came of looking at a file.
pub(super) enum Taken<T> {
    Read(T),
    Skipped(Skip),
}

impl<T> Taken<T> {
    pub(super) fn map<U>(self, change: impl FnOnce(T) -> U) -> Taken<U> {
        match self {
            Self::Read(read) => Taken::Read(change(read)),
            Self::Skipped(why) => Taken::Skipped(why),
        }
    }
}

impl Scan {
    pub(super) fn unread(input: &Input) -> Self {
        Self {
            path: input.path.clone(),
            snapshot: input.snapshot,
            date_and_mode: input.date_and_mode,
            ..Self::default()
        }
    }

    pub(super) fn size(&self) -> Option<u64> {
        self.snapshot.map(|snapshot| snapshot.bytes)
    }
}

/// Reads a file's pages until one `is_sought`, says whether any was, and goes back to the start.
pub(super) fn look_through(
    packer: &Packer,
    bytes: &mut Bytes,
    name: &Path,
    is_sought: impl Fn(&SourcePage) -> bool,
) -> Result<bool> {
    let found = formats::read(&mut *bytes, name, packer.task().reading).and_then(|mut pages| {
        pages.find(|page| page.as_ref().map_or(true, &is_sought)).transpose()
    });
    bytes.rewind()?;
    Ok(found?.is_some())
}
