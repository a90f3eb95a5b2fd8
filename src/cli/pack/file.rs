//! Packing each source into an `.hci` of its own.

use super::new_file::NewFile;
use super::outcome::{conclude, summary, warn_of_output};
use super::packer::Packer;
use super::scan::{self, Scan, Scanned};
use crate::batch::candidate::Candidate;
use crate::batch::clashes::{Clashes, Competitors};
use crate::batch::comparison::{Standard, compare};
use crate::batch::destination::Destination;
use crate::batch::executor::Receipt;
use crate::batch::holdings::Holdings;
use crate::batch::identity::{FileId, same_file};
use crate::batch::input::{Input, Kind};
use crate::batch::paths::{exists, followed, has_hci_extension, with_suffix, without_extension};
use crate::batch::plan::Action;
use crate::batch::sources::Source;
use crate::cli::damage::{check, with_advice};
use crate::cli::report::Record;
use crate::cli::text::{counted, size};
use crate::{Error, Result};
use std::path::{Path, PathBuf};

pub(super) fn pack_each(packer: &Packer) {
    let sources = packer.run.sources;
    // Beside its image, an .hci is that image's output. Only in a mirror do the two compete.
    let is_mirrored = matches!(&packer.destination, Destination::Folder(folder)
        if !same_file(folder, sources.only().unwrap_or(Path::new("."))));
    let competitors =
        Competitors { hci: is_mirrored && packer.args.coding.best, pdf: packer.args.pdf };
    let clashes = Clashes::new(sources.named(), competitors);
    packer.run.in_parallel(|source| clashes.alone(source, || pack(packer, source, &clashes)));
}

fn pack(packer: &Packer, source: &Source, clashes: &Clashes) -> Result<Record> {
    let mut input = Input::open(&source.path)?;
    if let Some(skipped) = packer.args.skip(input.kind, source.is_named, packer.run.sources) {
        return Ok(skipped);
    }
    let _share = packer.run.admit(&mut input, packer.task())?;
    let target = target(packer, source, clashes);
    let is_itself = input.snapshot.is_some_and(|own| FileId::at(&target) == Some(own.id));
    let outcome = if packer.writes_a_stream() {
        write(packer, source, input, &target, false)?
    } else if is_itself {
        repack(packer, source, input, &followed(&target)?)?
    } else if packer.executor.may_write(&target) {
        write(packer, source, input, &target, false)?
    } else {
        match describe(packer, source, input)? {
            Ok((scan, holdings)) => {
                let candidate =
                    Candidate::described(Some(holdings), standard(packer)).dated(scan.stamp);
                Ok((scan, packer.executor.publish(&target, candidate)?))
            }
            Err(skipped) => Err(skipped),
        }
    };
    Ok(outcome.map_or_else(|skipped| skipped, |(scan, receipt)| record(packer, &scan, &receipt)))
}

fn record(packer: &Packer, scan: &Scan, receipt: &Receipt) -> Record {
    let mut message = summary(packer, receipt, &format!(" {}", counted(scan.pages, "page")));
    let is_plain_pipe = packer.destination.is_standard_output()
        && !packer.args.common.verbose
        && !packer.args.dry_run;
    match scan.size() {
        _ if receipt.action == Action::UpToDate => {}
        _ if is_plain_pipe => message.clear(),
        Some(before) => {
            packer.run.report.count_bytes(before, receipt.bytes);
            message += &format!("; {}", packer.run.report.saving(before, receipt.bytes));
        }
        None => message += &format!("; {}", size(receipt.bytes)),
    }
    let mut record = conclude(packer, scan, receipt, message);
    warn_of_output(packer, receipt, &mut record);
    record
}

fn standard(packer: &Packer) -> Standard {
    Standard::Packed(packer.args.packing(false))
}

fn target(packer: &Packer, source: &Source, clashes: &Clashes) -> PathBuf {
    let place = packer.destination.place(source);
    if matches!(packer.destination, Destination::File(_) | Destination::Stream(_))
        || has_hci_extension(&place)
    {
        return place;
    }
    let (short, long) =
        (with_suffix(&without_extension(&place), ".hci"), with_suffix(&place, ".hci"));
    let (usual, other) = match clashes.includes(source) {
        true => (long, short),
        false if source.is_named => return short,
        false => (short, long),
    };
    // A namesake may have come or gone since an earlier run packed this source.
    if exists(&other) && !exists(&usual) && is_packed_in(packer, source, &other).unwrap_or(false) {
        other
    } else {
        usual
    }
}

fn is_packed_in(packer: &Packer, source: &Source, output: &Path) -> Result<bool> {
    let Ok((scan, new)) = describe(packer, source, Input::open(&source.path)?)? else {
        return Ok(false);
    };
    let old = Input::open(output)?.expect_hci()?;
    let has_same_date = scan.stamp.zip(old.stamp).is_some_and(|(a, b)| a.same_time(&b));
    let comparison =
        compare(&Holdings::read(old, packer.args.common.limits())?, &new, standard(packer));
    // Equal pixels will do only while nothing is replaced or removed: it may be the namesake's.
    let is_harmless = !packer.args.outputs.force && !packer.args.rm;
    Ok(comparison.difference.is_none() && (is_harmless || comparison.is_exact && has_same_date))
}

/// What packing a source would store.
fn describe(packer: &Packer, source: &Source, input: Input) -> Scanned<(Scan, Holdings)> {
    let mut holdings = Holdings::default();
    let scan = scan::read(packer, source, input, &mut |part| holdings.add(&part))?;
    Ok(scan.map(|scan| (scan, holdings)))
}

fn write(
    packer: &Packer,
    source: &Source,
    input: Input,
    target: &Path,
    is_itself: bool,
) -> Scanned<(Scan, Receipt)> {
    let mut file = NewFile::new(packer, target, packer.options.clone(), input.stamp.is_some());
    let scan = match scan::read(packer, source, input, &mut |part| file.add(part))? {
        Ok(scan) => scan,
        Err(skipped) => return Ok(Err(skipped)),
    };
    let model = scan.snapshot.map(|_| &*scan.path);
    let receipt =
        file.publish(scan.stamp, model, |candidate| match scan.snapshot.filter(|_| is_itself) {
            Some(itself) => candidate.repacking(itself),
            None => candidate.dated(scan.stamp),
        })?;
    Ok(Ok((scan, receipt)))
}

/// Packs an `.hci` afresh in its own place, unless that has been done.
fn repack(
    packer: &Packer,
    source: &Source,
    input: Input,
    target: &Path,
) -> Scanned<(Scan, Receipt)> {
    let args = packer.args;
    if input.kind != Kind::Hci {
        return Err(Error::invalid(
            "the output would replace this image; choose another name with -o",
        ));
    }
    let best = packer.coded_by_best(target).map_err(with_advice)?;
    let only_shrinks =
        args.coding.best && !args.edits_packed_pages() && args.coding.group_pages.is_none();
    // A file with no pages may carry images that `--best` would code smaller.
    let is_finished = only_shrinks && !best.is_empty() && !best.contains(&false);
    if args.outputs.force && !is_finished {
        write(packer, source, input, target, true)
    } else if is_finished || only_shrinks && (!source.is_named || best.contains(&true)) {
        let scan = Scan::unread(&input);
        let checked =
            check(&mut input.seekable()?, args.common.limits(), &packer.run.report.progress)
                .map_err(with_advice)?;
        let receipt = Receipt::unverified(target, Action::UpToDate, scan.size().unwrap_or(0));
        Ok(Ok((Scan { pages: checked.pages, is_exact: checked.is_exact, ..scan }, receipt)))
    } else {
        Err(Error::invalid(
            "already packed; add -f to pack it afresh in place, or name a new file with -o",
        ))
    }
}
