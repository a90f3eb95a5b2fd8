//! Which files a run packs, and how, decided from their kind and the options alone.

use crate::batch::input::Kind;
use crate::cli::report::{Record, Status};
use crate::formats::SourceFormat;

pub(super) const ADD_ALL: &str = "--all keeps every file";

/// What a run does with a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Intake {
    /// It is a source.
    Pack,
    /// It is an `.hci`, whose own sources are packed again.
    Repack,
    Skip(Skip),
}

/// Why a file is passed over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Skip {
    Packed,
    /// `--strip` and `--dpi` would take from a backup the very thing that it was kept for.
    Backup,
    Pdf,
    PdfWithoutGain,
    PdfForBest,
    Unread(SourceFormat),
    NoImage,
}

/// The options, and the shape of the run, as far as they bear on that.
#[derive(Clone, Copy, Default)]
pub(super) struct Policy {
    pub takes_all: bool,
    pub takes_pdfs: bool,
    pub shrinks: bool,
    pub bundles: bool,
    /// Outputs lie beside their sources.
    pub is_in_place: bool,
    pub has_one_input: bool,
}

impl Policy {
    pub(super) fn intake(&self, kind: Kind, is_named: bool) -> Intake {
        match kind {
            Kind::Hci if self.has_one_input || self.bundles && is_named => Intake::Repack,
            Kind::Hci if self.keeps_hci_whole() => Intake::Pack,
            Kind::Hci if !self.shrinks => Intake::Skip(Skip::Packed),
            Kind::Hci => Intake::Repack,
            _ if is_named || self.takes_all => Intake::Pack,
            Kind::Image(SourceFormat::Pdf) if !self.takes_pdfs => Intake::Skip(Skip::Pdf),
            Kind::Image(_) => Intake::Pack,
            Kind::Unread(format) => Intake::Skip(Skip::Unread(format)),
            Kind::Other => Intake::Skip(Skip::NoImage),
        }
    }

    /// Whether an `.hci` in a folder is a file like any other, which `restore` gives back as it is.
    pub(super) fn keeps_hci_whole(&self) -> bool {
        self.takes_all && !self.is_in_place
    }
}

impl Skip {
    pub(super) fn record(self) -> Record {
        match self {
            Self::Packed => Record::new(Status::Skipped, "already packed"),
            Self::Backup => Record::left(
                "backup",
                "--strip and --dpi change a backup only if it is the only input",
            ),
            Self::Pdf => Record::left("PDF", &format!("add --pdf to pack PDFs too; {ADD_ALL}")),
            Self::PdfWithoutGain => {
                Record::left("PDF", &format!("no image to code smaller; {ADD_ALL}"))
            }
            Self::PdfForBest => {
                Record::left("PDF", &format!("only --best would shrink the JBIG2; {ADD_ALL}"))
            }
            Self::Unread(format) => Record::left(
                &format!("{} file", format.name()),
                &format!("hcimg does not read that format; {ADD_ALL}"),
            ),
            Self::NoImage => Record::new(Status::Skipped, "not an image")
                .remarking("other file", &format!("left alone: {ADD_ALL}")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Intake::{Pack, Repack};
    use super::*;

    #[test]
    fn each_kind_of_file_in_each_kind_of_run() {
        let plain = Policy::default();
        let all = Policy { takes_all: true, ..plain };
        let shrink = Policy { shrinks: true, is_in_place: true, ..plain };
        let pdf = Kind::Image(SourceFormat::Pdf);
        let found = false;
        let named = true;
        for (case, (policy, kind, is_named, expected)) in [
            (plain, Kind::Image(SourceFormat::Png), found, Pack),
            (plain, pdf, found, Intake::Skip(Skip::Pdf)),
            (plain, pdf, named, Pack),
            (Policy { takes_pdfs: true, ..plain }, pdf, found, Pack),
            (plain, Kind::Other, found, Intake::Skip(Skip::NoImage)),
            (plain, Kind::Other, named, Pack),
            (all, Kind::Other, found, Pack),
            (all, Kind::Unread(SourceFormat::DjVu), found, Pack),
            (plain, Kind::Hci, named, Intake::Skip(Skip::Packed)),
            (Policy { bundles: true, ..plain }, Kind::Hci, named, Repack),
            (Policy { bundles: true, ..all }, Kind::Hci, found, Pack),
            (all, Kind::Hci, found, Pack),
            (Policy { is_in_place: true, ..all }, Kind::Hci, found, Intake::Skip(Skip::Packed)),
            (Policy { takes_all: true, ..shrink }, Kind::Hci, found, Repack),
            (shrink, Kind::Hci, found, Repack),
            (Policy { has_one_input: true, ..all }, Kind::Hci, named, Repack),
        ]
        .into_iter()
        .enumerate()
        {
            assert_eq!(policy.intake(kind, is_named), expected, "case {case}");
        }
    }
}
