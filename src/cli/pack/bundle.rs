//! Packing all the sources into one `.hci`.

use super::append::bundle_again;
use super::gather::gather;
use super::new_file::NewFile;
use super::outcome::{Bundled, Standing, conclude, no_image, summary, warn_of_output};
use super::packer::Packer;
use crate::batch::date_and_mode::DateAndMode;
use crate::batch::destination::Destination;
use crate::batch::paths::{exists, is_empty_folder, with_suffix, without_extension};
use crate::batch::plan::Action;
use crate::cli::report::{Record, Status};
use crate::cli::text::escaped;
use crate::{Error, Result};
use std::path::{Path, PathBuf};

pub(super) fn pack(packer: &Packer) -> Result<()> {
    let target = bundle_path(packer)?;
    let run = &packer.run;
    if packer.args.all {
        for folder in run.sources.folders().filter(|folder| is_empty_folder(&folder.path)) {
            let mut record = Record::new(Status::Skipped, "an empty folder");
            record.warnings.push("left out: a bundle keeps no empty folders".into());
            run.report.add(&folder.path, record);
        }
    }
    // A name that the user did not choose must not cost another source its own.
    if !matches!(packer.destination, Destination::File(_) | Destination::Stream(_))
        && let Some(archive) = packer.archive_at(&target)
        && let [only] = archive.origins()
        && !only.is_bundled()
        && !only.name.is_empty()
    {
        let name = escaped(&only.name);
        return Err(Error::invalid(format!(
            "{} holds {name}; name the bundle with -o",
            target.display()
        )));
    }
    let outcome = match exists(&target) && !packer.writes_a_stream() {
        true => bundle_again(packer, &target),
        false => bundle_anew(packer, &target),
    };
    match outcome {
        Ok(bundled) => report(packer, &bundled),
        Err(error) => run.report.add(run.sources.only().unwrap_or(&target), Record::failed(error)),
    }
    Ok(())
}

fn report(packer: &Packer, Bundled { saved, sources }: &Bundled) {
    let report = &packer.run.report;
    let is_all_new = sources.iter().all(|(_, standing)| *standing == Standing::Packed);
    if is_all_new && !matches!(saved.action, Action::UpToDate | Action::Append) {
        report.count_bytes(sources.iter().filter_map(|(scan, _)| scan.size()).sum(), saved.bytes);
    }
    for (index, (scan, standing)) in sources.iter().enumerate() {
        let action = match standing {
            Standing::Packed => &saved.action,
            Standing::Held => &Action::UpToDate,
        };
        let message = summary(packer, action, &saved.path, "");
        let mut record = conclude(packer, scan, saved, action, message);
        if index == 0 {
            warn_of_output(packer, saved, &mut record);
        }
        report.add(&scan.path, record);
    }
}

fn bundle_path(packer: &Packer) -> Result<PathBuf> {
    if let Destination::File(path) | Destination::Stream(path) = &packer.destination {
        return Ok(path.clone());
    }
    let needs_name = || Error::Usage("name the bundle with -o FILE".into());
    let input = packer.run.sources.only().ok_or_else(needs_name)?;
    let stem = match input.file_name() {
        Some(name) if input.is_dir() => input.with_file_name(name),
        Some(_) => without_extension(input),
        None => input.canonicalize()?,
    };
    let name = stem.file_name().ok_or_else(needs_name)?;
    Ok(match &packer.destination {
        Destination::Folder(folder) => with_suffix(&folder.join(name), ".hci"),
        _ => with_suffix(&stem, ".hci"),
    })
}

fn bundle_anew(packer: &Packer, target: &Path) -> Result<Bundled> {
    let mut file = NewFile::bundle(packer, target, packer.options.clone());
    let mut sources = Vec::new();
    gather(packer, target, packer.run.files().map(|source| ((), source)), |(), mut member| {
        member.pass_on(packer, &mut |part| file.add(part))?;
        sources.push((member.scan, Standing::Packed));
        Ok(())
    })?;
    if sources.is_empty() {
        return Err(no_image());
    }
    let date_and_mode =
        DateAndMode::shared(sources.iter().filter_map(|(scan, _)| scan.date_and_mode));
    Ok(Bundled { saved: file.publish(date_and_mode, None, |candidate| candidate)?, sources })
}
