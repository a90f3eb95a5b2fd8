//! Where the pages of one `.hci` go.

use super::Unpacker;
use crate::batch::output::Destination;
use crate::batch::page_names::number_suffix;
use crate::batch::paths::{
    folder_of, format_of, has_hci_extension, with_suffix, without_extension,
};
use crate::batch::sources::Source;
use crate::batch::staging::exists;
use crate::formats::Format;
use std::path::{Path, PathBuf};

pub(super) enum Layout {
    /// One file, or numbered files beside where it would be.
    Plain(PathBuf),
    /// A folder, in which a bundle's pages have their own names.
    Named(PathBuf),
}

impl Layout {
    pub(super) fn folder(&self) -> &Path {
        match self {
            Self::Plain(file) => folder_of(file),
            Self::Named(folder) => folder,
        }
    }
}

impl Unpacker<'_> {
    pub(super) fn layout(&self, source: &Source, is_bundle: bool) -> Layout {
        let place = self.destination.place(source);
        let stem =
            if has_hci_extension(&place) { without_extension(&place) } else { place.clone() };
        let is_document = matches!(self.format, Format::Tiff | Format::Pdf);
        match &self.destination {
            Destination::File(_) if is_bundle && place.extension().is_none() && !exists(&place) => {
                Layout::Named(place)
            }
            Destination::File(_) | Destination::Stream(_) => Layout::Plain(place),
            Destination::Folder(folder) if is_bundle && self.one_file => {
                Layout::Named(folder.clone())
            }
            Destination::Beside if is_document => Layout::Plain(self.image_name(source, &stem)),
            _ if is_bundle && stem == place => Layout::Named(with_suffix(&stem, ".pages")),
            _ if is_bundle => Layout::Named(stem),
            _ => Layout::Plain(self.image_name(source, &stem)),
        }
    }

    /// `a.hci` gives `a.png`. So does `a.png.hci`, unless `a.hci` lies beside it.
    fn image_name(&self, source: &Source, stem: &Path) -> PathBuf {
        let rival = || with_suffix(&without_extension(&without_extension(&source.path)), ".hci");
        if has_hci_extension(&source.path)
            && format_of(stem) == Some(self.format)
            && !exists(&rival())
        {
            stem.to_owned()
        } else {
            with_suffix(stem, &format!(".{}", self.format.extension()))
        }
    }

    /// The names of the files that hold these pages of a file of `total` pages, one each.
    pub(super) fn numbered(
        &self,
        source: &Source,
        file: &Path,
        numbers: &[u32],
        total: u32,
    ) -> Vec<PathBuf> {
        let chosen_name = matches!(self.destination, Destination::File(_));
        let one_asked_for = self.args.pages.as_ref().is_some_and(|pages| pages.is_single());
        if self.format.holds_many_pages()
            || total <= 1 && numbers == [1]
            || chosen_name && one_asked_for
        {
            return vec![file.to_owned()];
        }
        let suffixes: Vec<String> =
            numbers.iter().map(|&number| number_suffix(number, total)).collect();
        let mut stem = without_extension(file);
        // Page 1 of `a.hci` must not take the name that `a-0001.hci` unpacks to.
        let beside_source = folder_of(&source.path).join(stem.file_name().unwrap_or_default());
        let is_claimed =
            |suffix: &String| exists(&with_suffix(&beside_source, &format!("{suffix}.hci")));
        if !self.one_file && suffixes.iter().any(is_claimed) {
            stem = with_suffix(&stem, ".hci");
        }
        let name = |suffix: &String| {
            let mut name = with_suffix(&stem, suffix);
            name.add_extension(file.extension().unwrap_or(self.format.extension().as_ref()));
            name
        };
        suffixes.iter().map(name).collect()
    }
}
