//! What the user asked to have written, and whether it makes sense.

use crate::batch::clashes::{Clashes, Competitors};
use crate::batch::destination::Destination;
use crate::batch::input::Kind;
use crate::batch::paths::{format_of, has_hci_extension, is_spelt_as_folder};
use crate::batch::patterns::Glob;
use crate::batch::sources::Sources;
use crate::cli::common::{Common, Inputs, Outputs, usage};
use crate::cli::values::{self, PageList};
use crate::formats::{Format, Threshold};
use crate::{Region, Result};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

#[derive(Clone, Copy)]
pub(in crate::cli) enum Verb<'a> {
    Unpack { region: Option<Region>, salvages: bool },
    Convert(Option<Threshold>),
    Restore { only: &'a [Glob], salvages: bool, is_dry_run: bool },
}

impl<'a> Verb<'a> {
    pub(super) fn past(self) -> &'static str {
        match self {
            Self::Unpack { .. } => "unpacked",
            Self::Convert(_) => "converted",
            Self::Restore { .. } => "restored",
        }
    }

    /// What is said of a file that succeeded.
    pub(super) fn deed(self) -> &'static str {
        if self.is_dry_run() { "would restore" } else { self.past() }
    }

    pub(super) fn is_dry_run(self) -> bool {
        matches!(self, Self::Restore { is_dry_run: true, .. })
    }

    pub(super) fn only(self) -> &'a [Glob] {
        if let Self::Restore { only, .. } = self { only } else { &[] }
    }

    pub(super) fn salvages(self) -> bool {
        matches!(self, Self::Unpack { salvages: true, .. } | Self::Restore { salvages: true, .. })
    }

    /// Whether it takes a file of this kind that it meets in a folder.
    pub(super) fn reads(self, kind: Kind) -> bool {
        kind == Kind::Hci || matches!((self, kind), (Self::Convert(_), Kind::Image(_)))
    }

    pub(super) fn clashes(self, sources: &Sources) -> Option<Clashes> {
        let competitors = Competitors { hci: true, pdf: true, others: false };
        matches!(self, Self::Convert(_)).then(|| Clashes::new(sources.named(), competitors))
    }
}

/// Which pages to write, and how.
#[derive(clap::Args, Default)]
pub(in crate::cli) struct Choices {
    /// The format to write [default: by the extension of -o, else png]
    #[arg(long, value_parser = format_parser(), ignore_case = true)]
    pub format: Option<Format>,
    /// Take longer, to write the smallest PNG
    #[arg(long)]
    pub smallest: bool,
    /// Write PDF with lossless JBIG2, which is smaller than Group 4
    #[arg(long)]
    pub jbig2: bool,
    /// Only these pages, counted from 1, as in 1,3-5,9-
    #[arg(long, value_name = "LIST", value_parser = PageList::parse)]
    pub pages: Option<PageList>,
    /// A source in an `.hci` that gives no page is left out with a warning.
    #[arg(skip)]
    pub passes_over: bool,
}

fn format_parser() -> impl TypedValueParser<Value = Format> {
    let names = ["png", "tiff", "pbm", "bmp", "pdf"].map(PossibleValue::new);
    let names = names.map(|name| if name.get_name() == "tiff" { name.alias("tif") } else { name });
    PossibleValuesParser::new(names).try_map(|name| values::format(&name))
}

#[derive(Clone, Copy)]
pub(in crate::cli) struct Request<'a> {
    pub verb: Verb<'a>,
    pub inputs: &'a Inputs,
    pub outputs: &'a Outputs,
    pub choices: &'a Choices,
    pub common: &'a Common,
}

impl Request<'_> {
    pub(super) fn check(&self, sources: &Sources) -> Result<()> {
        self.outputs.expect_no_stray(sources, |path| format_of(path).is_some())?;
        match (self.verb, self.outputs.path()) {
            (Verb::Convert(_), None) => {
                usage("name the output with -o, as in `hcimg convert a.tif -o a.pdf`")
            }
            (Verb::Convert(_), Some(path)) if has_hci_extension(path) => {
                usage("`hcimg pack` writes .hci files")
            }
            _ => Ok(()),
        }
    }

    /// Whether several inputs go into one file, as they do when `-o` names a document.
    pub(super) fn merges(&self, sources: &Sources) -> bool {
        let Some(path) = self.outputs.path() else { return false };
        let fits = |format: Format| {
            format.holds_many_pages() && self.choices.format.is_none_or(|given| given == format)
        };
        !matches!(self.verb, Verb::Restore { .. })
            && !sources.is_one_file()
            && format_of(path).is_some_and(fits)
            && !is_spelt_as_folder(path)
            && !path.metadata().is_ok_and(|metadata| !metadata.is_file())
    }

    /// The format that was asked for, if any was.
    pub(super) fn format(&self, destination: &Destination) -> Result<Option<Format>> {
        if destination.is_standard_output() && self.common.json {
            return usage("--json and the image cannot share standard output");
        }
        let format = match (self.choices.format, destination) {
            _ if matches!(self.verb, Verb::Restore { .. }) => None,
            (None, Destination::File(path))
                if path.extension().is_some() && format_of(path).is_none() =>
            {
                return usage(format!(
                    "{} does not end in .png, .tif, .pbm, .bmp or .pdf; give --format, or end a folder with /",
                    path.display()
                ));
            }
            (None, Destination::File(path) | Destination::Stream(path)) => format_of(path),
            (given, _) => given,
        };
        match format {
            None | Some(Format::Pdf) if self.choices.jbig2 => Ok(Some(Format::Pdf)),
            _ if self.choices.jbig2 => usage("--jbig2 is for PDF output"),
            _ => Ok(format),
        }
    }
}
