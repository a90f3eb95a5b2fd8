//! The sources of an `.hci`: which are given back byte for byte, and what to say of the others.

use super::exporter::Exporter;
use super::names::Naming;
use super::request::Verb;
use crate::batch::input::{Bytes, Input, Kind};
use crate::batch::sources::Source;
use crate::cli::damage::with_advice;
use crate::cli::text::{counted, escaped};
use crate::formats::{Format, SourceFormat};
use crate::original::{Archive, Origin, starts_with_recipe};
use crate::{Limits, Result};

/// An input's origins, in the order of their pages.
#[derive(Default)]
pub(super) struct Origins {
    pub all: Vec<Origin>,
    /// For each, whether its own bytes are written instead of its pages.
    pub is_rebuilt: Vec<bool>,
}

impl Origins {
    /// Lists them, with none chosen to be rebuilt.
    pub(super) fn of(exporter: &Exporter, input: &mut Input) -> Result<Self> {
        if input.kind != Kind::Hci || exporter.request.verb.salvages() {
            return Ok(Self::default());
        }
        if exporter.restores() || starts_with_recipe(input.head()?) {
            input.spool()?;
        }
        let limits = exporter.request.common.limits();
        let list = |bytes: &mut Bytes| {
            Archive::open(bytes, limits).map(|archive| archive.origins().to_vec())
        };
        let all = input.preview(list)?.transpose().map_err(with_advice)?.unwrap_or_default();
        Ok(Self { is_rebuilt: vec![false; all.len()], all })
    }

    /// `restore` rebuilds all that it can; the others only a whole PDF that is wanted as a PDF.
    pub(super) fn choose(&mut self, exporter: &Exporter, source: &Source) {
        let choices = exporter.request.choices;
        let wants_documents = matches!(exporter.format, None | Some(Format::Pdf))
            && choices.pages.is_none()
            && !choices.jbig2
            && !matches!(exporter.request.verb, Verb::Unpack { region: Some(_), .. });
        let has_own_file = |origin: &Origin| {
            self.all.len() == 1
                || is_bundled(origin)
                    && matches!(Naming::of_bundle(exporter, source), Naming::Named(_))
        };
        let is_wanted = |origin: &Origin| {
            exporter.restores()
                || wants_documents
                    && origin.format == Some(SourceFormat::Pdf)
                    && has_own_file(origin)
        };
        self.is_rebuilt =
            self.all.iter().map(|origin| origin.recipe.is_some() && is_wanted(origin)).collect();
    }

    /// Those that are rebuilt, or those that are not, with their places.
    pub(super) fn rebuilt(&self, is_rebuilt: bool) -> impl Iterator<Item = (usize, &Origin)> {
        self.all.iter().enumerate().filter(move |&(index, _)| self.is_rebuilt[index] == is_rebuilt)
    }

    pub(super) fn are_all_rebuilt(&self) -> bool {
        !self.all.is_empty() && self.rebuilt(false).next().is_none()
    }

    pub(super) fn of_page(&self, index: u32) -> Option<&Origin> {
        self.all.get(self.all.partition_point(|origin| origin.pages.end <= index))
    }

    /// What the sources have that is not among the pages being written.
    pub(super) fn warnings(&self) -> impl Iterator<Item = String> {
        self.rebuilt(false).filter_map(|(_, origin)| {
            let carried = origin.recipe.as_ref()?.carried_images;
            let lacking = match (origin.format == Some(SourceFormat::Pdf), carried) {
                (true, 0) => "text and drawings".into(),
                (true, _) => format!("text and drawings, and {}", counted(carried, "other image")),
                (false, 0) => return None,
                (false, _) => counted(carried, "other page"),
            };
            let name = if origin.name.is_empty() { "the source".into() } else { escaped(&origin.name) };
            Some(format!(
                "these are only the stored black-and-white images of {name}, without its {lacking}; `hcimg restore` gives it whole"
            ))
        })
    }
}

pub(super) fn is_bundled(origin: &Origin) -> bool {
    !origin.fields.is_empty()
}

/// Lends an input whose origins have been listed.
pub(super) fn with_archive<T>(
    input: &mut Input,
    limits: Limits,
    work: impl FnOnce(&mut Archive) -> Result<T>,
) -> Result<T> {
    let done = input.preview(|bytes| work(&mut Archive::open(bytes, limits)?))?;
    done.expect("only a file's origins are listed").map_err(with_advice)
}
