//! Reading a source as the options ask, and keeping account of how it falls short.

use super::intake::{Intake, Skip};
use super::packed;
use super::packer::Packer;
use crate::batch::date_and_mode::DateAndMode;
use crate::batch::identity::Snapshot;
use crate::batch::input::{Bytes, Input};
use crate::batch::schedule::overlapped;
use crate::batch::sources::Source;
use crate::container::file_fields::ALONE;
use crate::formats::{self, SourceFormat, SourcePage};
use crate::original::{Part, take_apart};
use crate::{Error, Field, Result};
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

/// Passes on all that is stored of a source. Most refusals come before the first part.
pub(super) fn read(
    packer: &Packer,
    source: &Source,
    input: Input,
    consume: Consumer,
) -> Result<Taken<Scan>> {
    let mut scan = Scan::unread(&input);
    let mut pages = 0;
    let mut count = |part: Part| {
        if matches!(part, Part::Page(_)) {
            pages += 1;
            packer.run.report.progress.page_done();
        }
        consume(part)
    };
    match packer.intake(source, input.kind) {
        Intake::Skip(why) => return Ok(Taken::Skipped(why)),
        Intake::Repack => packed::read(packer, input, &mut scan, &mut count)?,
        Intake::Pack => {
            if let Taken::Skipped(why) = read_file(packer, source, input, &mut scan, &mut count)? {
                return Ok(Taken::Skipped(why));
            }
        }
    }
    if pages == 0 && !scan.is_exact {
        return Err(Error::invalid("it holds no pages"));
    }
    Ok(Taken::Read(Scan { pages, ..scan }))
}

fn read_file(
    packer: &Packer,
    source: &Source,
    input: Input,
    scan: &mut Scan,
    consume: Consumer,
) -> Result<Taken<()>> {
    let args = packer.args;
    let name = if input.snapshot.is_some() { input.path.clone() } else { PathBuf::new() };
    let mut bytes = if args.all { input } else { input.expect_image()? }.seekable()?;
    let mut options = packer.pack_options(args.keep());
    // A threshold costs a source its own bytes, so it is given only to one that needs it.
    if args.coding.thresholding.threshold.is_some()
        && look_through(packer, &mut bytes, &name, |page| page.thresholded).unwrap_or(false)
    {
        options = options.reading(packer.task().reading);
    }
    let mut parts = take_apart(bytes, &name, &options)?;
    if !source.is_named && !args.needs_originals() && !parts.has_pages() {
        let gains_by_best = parts.summary().jbig2_bytes_for_best > 0;
        return Ok(Taken::Skipped(if gains_by_best {
            Skip::PdfForBest
        } else {
            Skip::PdfWithoutGain
        }));
    }
    let date_and_mode = scan.date_and_mode.filter(|_| args.all && !args.bundle);
    overlapped(&mut parts, |mut part| {
        match (&mut part, date_and_mode) {
            (Part::Origin { label, .. }, Some(date_and_mode)) => {
                label.fields = date_and_mode.fields().chain([Field::new(ALONE, "")]).collect()
            }
            (Part::Page(page), _) => args.edit(page),
            _ => {}
        }
        consume(part)
    })?;
    let summary = parts.summary();
    scan.is_exact = summary.recipe.is_some();
    scan.is_thresholded = summary.thresholded;
    scan.gains_by_best = summary.jbig2_bytes_for_best > 0;
    scan.warnings.clone_from(&summary.warnings);
    if !scan.is_exact {
        scan.has_doubts = !summary.warnings.is_empty() || summary.format == SourceFormat::Pdf;
        scan.unstored.clone_from(&summary.unstored);
    }
    Ok(Taken::Read(()))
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
