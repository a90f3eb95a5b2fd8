//! `hcimg restore`.

use super::common::{Common, Inputs, Outputs};
use super::export::{self, Choices, Request, Verb};
use crate::Result;

const EXAMPLES: &str = "\
Examples:
  hcimg restore scan.hci             write scan.tif, or whatever was packed
  hcimg restore archive/ -o scans/   mirror a whole folder
  hcimg restore letters.hci          a bundle's sources, in letters/";

/// Give each source back under its own name, format, date and permissions
///
/// PDFs and most TIFF, PBM and BMP files come back byte for byte, as does anything packed with
/// --exact. Other sources come back with the same pixels and metadata: in their own format if hcimg
/// writes it, else as PNG.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    outputs: Outputs,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    common: Common,
}

pub(super) fn run(args: &Args) -> Result<bool> {
    let Args { inputs, outputs, common } = args;
    export::run(Request {
        verb: Verb::Restore,
        inputs,
        outputs,
        choices: &Choices::default(),
        common,
    })
}
