//! Where the outputs of one input go, and in which format a source is given back.

use super::exporter::Exporter;
use crate::batch::destination::Destination;
use crate::batch::page_names::{number_suffix, safe_path};
use crate::batch::paths::{
    backup_number, exists, folder_of, format_of, has_hci_extension, numbered_backup, with_suffix,
    without_extension,
};
use crate::batch::sources::Source;
use crate::formats::{Format, SourceFormat};
use crate::original::Origin;
use crate::{Error, Result};
use std::path::{Path, PathBuf};

pub(super) enum Naming {
    /// One file, or numbered files beside where it would be.
    Plain(PathBuf),
    /// A folder, in which a bundle's pages have their own names.
    Named(PathBuf),
}

impl Naming {
    pub(super) fn of_bundle(exporter: &Exporter, source: &Source) -> Self {
        let (place, stem) = (exporter.destination.place(source), stem(exporter, source));
        let is_document = matches!(exporter.format, Some(Format::Tiff | Format::Pdf));
        match &exporter.destination {
            Destination::File(_)
                if exporter.restores() || place.extension().is_none() && !exists(&place) =>
            {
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

    /// `a.hci` gives `a.png`. So does `a.png.hci`, unless `a.hci` lies beside it.
    pub(super) fn of_image(exporter: &Exporter, source: &Source, format: Format) -> Self {
        if let Destination::File(path) | Destination::Stream(path) = &exporter.destination {
            return Self::Plain(path.clone());
        }
        let stem = stem(exporter, source);
        let namesake = || with_suffix(&without_extension(&without_extension(&source.path)), ".hci");
        let is_whole_name = format_of(&stem) == Some(format)
            && !(has_hci_extension(&source.path) && exists(&namesake()));
        Self::Plain(if is_whole_name {
            stem
        } else {
            with_suffix(&stem, &format!(".{}", format.extension()))
        })
    }

    /// The place of a lone source that is given back: as it was, or else written in `format`.
    pub(super) fn of_origin(
        exporter: &Exporter,
        source: &Source,
        origin: &Origin,
        format: Option<Format>,
    ) -> Result<Self> {
        // A backup's source had the name that its successor's has.
        let own_name = own_name(origin).map(|name| match backup_number(&source.path) {
            Some(number) if backup_number(&name) != Some(number) => numbered_backup(&name, number),
            _ => name,
        });
        let is_own_format = format.is_none() || format == own_format(origin);
        if let Destination::File(path) = &exporter.destination {
            let claimed = SourceFormat::from_name(path);
            let is_true = claimed.is_none() || is_own_format && claims_own_format(path, origin);
            return match format {
                _ if is_true || format.is_some() && format == format_of(path) => {
                    Ok(Self::Plain(path.clone()))
                }
                Some(format) => Ok(Self::Plain(path.with_extension(format.extension()))),
                None => Err(Error::invalid(format!(
                    "the source was a {} file, which {} is not named as; `hcimg unpack` writes other formats",
                    origin.format.map_or("different", SourceFormat::name),
                    path.display()
                ))),
            };
        }
        let stem = stem(exporter, source);
        let extension =
            format.map(Format::extension).or(origin.format.map(SourceFormat::extension));
        let ending = format!(".{}", extension.unwrap_or("bin"));
        Ok(Self::Plain(match (own_name, format) {
            (None, Some(format)) => return Ok(Self::of_image(exporter, source, format)),
            (None, None) => with_suffix(&stem, &ending),
            (Some(name), _) if is_own_format => stem.with_file_name(name),
            // The `.hci` kept the whole name because the short one was another source's.
            (Some(name), _) if stem.file_name() == Some(name.as_os_str()) => {
                with_suffix(&stem, &ending)
            }
            (Some(name), _) => with_suffix(&stem.with_file_name(without_extension(&name)), &ending),
        }))
    }

    pub(super) fn path(&self) -> &Path {
        let (Self::Plain(path) | Self::Named(path)) = self;
        path
    }

    pub(super) fn folder(&self) -> &Path {
        match self {
            Self::Plain(file) => folder_of(file),
            Self::Named(folder) => folder,
        }
    }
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

/// The last part of a source's name, made safe.
fn own_name(origin: &Origin) -> Option<PathBuf> {
    safe_path(&origin.name).file_name().filter(|_| !origin.name.is_empty()).map(PathBuf::from)
}

/// The source's format, if hcimg writes it.
pub(super) fn own_format(origin: &Origin) -> Option<Format> {
    Format::from_extension(origin.format?.extension().as_ref())
}

/// Whether a path ends as the source's format or its own name would have it.
fn claims_own_format(path: &Path, origin: &Origin) -> bool {
    let claimed = SourceFormat::from_name(path);
    claimed == origin.format || claimed == own_name(origin).and_then(SourceFormat::from_name)
}

/// The format in which `restore` gives back pages that have no recipe.
pub(super) fn restored_format(
    exporter: &Exporter,
    source: &Source,
    origin: &Origin,
    page_name: &[u8],
) -> Format {
    let by_output = match &exporter.destination {
        Destination::File(path) if page_name.is_empty() && !claims_own_format(path, origin) => {
            format_of(path)
        }
        _ => None,
    };
    // Where the format was not recorded, a name may tell it.
    let by_name = || match page_name {
        [] => format_of(&without_extension(&source.path)),
        name => format_of(&safe_path(name)),
    };
    let own = if origin.format.is_some() { own_format(origin) } else { by_name() };
    by_output.or(own).unwrap_or(Format::Png)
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
    let mut stem = without_extension(file);
    // Page 1 of `a.hci` must not take the name that `a-0001.hci` unpacks to.
    let beside_source = folder_of(&source.path).join(stem.file_name().unwrap_or_default());
    let is_claimed =
        |suffix: &String| exists(&with_suffix(&beside_source, &format!("{suffix}.hci")));
    if !exporter.run.sources.is_one_file() && suffixes.iter().any(is_claimed) {
        stem = with_suffix(&stem, ".hci");
    }
    let name = |suffix: &String| {
        let mut name = with_suffix(&stem, suffix);
        name.add_extension(file.extension().unwrap_or(format.extension().as_ref()));
        name
    };
    suffixes.iter().map(name).collect()
}
