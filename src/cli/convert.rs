//! `hcimg convert`.

use super::common::{Common, Inputs, Outputs, Thresholding};
use super::export::{self, Choices, Request, Verb};
use crate::Result;

const EXAMPLES: &str = "\
Examples:
  hcimg convert fax.tif -o fax.pdf               the same pages, as a PDF
  hcimg convert pages/ -o book.pdf --jbig2       many images in one small PDF
  hcimg convert scans/ -o tiffs/ --format tiff   mirror a whole folder";

/// Convert images from one format to another, without making an .hci
///
/// Reads every format that pack reads, and writes every format that unpack writes. Outputs are
/// named and replaced as they are by unpack.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    outputs: Outputs,
    #[command(flatten)]
    choices: Choices,
    #[command(flatten)]
    thresholding: Thresholding,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    common: Common,
}

pub(super) fn run(args: &Args) -> Result<bool> {
    let Args { inputs, outputs, choices, thresholding, common } = args;
    let verb = Verb::Convert(thresholding.threshold);
    export::run(Request { verb, inputs, outputs, choices, common })
}
