//! `hcimg pack`.

mod args;
mod bundle;
mod file;
mod member;
mod new_file;
mod outcome;
mod packer;
mod scan;

use super::run::Run;
use crate::Result;
use crate::batch::destination::Destination;
use crate::batch::executor::Executor;
pub(super) use args::Args;
use packer::Packer;

pub(super) fn run(args: &Args) -> Result<bool> {
    args.common.start_threads()?;
    let options = args.coding.options(args.common.limits())?;
    let sources = args.inputs.sources(args.outputs.path())?;
    let destination = Destination::new(args.outputs.path(), &sources, args.bundle)?;
    args.check(&sources, &destination)?;
    let mut run = Run::new(&args.common, &sources, "packed").with_progress();
    run.report.is_dry_run = args.dry_run;
    let reads = Box::new(|kind, is_named| args.skip(kind, is_named, &sources).is_none());
    let executor = Executor::new(args.settings(), &sources, reads);
    let packer = Packer { args, options, destination, executor, run };
    if args.bundle {
        bundle::pack(&packer)?
    } else {
        file::pack_each(&packer)
    }
    packer.run.report.finish()
}
