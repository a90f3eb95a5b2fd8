//! Packing each source into an `.hci` of its own.

use super::intake::{ADD_ALL, Intake, Skip};
use super::naming::{Owner, output_name};
use super::new_file::NewFile;
use super::outcome::{conclude, summary, warn_of_output};
use super::packed::gains_pages;
use super::packer::Packer;
use super::reading;
use super::repacking::{InPlace, Shrunk, Wish, in_place};
use super::scan::{Scan, Taken};
use crate::batch::candidate::Candidate;
use crate::batch::clashes::{Clashes, Competitors};
use crate::batch::comparison::{Standard, compare};
use crate::batch::date_and_mode::DateAndMode;
use crate::batch::destination::Destination;
use crate::batch::executor::SavedOutput;
use crate::batch::file_digest::FileDigest;
use crate::batch::identity::FileId;
use crate::batch::input::{Input, Kind};
use crate::batch::paths::{backup_number, exists, followed, has_hci_extension};
use crate::batch::plan::Action;
use crate::batch::restored_names::{is_lone, own_name};
use crate::batch::sources::Source;
use crate::cli::damage::{check, with_advice};
use crate::cli::report::Record;
use crate::cli::text::{counted, size};
use crate::{Error, Result};
use std::path::{Path, PathBuf};

type Packed = Taken<(Scan, SavedOutput)>;

pub(super) fn pack_each(packer: &Packer) {
    let args = packer.args;
    let policy = packer.policy;
    let competitors = Competitors {
        // Beside its image, an .hci is that image's output. Only in a mirror do the two compete.
        hci: !policy.is_in_place && (policy.shrinks || policy.takes_all),
        pdf: policy.takes_pdfs,
        others: policy.takes_all,
    };
    if args.all {
        packer.run.mirror_folders(&packer.destination, |_| true);
    }
    let clashes = Clashes::new(packer.run.sources.named(), competitors);
    // Making the record removes the source, which must happen before a namesake touches the output.
    let pack_and_conclude = |source: &Source| match pack(packer, source, &clashes) {
        Ok(Taken::Read((scan, saved))) => record(packer, &scan, &saved),
        Ok(Taken::Skipped(why)) => why.record(),
        Err(error) => failure(packer, error),
    };
    packer.run.in_parallel(|source| Ok(clashes.alone(source, || pack_and_conclude(source))));
}

/// The record of a source that could not be packed.
pub(super) fn failure(packer: &Packer, error: Error) -> Record {
    match matches!(error, Error::Unsupported(_)) && !packer.args.all {
        true => Record::failed(error).remarking("file", &format!("refused: {ADD_ALL}")),
        false => Record::failed(error),
    }
}

fn pack(packer: &Packer, source: &Source, clashes: &Clashes) -> Result<Packed> {
    let mut input = Input::open(&source.path)?;
    let intake = packer.intake(source, input.kind);
    if let Intake::Skip(why) = intake {
        return Ok(Taken::Skipped(why));
    }
    let _share = packer.run.admit(&mut input, packer.task())?;
    let target = target(packer, source, intake, clashes);
    let is_itself = input.snapshot.is_some_and(|own| FileId::at(&target) == Some(own.id));
    let date = date_outside(packer, &input);
    if is_itself && !packer.writes_a_stream() {
        repack(packer, source, input, &followed(&target)?)
    } else if packer.writes_a_stream() || packer.executor.may_write(&target) {
        write(packer, source, input, &target, |candidate| candidate.dated(date))
    } else {
        Ok(match describe(packer, source, input)? {
            Taken::Read((scan, digest)) => {
                let candidate = Candidate::described(Some(digest), standard(packer)).dated(date);
                Taken::Read((scan, packer.executor.publish(&target, candidate)?))
            }
            Taken::Skipped(why) => Taken::Skipped(why),
        })
    }
}

/// The source's date and mode, unless they are kept inside the `.hci`, whose own mean nothing then.
fn date_outside(packer: &Packer, input: &Input) -> Option<DateAndMode> {
    input
        .date_and_mode
        .filter(|_| !packer.args.all || input.kind == Kind::Hci && packer.policy.has_one_input)
}

fn record(packer: &Packer, scan: &Scan, saved: &SavedOutput) -> Record {
    let what = match scan.pages {
        0 => " it whole".into(),
        pages => format!(" {}", counted(pages, "page")),
    };
    let mut message = summary(packer, &saved.action, &saved.path, &what);
    let is_plain_pipe = packer.destination.is_standard_output()
        && !packer.args.common.verbose
        && !packer.args.dry_run;
    match scan.size() {
        _ if saved.action == Action::UpToDate => {}
        _ if is_plain_pipe => message.clear(),
        Some(before) => {
            packer.run.report.count_bytes(before, saved.bytes);
            message += &format!("; {}", packer.run.report.saving(before, saved.bytes));
        }
        None => message += &format!("; {}", size(saved.bytes)),
    }
    let mut record = conclude(packer, scan, saved, &saved.action, message);
    warn_of_output(packer, saved, &mut record);
    record
}

fn standard(packer: &Packer) -> Standard {
    Standard::Packed(packer.args.packing())
}

fn target(packer: &Packer, source: &Source, intake: Intake, clashes: &Clashes) -> PathBuf {
    let place = packer.destination.place(source);
    if matches!(packer.destination, Destination::File(_) | Destination::Stream(_)) {
        return place;
    } else if intake == Intake::Repack && has_hci_extension(&place) {
        return shrunk_target(packer, source, place);
    } else if has_hci_extension(&place) && !packer.policy.keeps_hci_whole() {
        return place;
    }
    let owner = |output: &Path| match owner(packer, output, &place) {
        // What an `.hci` is packed into names its sources, and not the `.hci`.
        Owner::Another if intake == Intake::Repack => Owner::Unknown,
        owner => owner,
    };
    let is_contested = has_hci_extension(&place) || clashes.includes(source);
    let holds_source = |output: &Path| {
        (is_contested || !source.is_named) && is_packed_in(packer, source, output).unwrap_or(false)
    };
    output_name(&place, is_contested, owner, holds_source)
}

/// A copy of an `.hci` keeps its name, unless that is another source's where it goes.
fn shrunk_target(packer: &Packer, source: &Source, place: PathBuf) -> PathBuf {
    let own_place = || {
        let archive = packer.archive_at(&source.path).filter(|it| is_lone(it.origins()))?;
        Some(place.with_file_name(own_name(Path::new(""), &archive.origins()[0])?))
    };
    match (!packer.policy.is_in_place && exists(&place)).then(own_place).flatten() {
        Some(own) if owner(packer, &place, &own) == Owner::Another => {
            output_name(&own, true, |output| owner(packer, output, &own), |_| false)
        }
        _ => place,
    }
}

/// Who has `output`, as a source with the name of `place` sees it.
fn owner(packer: &Packer, output: &Path, place: &Path) -> Owner {
    match exists(output).then(|| packer.archive_at(output)) {
        None => Owner::Nobody,
        Some(Some(archive)) => Owner::of(archive.origins(), place.file_name().unwrap_or_default()),
        Some(None) if output.is_dir() => Owner::Another,
        Some(None) => Owner::Unknown,
    }
}

fn is_packed_in(packer: &Packer, source: &Source, output: &Path) -> Result<bool> {
    let Taken::Read((scan, new)) = describe(packer, source, Input::open(&source.path)?)? else {
        return Ok(false);
    };
    let old = Input::open(output)?.expect_hci()?;
    let has_same_date =
        scan.date_and_mode.zip(old.date_and_mode).is_some_and(|(a, b)| a.same_time(&b));
    let comparison = compare(&FileDigest::read(old, packer.limits())?, &new, standard(packer));
    // Equal pixels will do only while nothing is replaced or removed: it may be the namesake's.
    let is_harmless = !packer.args.outputs.force && !packer.args.rm;
    Ok(comparison.difference.is_none() && (is_harmless || comparison.is_exact && has_same_date))
}

/// What packing a source would store.
fn describe(packer: &Packer, source: &Source, input: Input) -> Result<Taken<(Scan, FileDigest)>> {
    let mut digest = FileDigest::default();
    let scan = reading::read(packer, source, input, &mut |part| digest.add(&part))?;
    Ok(scan.map(|scan| (scan, digest)))
}

/// `describe` adds what the executor should know of the new file.
fn write(
    packer: &Packer,
    source: &Source,
    input: Input,
    target: &Path,
    describe: impl FnOnce(Candidate) -> Candidate,
) -> Result<Packed> {
    let mut file =
        NewFile::new(packer, target, packer.options.clone(), input.date_and_mode.is_some());
    let scan = match reading::read(packer, source, input, &mut |part| file.add(part))? {
        Taken::Read(scan) => scan,
        Taken::Skipped(why) => return Ok(Taken::Skipped(why)),
    };
    let model = scan.snapshot.map(|_| &*scan.path);
    let saved = file.publish(scan.date_and_mode, model, describe)?;
    Ok(Taken::Read((scan, saved)))
}

/// Packs an `.hci` afresh in its own place, unless that has been done.
fn repack(packer: &Packer, source: &Source, input: Input, target: &Path) -> Result<Packed> {
    let (Kind::Hci, Some(itself)) = (input.kind, input.snapshot) else {
        return Err(Error::invalid(
            "the output would replace this file; choose another name with -o",
        ));
    };
    let wish = Wish {
        only_shrinks: packer.args.only_shrinks(),
        is_forced: packer.args.outputs.force,
        is_named: source.is_named,
        edits_a_backup: packer.args.edits().keeps_pages_only()
            && backup_number(target).is_some()
            && !packer.policy.has_one_input,
    };
    let mut archive = Input::open(target)?.archive(packer.limits()).map_err(with_advice)?;
    let shrunk = Shrunk::of(archive.origins());
    // Whatever fails here fails again, and is reported, when the file is checked.
    let decision = in_place(wish, shrunk, || gains_pages(packer, &mut archive).unwrap_or(false));
    drop(archive);
    match decision {
        InPlace::Rewrite => write(packer, source, input, target, |new| new.repacking(itself)),
        InPlace::Check => {
            let scan = Scan::unread(&input);
            let progress = &packer.run.report.progress;
            let checked =
                check(&mut input.seekable()?, packer.limits(), progress).map_err(with_advice)?;
            let scan = Scan { pages: checked.pages(), is_exact: checked.is_exact(), ..scan };
            Ok(Taken::Read((scan, SavedOutput::unverified(target, Action::UpToDate, itself.bytes))))
        }
        InPlace::Spare => Ok(Taken::Skipped(Skip::Backup)),
        InPlace::Refuse => Err(Error::invalid(
            "already packed; add -f to pack it afresh in place, or name a new file with -o",
        )),
    }
}
