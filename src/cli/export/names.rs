//! Where the outputs of one input go.

use super::exporter::Exporter;
use crate::batch::destination::Destination;
use crate::batch::input::Input;
use crate::batch::page_names::number_suffix;
use crate::batch::paths::{exists, folder_of, has_hci_extension, with_suffix, without_extension};
use crate::batch::restored_names::{image_name, namesake_image_name, numbered_files};
use crate::batch::sources::Source;
use crate::formats::Format;
use std::path::{Path, PathBuf};

pub(super) enum Naming {
    /// One file, or numbered files beside where it would be.
    Plain(PathBuf),
    /// A folder, in which a bundle's pages have their own names.
    Named(PathBuf),
    /// A folder, in which each file's name is settled before it is written.
    Settled { folder: PathBuf, is_bundle: bool },
}

impl Naming {
    pub(super) fn of_bundle(exporter: &Exporter, source: &Source) -> Self {
        let place = exporter.destination.place(source);
        let stem = stem(exporter, source);
        let is_document = matches!(exporter.format, Some(Format::Tiff | Format::Pdf));
        match &exporter.destination {
            Destination::File(_) if place.extension().is_none() && !exists(&place) => {
                Self::Named(place)
            }
            Destination::Folder(folder) if exporter.run.sources.is_one_file() => {
                Self::Named(folder.clone())
            }
            Destination::File(_) | Destination::Stream(_) => Self::Plain(place),
            Destination::Beside if is_document => {
                Self::of_image(exporter, source, exporter.usual_format())
            }
            _ if stem == place => Self::Named(with_suffix(&stem, ".pages")),
            _ => Self::Named(stem),
        }
    }

    /// Like [`Self::of_image`], for a source whose own name is known.
    pub(super) fn of_source(
        exporter: &Exporter,
        source: &Source,
        own: &Path,
        format: Format,
    ) -> Self {
        let usual = Self::of_image(exporter, source, format);
        if matches!(exporter.destination, Destination::File(_) | Destination::Stream(_)) {
            return usual;
        }
        let names_its_sources = |hci: &Path| {
            let archive = Input::open(&source.path.with_file_name(hci))
                .and_then(|it| it.archive(exporter.limits()));
            archive.is_ok_and(|it| it.origins().iter().all(|origin| !origin.name.is_empty()))
        };
        let usual_name = Path::new(usual.path().file_name().unwrap_or_default());
        let lies_beside = |name: &Path| lies_beside(source, name);
        match namesake_image_name(usual_name, own, format, lies_beside, names_its_sources) {
            Some(name) => Self::Plain(usual.path().with_file_name(name)),
            None => usual,
        }
    }

    pub(super) fn of_image(exporter: &Exporter, source: &Source, format: Format) -> Self {
        if let Destination::File(path) | Destination::Stream(path) = &exporter.destination {
            return Self::Plain(path.clone());
        }
        let lies_beside =
            |name: &Path| has_hci_extension(&source.path) && lies_beside(source, name);
        Self::Plain(image_name(&stem(exporter, source), format, lies_beside))
    }

    /// What errors speak of, while a file has no name yet.
    pub(super) fn path(&self) -> &Path {
        let (Self::Plain(path) | Self::Named(path) | Self::Settled { folder: path, .. }) = self;
        path
    }

    pub(super) fn folder(&self) -> &Path {
        match self {
            Self::Plain(file) => folder_of(file),
            _ if self.path() == "" => Path::new("."),
            _ => self.path(),
        }
    }

    /// The folder that a bundle's names lead into, and must not lead out of.
    pub(super) fn root(&self) -> Option<&Path> {
        match self {
            Self::Named(folder) | Self::Settled { folder, is_bundle: true } => Some(folder),
            _ => None,
        }
    }
}

fn lies_beside(source: &Source, name: &Path) -> bool {
    exists(&source.path.with_file_name(name))
}

/// The input's name in the place where its outputs go, less its extension unless that clashes.
fn stem(exporter: &Exporter, source: &Source) -> PathBuf {
    let place = exporter.destination.place(source);
    let is_short = match &exporter.clashes {
        Some(clashes) => !clashes.includes(source),
        None => has_hci_extension(&place),
    };
    if is_short { without_extension(&place) } else { place }
}

/// The names of the files that hold these pages of an input of `total` pages, one each.
pub(super) fn numbered(
    exporter: &Exporter,
    source: &Source,
    (file, format): (&Path, Format),
    numbers: &[u32],
    total: u32,
) -> Vec<PathBuf> {
    let is_chosen_name = matches!(exporter.destination, Destination::File(_));
    let is_one_asked_for =
        exporter.request.choices.pages.as_ref().is_some_and(|pages| pages.is_single());
    if format.holds_many_pages()
        || total <= 1 && numbers == [1]
        || is_chosen_name && is_one_asked_for
    {
        return vec![file.to_owned()];
    }
    let suffixes: Vec<String> =
        numbers.iter().map(|&number| number_suffix(number, total)).collect();
    let has_company = !exporter.run.sources.is_one_file();
    numbered_files(file, format, &suffixes, |name| has_company && lies_beside(source, name))
}
