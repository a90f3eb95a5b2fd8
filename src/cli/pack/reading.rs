//! Reading a source as the options ask.

use super::intake::{Intake, Skip};
use super::packed;
use super::packer::Packer;
use super::scan::{Consumer, Scan, Taken, look_through};
use crate::batch::input::Input;
use crate::batch::schedule::overlapped;
use crate::batch::sources::Source;
use crate::container::file_fields::ALONE;
use crate::formats::SourceFormat;
use crate::original::{Part, take_apart};
use crate::{Error, Field, Result};
use std::path::PathBuf;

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
