//! Writing images and originals: all that `unpack`, `convert` and `restore` share.

mod exporter;
mod files;
mod incoming;
mod merge;
mod names;
mod originals;
mod pages;
mod region;
mod request;
mod single;

use crate::Result;
use crate::batch::destination::Destination;
use crate::batch::executor::Executor;
use crate::cli::run::Run;
use exporter::Exporter;
pub(super) use request::{Choices, Request, Verb};

pub(super) fn run(request: Request<'_>) -> Result<bool> {
    let Request { verb, inputs, outputs, common, .. } = request;
    common.start_threads()?;
    let sources = inputs.sources(outputs.path())?;
    request.check(&sources)?;
    let merges = request.merges(&sources);
    let destination = Destination::new(outputs.path(), &sources, merges)?;
    let reads = Box::new(move |kind, _| verb.reads(kind));
    let exporter = Exporter {
        format: request.format(&destination)?,
        clashes: verb.clashes(&sources),
        executor: Executor::new(outputs.settings(common), &sources, reads),
        run: Run::new(common, &sources, verb.past()).with_progress(),
        request,
        destination,
    };
    match merges {
        true => merge::export_all(&exporter)?,
        false => exporter.run.in_parallel(|source| single::export(&exporter, source)),
    }
    exporter.run.report.finish()
}
