//! `hcimg pack`.

mod append;
mod args;
mod bundle;
mod file;
mod gather;
mod intake;
mod label;
mod member;
mod naming;
mod new_file;
mod outcome;
mod packed;
mod packer;
mod repacking;
mod scan;
mod unchanged;

use super::run::Run;
use crate::Result;
use crate::batch::destination::Destination;
use crate::batch::executor::Executor;
pub(super) use args::Args;
use intake::Intake;
use packer::Packer;

pub(super) fn run(args: &Args) -> Result<bool> {
    args.common.start_threads()?;
    let options = args.coding.options(args.common.limits())?;
    let sources = args.inputs.sources(args.outputs.path())?.excluding(&args.exclude);
    let destination = Destination::new(args.outputs.path(), &sources, args.bundle)?;
    args.check(&sources, &destination)?;
    let mut run = Run::new(&args.common, &sources, "packed").with_progress();
    run.report.is_dry_run = args.dry_run;
    run.warns_of_special_files = args.all;
    let policy = args.policy(&sources, &destination);
    // A backup counts as an input even where it is skipped, so that nothing takes its name.
    let reads = Box::new(move |kind, is_named| {
        !matches!(policy.intake(kind, is_named, false), Intake::Skip(_))
    });
    let executor = Executor::new(args.settings(), &sources, reads);
    let packer = Packer { args, policy, options, destination, executor, run };
    if args.bundle {
        bundle::pack(&packer)?
    } else {
        file::pack_each(&packer)
    }
    packer.run.report.finish()
}
