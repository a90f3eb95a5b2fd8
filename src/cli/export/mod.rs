//! Writing images and originals: all that `unpack`, `convert` and `restore` share.

mod contents;
mod delivery;
mod exporter;
mod files;
mod incoming;
mod leftovers;
mod merge;
mod names;
mod notes;
mod only;
mod pages;
mod region;
mod request;
mod restore;
mod sheets;
mod stream;
mod unpack;

use crate::Result;
use crate::batch::destination::Destination;
use crate::batch::executor::{Executor, Settings};
use crate::batch::paths::is_empty_folder;
use crate::batch::sources::Source;
use crate::cli::report::{Record, Status};
use crate::cli::run::Run;
use exporter::{Exporter, Opened};
use only::Only;
pub(super) use request::{Choices, Request, Verb};
use std::path::Path;

pub(super) fn run(request: Request<'_>) -> Result<bool> {
    request.common.start_threads()?;
    write(request)
}

/// The threads must have been started.
pub(super) fn write(request: Request<'_>) -> Result<bool> {
    let Request { verb, inputs, outputs, common, .. } = request;
    let sources = inputs.sources(outputs.path())?;
    request.check(&sources)?;
    let merges = request.merges(&sources);
    let destination = Destination::new(outputs.path(), &sources, merges)?;
    let settings = Settings { is_dry_run: verb.is_dry_run(), ..outputs.settings(common) };
    let mut run = Run::new(common, &sources, verb.past()).with_progress();
    run.report.is_dry_run = verb.is_dry_run();
    let exporter = Exporter {
        format: request.format(&destination)?,
        merges,
        only: Only::new(verb.only(), &sources, common.limits()),
        clashes: verb.clashes(&sources),
        executor: Executor::new(settings, &sources, Box::new(move |kind, _| verb.reads(kind))),
        run: if matches!(verb, Verb::Convert(_)) { run } else { run.expecting_hci() },
        request,
        destination,
    };
    let run = &exporter.run;
    if exporter.restores() && !exporter.only.is_in_use() {
        run.mirror_folders(&exporter.destination, |folder| is_empty_folder(&folder.path));
    }
    match merges {
        true => merge::export_all(&exporter)?,
        false => run.in_parallel(|source| export(&exporter, source)),
    }
    for pattern in exporter.only.unmatched() {
        let cause = "no source matches this; `hcimg list` shows their paths";
        run.report.add(Path::new(pattern), Record::new(Status::Failed, cause));
    }
    exporter.run.finish()
}

fn export(exporter: &Exporter, source: &Source) -> Result<Record> {
    let mut input = match exporter.open(source)? {
        Opened::Input(input) => input,
        Opened::Skipped(record) => return Ok(record),
    };
    let _share = exporter.run.admit(&mut input, exporter.task())?;
    match exporter.restores() {
        true => restore::export(exporter, source, input),
        false => unpack::export(exporter, source, input),
    }
}
