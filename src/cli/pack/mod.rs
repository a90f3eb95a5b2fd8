//! `hcimg pack`.

mod bundle;
mod existing;
mod file;
mod scan;
mod write;

use super::common::{Coding, Common, Inputs};
use super::report::Report;
use super::values;
use crate::batch::output::Destination;
use crate::batch::paths::is_dash;
use crate::batch::sources::Sources;
use crate::{Error, Options, Result};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  hcimg pack scan.png                        write scan.hci beside it
  hcimg pack scans/ -o archive/              mirror a folder; run again to resume
  hcimg pack scans/ -o archive/ --rm         remove each source once it is safe
  hcimg pack --bundle letters/               one file, letters.hci
  hcimg pack --threshold sauvola photo.jpg   turn grey into black and white
  hcimg pack --best -f archive/              shrink .hci files in place";

/// Compress images into .hci files
///
/// Reads PNG, TIFF, BMP, GIF, PBM and more, recognised by content. A page may hold at most two
/// colours, and exactly those come back. An output that already holds the same pages is reported
/// as up to date.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    inputs: Inputs,
    /// A file for one input or a bundle, else a folder that mirrors the inputs; - is standard output
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Replace outputs that exist
    #[arg(short, long)]
    force: bool,
    /// Put all the inputs into one file, in natural order, with their names
    #[arg(long)]
    bundle: bool,
    /// Set the resolution: N, or XxY across and down; 0 means unknown
    #[arg(long, value_name = "N", value_parser = values::dpi)]
    dpi: Option<(u32, u32)>,
    /// Drop descriptive tags, text, XMP and ICC profiles
    #[arg(long)]
    strip: bool,
    /// Read each output back and compare it
    #[arg(long)]
    verify: bool,
    /// Remove each source once its output is verified and on the disk, if nothing would be lost
    #[arg(long)]
    rm: bool,
    #[command(flatten)]
    coding: Coding,
    #[command(flatten)]
    common: Common,
}

/// What every file of a run shares.
struct Packer<'a> {
    args: &'a Args,
    options: Options,
    sources: &'a Sources,
    destination: Destination,
    report: Report<'a>,
}

pub(super) fn run(args: &Args) -> Result<bool> {
    args.common.start_threads()?;
    let options = args.coding.options(args.common.limits())?;
    let sources = args.inputs.sources(args.output.as_deref())?;
    let destination = Destination::new(args.output.as_deref(), &sources, args.bundle)?;
    let usage = |text: &str| Err(Error::Usage(text.into()));
    if matches!(destination, Destination::Stream(_)) && (args.verify || args.rm) {
        return usage("--verify and --rm read the output back, so -o must name a regular file");
    } else if destination.is_standard_output() && args.common.json {
        return usage("--json and the packed data cannot share standard output");
    } else if args.rm && sources.named().iter().any(|input| is_dash(input)) {
        return usage("--rm cannot remove standard input");
    }
    let report = Report::new(&args.common, &sources, "packed").with_progress();
    let packer = Packer { args, options, sources: &sources, destination, report };
    if args.bundle {
        packer.pack_bundle()?
    } else {
        packer.pack_files()
    }
    packer.report.finish()
}
