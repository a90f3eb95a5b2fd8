//! Saying what became of a source, and asking for its removal.

use super::packer::Packer;
use super::repacking::Shrunk;
use super::scan::Scan;
use crate::Error;
use crate::batch::executor::{SavedOutput, SourceAsRead};
use crate::batch::plan::{Action, Shortfall, Verdict};
use crate::cli::report::{Record, Status, THRESHOLDED};
use crate::cli::text::set_bytes;
use std::path::Path;

/// A bundle, and the sources of this run that are in it.
pub(super) struct Bundled {
    pub saved: SavedOutput,
    pub sources: Vec<(Scan, Standing)>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Standing {
    Packed,
    /// The bundle had it already.
    Held,
}

pub(super) fn no_image() -> Error {
    Error::invalid("there is no image to bundle; --all keeps every file")
}

/// Makes a source's record, and has it removed if that was asked for and is safe. In a bundle,
/// the source's `action` may differ from the output's.
pub(super) fn conclude(
    packer: &Packer,
    scan: &Scan,
    saved: &SavedOutput,
    action: &Action,
    message: String,
) -> Record {
    let args = packer.args;
    let status = if *action == Action::UpToDate { Status::UpToDate } else { Status::Done };
    let mut record = Record::new(status, message);
    set_bytes(&mut record.json, "output", saved.path.as_os_str().as_encoded_bytes());
    record.json["action"] = action.name().into();
    record.json["pages"] = scan.pages.into();
    record.json["input_bytes"] = scan.size().into();
    record.json["bytes"] = saved.bytes.into();
    record.json["exact"] = (scan.is_exact && saved.has_originals).into();
    record.json["thresholded"] = scan.is_thresholded.into();
    record.json["unstored"] = scan.unstored.clone().into();
    record.json["removed"] = false.into();
    if args.dry_run {
        record.json["dry_run"] = true.into();
        record.json["would_remove"] = false.into();
    }
    record.warnings.clone_from(&scan.warnings);
    record.warnings.extend(scan.is_thresholded.then(|| THRESHOLDED.into()));
    if scan.gains_by_best && status == Status::Done && !record.message.is_empty() {
        record.message += "; --best would shrink its JBIG2";
        record = record.remarking("PDF", "with JBIG2 that --best would shrink");
    }
    let unstored = if args.strip { Vec::new() } else { scan.unstored.clone() };
    if args.rm {
        remove(packer, scan, unstored, saved, &mut record);
    } else if !unstored.is_empty() && (args.common.verbose || scan.has_doubts) {
        record.warnings.push(format!("not stored: {}", unstored.join(", ")));
    }
    record
}

fn remove(
    packer: &Packer,
    scan: &Scan,
    unstored: Vec<String>,
    saved: &SavedOutput,
    record: &mut Record,
) {
    let args = packer.args;
    let source = SourceAsRead {
        path: &scan.path,
        snapshot: scan.snapshot,
        shortfall: Shortfall {
            is_thresholded: scan.is_thresholded,
            has_doubts: scan.has_doubts,
            unstored,
        },
        is_stripped: args.strip,
        needs_originals: args.needs_originals(),
        is_bundled: args.bundle,
        is_linked_to: scan.snapshot.is_some_and(|it| packer.linked.contains(&it.id)),
    };
    match packer.executor.remove(source, saved) {
        Ok(Verdict::Keep(reason)) => record.warnings.push(format!("kept, since {reason}")),
        Ok(Verdict::GoneAlready) => record.message += "; another run has removed the source",
        Ok(Verdict::Remove) if args.dry_run => {
            packer.run.report.count_removal();
            record.json["would_remove"] = true.into();
            record.message += "; the source would be removed";
        }
        Ok(Verdict::Remove) => {
            packer.run.report.count_removal();
            record.json["removed"] = true.into();
            record.message += "; source removed";
        }
        Err(error) => {
            record.status = Status::Failed;
            let packed = if args.dry_run { "would be packed" } else { "packed" };
            record.message = format!("{packed}, but cannot be removed: {error}");
        }
    }
}

/// Adds the warnings that concern the output rather than one of its sources.
pub(super) fn warn_of_output(packer: &Packer, saved: &SavedOutput, record: &mut Record) {
    record.note_backup(saved, packer.args.dry_run);
    let args = packer.args;
    if saved.action != Action::UpToDate || args.outputs.force {
        return;
    }
    let output = saved.path.display();
    let shrunk = || packer.archive_at(&saved.path).map(|archive| Shrunk::of(archive.origins()));
    if args.coding.best && shrunk() == Some(Shrunk::NotAtAll) {
        record.warnings.push(format!("{output} is not coded by --best; add -f to shrink it"));
    }
    // With --rm, the reason for keeping the source says as much.
    if args.all && !args.rm && !saved.is_exact {
        record.warnings.push(format!(
            "{output} does not hold the present date and permissions; add -f to store them"
        ));
    }
}

/// "packed 3 pages into a.hci", or "a.hci is up to date". `what` is empty or starts with a blank.
pub(super) fn summary(packer: &Packer, action: &Action, output: &Path, what: &str) -> String {
    let output = output.display();
    let verb = if packer.args.dry_run { "would pack" } else { "packed" };
    match action {
        Action::UpToDate => format!("{output} is up to date"),
        Action::Replace => format!("{verb}{what} into {output}, replacing it"),
        _ => format!("{verb}{what} into {output}"),
    }
}
