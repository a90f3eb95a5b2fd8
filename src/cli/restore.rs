//! `hcimg restore`.

use super::common::{Common, Inputs, Outputs};
use super::export::{self, Choices, Request, Verb};
use crate::Result;
use crate::batch::patterns::Glob;

const EXAMPLES: &str = "\
Examples:
  hcimg restore scan.hci                          write scan.tif, or whatever was packed
  hcimg restore archive/ -o scans/                mirror a whole folder
  hcimg restore letters.hci                       write a bundle's files into letters/
  hcimg restore letters.hci --only '1990/*.tif'   only some of them
  hcimg restore --salvage hurt.hci                also what is left of damaged sources";

/// Give back the files that were packed, with their names, formats, dates and permissions
///
/// PDFs and most TIFF, PBM and BMP files come back byte for byte, as does anything packed with
/// --all or --exact. Other sources come back with the same pixels and metadata. They keep their
/// format if hcimg can write it, and otherwise become PNG. From a damaged .hci, only the intact
/// sources are written.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    outputs: Outputs,
    /// Restore only this path (as list shows it), or what matches a pattern such as '*.tif'; may be
    /// repeated
    #[arg(long, value_name = "GLOB", value_parser = Glob::or_path)]
    only: Vec<Glob>,
    /// Also write what is left of each damaged source, under a name such as a.damaged.pdf
    #[arg(long)]
    salvage: bool,
    /// Rebuild and check everything, show what would be written, and write nothing
    #[arg(short = 'n', long)]
    dry_run: bool,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    common: Common,
}

pub(super) fn run(args: &Args) -> Result<bool> {
    let Args { inputs, outputs, only, salvage, dry_run, common } = args;
    export::run(Request {
        verb: Verb::Restore { only, salvages: *salvage, is_dry_run: *dry_run },
        inputs,
        outputs,
        choices: &Choices::default(),
        common,
    })
}
