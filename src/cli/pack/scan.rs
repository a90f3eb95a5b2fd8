//! Reading a source as the options ask, and keeping account of how it falls short.

use super::packer::Packer;
use crate::batch::identity::Snapshot;
use crate::batch::input::{Input, Kind};
use crate::batch::schedule::overlapped;
use crate::batch::sources::Source;
use crate::batch::stamp::{FILE_PREFIX, Stamp};
use crate::cli::report::Record;
use crate::cli::values::other_axes;
use crate::formats::SourceFormat;
use crate::original::{Archive, Part, take_apart};
use crate::{Error, Page, Resolution, Result};
use std::path::PathBuf;

pub(super) type Consumer<'a> = &'a mut (dyn FnMut(Part) -> Result<()> + Send);

/// What is known about a source, once it has been read.
#[derive(Default)]
pub(super) struct Scan {
    pub path: PathBuf,
    pub snapshot: Option<Snapshot>,
    pub stamp: Option<Stamp>,
    pub pages: u32,
    /// All of it can be restored byte for byte.
    pub is_exact: bool,
    pub is_thresholded: bool,
    /// It has more than the pages that are stored, and no recipe holds that.
    pub has_doubts: bool,
    pub warnings: Vec<String>,
    pub unstored: Vec<String>,
}

/// A source that was read, or the record of its being left alone.
pub(super) type Scanned<T> = Result<std::result::Result<T, Record>>;

impl Scan {
    pub(super) fn unread(input: &Input) -> Self {
        Self {
            path: input.path.clone(),
            snapshot: input.snapshot,
            stamp: input.stamp,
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
) -> Scanned<Scan> {
    let (mut scan, mut pages) = (Scan::unread(&input), 0);
    let mut edit = |mut part: Part| {
        if let Part::Page(page) = &mut part {
            pages += 1;
            packer.run.report.progress.page_done();
            apply_edits(packer, page);
        }
        consume(part)
    };
    if input.kind == Kind::Hci {
        read_packed(packer, input, &mut scan, &mut edit)?;
    } else {
        let name = if input.snapshot.is_some() { input.path.clone() } else { PathBuf::new() };
        let mut parts =
            take_apart(input.expect_image()?.seekable()?, &name, &packer.pack_options())?;
        if !source.is_named && !packer.args.exact && !parts.has_pages() {
            return Ok(Err(Record::left("PDF", "no image to code smaller")));
        }
        overlapped(&mut parts, &mut edit)?;
        let summary = parts.summary();
        scan.is_exact = summary.recipe.is_some();
        scan.is_thresholded = summary.thresholded;
        scan.warnings.clone_from(&summary.warnings);
        if !scan.is_exact {
            scan.has_doubts = !summary.warnings.is_empty() || summary.format == SourceFormat::Pdf;
            scan.unstored.clone_from(&summary.unstored);
        }
    }
    if pages == 0 && !scan.is_exact {
        return Err(Error::invalid("it holds no pages"));
    }
    Ok(Ok(Scan { pages, ..scan }))
}

fn read_packed(packer: &Packer, input: Input, scan: &mut Scan, consume: Consumer) -> Result<()> {
    let mut archive = Archive::open(input.seekable()?, packer.args.common.limits())?;
    let keeps_recipes = !packer.args.edits_packed_pages();
    let origins = archive.origins().to_vec();
    scan.is_exact = keeps_recipes
        && !origins.is_empty()
        && origins.iter().all(|origin| origin.recipe.is_some());
    scan.has_doubts = !keeps_recipes
        && origins.iter().any(|origin| origin.recipe.is_some_and(|recipe| recipe.holds_more));
    if scan.has_doubts {
        scan.warnings
            .push("only the pages are kept, and the original holds more than those".into());
    }
    (0..origins.len()).try_for_each(|index| match keeps_recipes {
        true if packer.args.coding.best => {
            archive.parts_afresh(index, &packer.pack_options(), &mut *consume)
        }
        true => archive.parts(index, &mut *consume),
        false => archive.parts(index, |part| part.without_recipe().map_or(Ok(()), &mut *consume)),
    })
}

fn apply_edits(packer: &Packer, page: &mut Page) {
    let attributes = &mut page.attributes;
    if packer.args.strip {
        attributes.metadata.retain(|field| field.key.starts_with(FILE_PREFIX));
    }
    if let Some(upright) = packer.args.dpi {
        let (x, y) = other_axes(attributes.orientation, upright);
        attributes.resolution = (x > 0).then(|| Resolution::from_dpi(x, y));
    }
}
