//! The options of `hcimg pack`, and what follows from them alone.

use super::intake::Policy;
use crate::batch::comparison::{Edits, Packing};
use crate::batch::destination::Destination;
use crate::batch::executor::Settings;
use crate::batch::identity::same_file;
use crate::batch::paths::{has_hci_extension, is_spelt_as_folder};
use crate::batch::patterns::Glob;
use crate::batch::rebundle::Demand;
use crate::batch::sources::Sources;
use crate::cli::common::{CodingOptions, Common, Inputs, Outputs, usage};
use crate::cli::values::{self, other_axes};
use crate::container::file_fields::is_of_file;
use crate::formats::SourceFormat;
use crate::original::Keep;
use crate::{Page, Resolution, Result};

const EXAMPLES: &str = "\
Examples:
  hcimg pack scan.png                        write scan.hci beside it
  hcimg pack scans/ --pdf --dry-run          what would happen, and what it would save
  hcimg pack scans/ -o archive/              mirror a folder; run again to resume
  hcimg pack scans/ -o archive/ --all        keep every file, byte for byte
  hcimg pack scans/ -o archive/ --rm         remove each source once it is safe
  hcimg pack --bundle letters/               one file, letters.hci
  hcimg pack --threshold sauvola photo.jpg   turn grey into black and white
  hcimg pack --best -f archive/              shrink .hci files in place";

/// Compress images and scanned PDFs into .hci files
///
/// Reads PNG, TIFF, PDF, BMP, GIF, PBM and more, recognised by content. A page may have any two
/// colours, but no more. PDFs and most TIFFs can be restored byte for byte, and with --all every
/// file can. An output that already holds the same pages is reported as up to date.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, visible_alias = "compress")]
pub(in crate::cli) struct Args {
    #[command(flatten)]
    pub(super) outputs: Outputs,
    /// Show what would be done and how much space it would save; write nothing
    #[arg(short = 'n', long)]
    pub(super) dry_run: bool,
    /// Keep every file byte for byte, image or not, with its date and permissions
    #[arg(short, long, conflicts_with_all = ["strip", "dpi", "threshold"])]
    pub(super) all: bool,
    /// Leave out the files and folders that match, as in '*.tmp' or 'old/*.tif'; may be repeated
    #[arg(long, value_name = "GLOB", value_parser = Glob::anywhere)]
    pub(super) exclude: Vec<Glob>,
    /// Also take the PDFs that are found in folders and lists
    #[arg(long)]
    pdf: bool,
    /// Make every source restorable byte for byte, at whatever cost in size
    #[arg(long, conflicts_with_all = ["strip", "dpi", "threshold"])]
    exact: bool,
    /// Put all the inputs into one .hci, with their names; in a folder, 2.tif goes before 10.tif
    #[arg(long)]
    pub(super) bundle: bool,
    /// Set the resolution in dots per inch, as in 300 or 204x98 (across, down); 0 means unknown.
    /// Only the pages are then kept, not the source's exact bytes
    #[arg(long, value_name = "N", value_parser = values::dpi)]
    dpi: Option<(u32, u32)>,
    /// Keep only the pages: drop tags, text, XMP, ICC profiles and the source's exact bytes
    #[arg(long)]
    pub(super) strip: bool,
    /// Read each output back, and compare it with its source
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
            let path = path.display();
            let format = format.name();
            return usage(format!(
                "pack writes .hci files, and {path} is named as a {format} file; `hcimg convert` writes other formats"
            ));
        }
        Ok(())
    }

    pub(super) fn settings(&self) -> Settings {
        let is_dry_run = self.dry_run;
        let verifies = self.verify;
        let removes = self.rm;
        Settings { is_dry_run, verifies, removes, ..self.outputs.settings(&self.common) }
    }

    pub(super) fn policy(&self, sources: &Sources, destination: &Destination) -> Policy {
        let is_in_place = match destination {
            Destination::Beside => true,
            Destination::Folder(folder) => sources.are_mirrored_onto_themselves(folder),
            Destination::File(_) | Destination::Stream(_) => false,
        };
        Policy {
            takes_all: self.all,
            takes_pdfs: self.all || self.pdf,
            shrinks: self.coding.best,
            bundles: self.bundle,
            is_in_place: is_in_place && !self.bundle,
            has_one_input: sources.is_one_file(),
        }
    }

    pub(super) fn needs_originals(&self) -> bool {
        self.all || self.exact
    }

    pub(super) fn keep(&self) -> Keep {
        if self.all {
            Keep::All
        } else if self.exact {
            Keep::Exact
        } else if self.edits().keeps_pages_only() {
            Keep::Pages
        } else {
            Keep::Auto
        }
    }

    pub(super) fn edits(&self) -> Edits {
        Edits { strips: self.strip, sets_dpi: self.dpi.is_some() }
    }

    /// Applies `--strip` and `--dpi`.
    pub(super) fn edit(&self, page: &mut Page) {
        let attributes = &mut page.attributes;
        if self.strip {
            attributes.metadata.retain(is_of_file);
        }
        if let Some(upright) = self.dpi {
            let (x, y) = other_axes(attributes.orientation, upright);
            attributes.resolution = (x > 0).then(|| Resolution::from_dpi(x, y));
        }
    }

    pub(super) fn only_shrinks(&self) -> bool {
        self.coding.best && !self.edits().keeps_pages_only() && self.coding.group_pages.is_none()
    }

    pub(super) fn packing(&self) -> Packing {
        Packing {
            edits: self.edits(),
            needs_originals: self.needs_originals(),
            is_bundle: self.bundle,
        }
    }

    pub(super) fn demand(&self) -> Demand {
        Demand {
            method: self.coding.named_method(),
            group_pages: self.coding.group_pages,
            is_invisible: self.coding.tunes_huffman_or_tiles(),
        }
    }
}
