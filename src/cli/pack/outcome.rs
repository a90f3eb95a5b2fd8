//! Saying what became of a source, and asking for its removal.

use super::packer::Packer;
use super::scan::Scan;
use crate::batch::executor::{Receipt, Spent};
use crate::batch::plan::{Action, Shortfall};
use crate::cli::report::{Record, Status, THRESHOLDED};
use crate::cli::text::set_bytes;

/// Makes a source's record, and has it removed if that was asked for and is safe.
pub(super) fn conclude(packer: &Packer, scan: &Scan, receipt: &Receipt, message: String) -> Record {
    let args = packer.args;
    let status = if receipt.action == Action::UpToDate { Status::UpToDate } else { Status::Done };
    let mut record = Record::new(status, message);
    set_bytes(&mut record.json, "output", receipt.path.as_os_str().as_encoded_bytes());
    record.json["action"] = receipt.action.name().into();
    record.json["pages"] = scan.pages.into();
    record.json["input_bytes"] = scan.size().into();
    record.json["bytes"] = receipt.bytes.into();
    record.json["exact"] = (scan.is_exact && receipt.has_originals).into();
    record.json["thresholded"] = scan.is_thresholded.into();
    record.json["unstored"] = scan.unstored.clone().into();
    record.json["removed"] = false.into();
    if args.dry_run {
        (record.json["dry_run"], record.json["would_remove"]) = (true.into(), false.into());
    }
    record.warnings.clone_from(&scan.warnings);
    record.warnings.extend(scan.is_thresholded.then(|| THRESHOLDED.into()));
    let unstored = if args.strip { Vec::new() } else { scan.unstored.clone() };
    if args.rm {
        remove(packer, scan, unstored, receipt, &mut record);
    } else if !unstored.is_empty() && (args.common.verbose || scan.has_doubts) {
        record.warnings.push(format!("not stored: {}", unstored.join(", ")));
    }
    record
}

fn remove(
    packer: &Packer,
    scan: &Scan,
    unstored: Vec<String>,
    receipt: &Receipt,
    record: &mut Record,
) {
    let args = packer.args;
    let source = Spent {
        path: &scan.path,
        snapshot: scan.snapshot,
        shortfall: Shortfall {
            is_thresholded: scan.is_thresholded,
            has_doubts: scan.has_doubts,
            unstored,
        },
        is_stripped: args.strip,
        is_bundled: args.bundle,
    };
    match packer.executor.remove(source, receipt) {
        Ok(Some(reason)) => record.warnings.push(format!("kept, since {reason}")),
        Ok(None) if args.dry_run => {
            record.json["would_remove"] = true.into();
            record.message += "; the source would be removed";
        }
        Ok(None) => {
            record.json["removed"] = true.into();
            record.message += "; source removed";
        }
        Err(error) => {
            record.status = Status::Failed;
            record.message = format!("packed, but cannot be removed: {error}");
        }
    }
}

/// Adds the warnings that concern the output rather than one of its sources.
pub(super) fn warn_of_output(packer: &Packer, receipt: &Receipt, record: &mut Record) {
    record.note_backup(receipt, packer.args.dry_run);
    let could_shrink =
        packer.args.coding.best && !packer.args.outputs.force && receipt.action == Action::UpToDate;
    if could_shrink
        && packer
            .coded_by_best(&receipt.path)
            .is_ok_and(|best| !best.is_empty() && !best.contains(&true))
    {
        record.warnings.push(format!(
            "{} is not coded by --best; add -f to shrink it",
            receipt.path.display()
        ));
    }
}

/// "packed 3 pages into a.hci", or "a.hci is up to date". `what` is empty or starts with a blank.
pub(super) fn summary(packer: &Packer, receipt: &Receipt, what: &str) -> String {
    let output = receipt.path.display();
    match (&receipt.action, packer.args.dry_run) {
        (Action::UpToDate, _) => format!("{output} is up to date"),
        (Action::Replace, true) => format!("would pack{what} into {output}, replacing it"),
        (_, true) => format!("would pack{what} into {output}"),
        (_, false) => format!("packed{what} into {output}"),
    }
}
