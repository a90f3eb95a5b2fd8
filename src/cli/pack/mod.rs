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
mod reading;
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
    let reads =
        Box::new(move |kind, is_named| !matches!(policy.intake(kind, is_named), Intake::Skip(_)));
    let executor = Executor::new(args.settings(), &sources, reads);
    let linked = if args.all && args.rm { sources.linked_files() } else { Default::default() };
    let packer = Packer { args, policy, options, destination, executor, run, linked };
    if args.bundle {
        bundle::pack(&packer)?
    } else {
        file::pack_each(&packer)
    }
    // A bare name is often a precaution. A path that matches nothing is more likely a mistake.
    for glob in args.exclude.iter().filter(|glob| glob.is_a_path() && !glob.has_matched()) {
        let pattern = glob.as_typed();
        packer.run.report.warn(&format!(
            "--exclude {pattern} matched nothing; write the path from inside the input folder"
        ));
    }
    packer.run.report.finish()
}
