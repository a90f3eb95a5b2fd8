//! `hcimg unpack`.

use super::common::{Common, Inputs, Outputs};
use super::export::{self, Choices, Request, Verb};
use super::values;
use crate::{Region, Result};

const EXAMPLES: &str = "\
Examples:
  hcimg unpack scan.hci                           write scan.png beside it
  hcimg unpack book.hci -o book.pdf               all the pages in one PDF
  hcimg unpack *.hci -o all.pdf --jbig2           several files in one smaller PDF
  hcimg unpack book.hci --pages 3-5 -o p.png      p-0003.png to p-0005.png
  hcimg unpack archive/ -o scans/ --format tiff   mirror a whole folder
  hcimg unpack map.hci --region 900,0,500,500     decode only that part
  hcimg unpack --salvage hurt.hci -o rescued/     write what is intact";

/// Write .hci files out as images
///
/// Several pages go into one TIFF, PDF or PBM, or into numbered PNG or BMP files. A bundle unpacked
/// to a folder gives each page its original name. A packed PDF comes back as it was, unless you ask
/// for another format. Nothing is written from a damaged file, except with --salvage.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, visible_alias = "decompress")]
pub(super) struct Args {
    #[command(flatten)]
    outputs: Outputs,
    #[command(flatten)]
    choices: Choices,
    /// Only this part of each page, in pixels from the top left of the upright page
    #[arg(long, value_name = "X,Y,W,H", value_parser = values::region)]
    region: Option<Region>,
    /// Write all that is intact in a damaged file, with lost tiles hatched
    #[arg(long, conflicts_with = "region")]
    salvage: bool,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    common: Common,
}

pub(super) fn run(args: &Args) -> Result<bool> {
    let Args { inputs, outputs, choices, region, salvage, common } = args;
    let verb = Verb::Unpack { region: *region, salvages: *salvage };
    export::run(Request { verb, inputs, outputs, choices, common })
}
