//! The options of `hcimg pack`, and what follows from them alone.

use crate::Result;
use crate::batch::comparison::{Edits, Packing};
use crate::batch::destination::Destination;
use crate::batch::executor::Settings;
use crate::batch::identity::same_file;
use crate::batch::input::Kind;
use crate::batch::paths::{has_hci_extension, is_spelt_as_folder};
use crate::batch::sources::Sources;
use crate::cli::common::{CodingOptions, Common, Inputs, Outputs, usage};
use crate::cli::report::{Record, Status};
use crate::cli::values;
use crate::formats::SourceFormat;

const EXAMPLES: &str = "\
Examples:
  hcimg pack scan.png                        write scan.hci beside it
  hcimg pack scans/ --pdf --dry-run          what would happen, and what it would save
  hcimg pack scans/ -o archive/              mirror a folder; run again to resume
  hcimg pack scans/ -o archive/ --rm         remove each source once it is safe
  hcimg pack --bundle letters/               one file, letters.hci
  hcimg pack --threshold sauvola photo.jpg   turn grey into black and white
  hcimg pack --best -f archive/              shrink .hci files in place";

/// Compress images and scanned PDFs into .hci files
///
/// Reads PNG, TIFF, PDF, BMP, GIF, PBM and more, recognised by content. A page may hold at most two
/// colours, and exactly those come back. PDFs and most TIFFs can be restored byte for byte. An
/// output that already holds the same pages is reported as up to date.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, visible_alias = "compress")]
pub(in crate::cli) struct Args {
    #[command(flatten)]
    pub(super) outputs: Outputs,
    /// Show what would be done and saved, and write nothing
    #[arg(short = 'n', long)]
    pub(super) dry_run: bool,
    /// Also take the PDFs that are found in folders and lists
    #[arg(long)]
    pub(super) pdf: bool,
    /// Make every source restorable byte for byte, at whatever cost in size
    #[arg(long, conflicts_with_all = ["strip", "dpi", "threshold"])]
    pub(super) exact: bool,
    /// Put all the inputs into one file, in natural order, with their names
    #[arg(long)]
    pub(super) bundle: bool,
    /// Set the resolution: N, or XxY across and down; 0 means unknown
    #[arg(long, value_name = "N", value_parser = values::dpi)]
    pub(super) dpi: Option<(u32, u32)>,
    /// Keep the pages only, without descriptive tags, text, XMP and ICC profiles
    #[arg(long)]
    pub(super) strip: bool,
    /// Read each output back and compare it
    #[arg(long)]
    verify: bool,
    /// Remove each source once its output is verified and on the disk, if nothing would be lost
    #[arg(long, overrides_with = "keep")]
    pub(super) rm: bool,
    #[command(flatten)]
    pub(super) inputs: Inputs,
    #[command(flatten)]
    pub(super) coding: CodingOptions,
    #[command(flatten)]
    pub(super) common: Common,
}

impl Args {
    pub(super) fn check(&self, sources: &Sources, destination: &Destination) -> Result<()> {
        self.outputs.expect_no_stray(sources, has_hci_extension)?;
        if matches!(destination, Destination::Stream(_)) && (self.verify || self.rm) {
            return usage("--verify and --rm read the output back, so -o must name a regular file");
        } else if destination.is_standard_output() && self.common.json {
            return usage("--json and the packed data cannot share standard output");
        } else if self.rm && sources.has_standard_input() {
            return usage("--rm cannot remove standard input");
        }
        // An output that is an input is refused later, as any input is.
        if let Destination::File(path) | Destination::Folder(path) = destination
            && let Some(format) = SourceFormat::from_name(path)
            && !path.is_dir()
            && !is_spelt_as_folder(path)
            && !sources.named().iter().any(|input| same_file(input, path))
        {
            let (path, format) = (path.display(), format.name());
            return usage(format!(
                "pack writes .hci files, and {path} is named as a {format} file; `hcimg convert` writes other formats"
            ));
        }
        Ok(())
    }

    pub(super) fn settings(&self) -> Settings {
        let (is_dry_run, verifies, removes) = (self.dry_run, self.verify, self.rm);
        Settings { is_dry_run, verifies, removes, ..self.outputs.settings(&self.common) }
    }

    pub(super) fn edits(&self) -> Edits {
        let thresholds = self.coding.thresholding.threshold.is_some();
        Edits { strips: self.strip, sets_dpi: self.dpi.is_some(), thresholds }
    }

    /// Whether the pages of an `.hci` are changed by being packed again.
    pub(super) fn edits_packed_pages(&self) -> bool {
        self.strip || self.dpi.is_some()
    }

    pub(super) fn packing(&self, may_hold_more: bool) -> Packing {
        Packing {
            edits: self.edits(),
            needs_originals: self.exact,
            is_bundle: self.bundle,
            may_hold_more,
        }
    }

    /// The record of a file that is passed over, if it is.
    pub(super) fn skip(&self, kind: Kind, is_named: bool, sources: &Sources) -> Option<Record> {
        let is_asked_for = sources.is_one_file() || self.bundle && is_named;
        match kind {
            Kind::Hci if !self.coding.best && !is_asked_for => {
                Some(Record::new(Status::Skipped, "already packed"))
            }
            _ if is_named => None,
            Kind::Image(SourceFormat::Pdf) if !self.pdf => {
                Some(Record::left("PDF", "add --pdf to pack PDFs too"))
            }
            Kind::Unread(_) | Kind::Other => Some(Record::not_an_image(kind)),
            Kind::Hci | Kind::Image(_) => None,
        }
    }
}
