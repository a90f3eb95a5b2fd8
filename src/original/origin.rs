//! One source of an `.hci` file.

use crate::container::file_fields::are_bundled;
use crate::container::hurt::Hurt;
use crate::container::listing::{Coding, Listed, SharedListing, Unlabelled};
use crate::container::origin::{Label, Recipe};
use crate::formats::SourceFormat;
use crate::{Field, Reader};
use std::ops::Range;

/// A source, as a file remembers it; or a run of pages whose source it does not know.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    /// Its file name or, in a bundle, its relative path. It may be empty or hold any bytes: never
    /// use it as a path unchecked.
    pub name: Vec<u8>,
    /// `None` if it is not known, or is no image format.
    pub format: Option<SourceFormat>,
    /// The file's date and permissions, in a bundle or under `hcimg pack --all`.
    pub fields: Vec<Field>,
    /// The indices of its pages in the file. A PDF, or a file that is no image, may have none.
    pub pages: Range<u32>,
    /// `Some` if it can be restored byte for byte.
    pub recipe: Option<Recipe>,
    /// `None` if it has no pages.
    pub(crate) coding: Option<Coding>,
    /// `Some` if it is known to be damaged.
    pub(crate) hurt: Option<Box<Hurt>>,
    /// The format as it was recorded, if there is an origin record.
    recorded_format: Option<Vec<u8>>,
    /// Where its records and tiles lie in the file.
    pub(super) bytes: Range<u64>,
    pub(super) sections_at: Option<u64>,
}

/// How much of a source can be had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum State {
    /// Its very bytes.
    Exact,
    /// Its pages, which are all that was kept.
    PagesOnly,
    /// Less than was kept. Only `Archive::open_damaged` lists such a source.
    Damaged,
}

impl From<Listed> for Origin {
    fn from(listed: Listed) -> Self {
        let Listed { label, has_origin, pages, recipe, bytes, sections_at, coding, hurt } = listed;
        let Label { name, format: extension, fields } = label;
        let format =
            SourceFormat::from_name(format!("any.{}", String::from_utf8_lossy(&extension)));
        let recorded_format = has_origin.then_some(extension);
        Self {
            name,
            format,
            fields,
            pages,
            recipe,
            coding,
            hurt,
            recorded_format,
            bytes,
            sections_at,
        }
    }
}

impl Origin {
    /// How much of it can be had, as far as the listing of its file could tell.
    pub fn state(&self) -> State {
        match (&self.hurt, self.recipe) {
            (Some(_), _) => State::Damaged,
            (None, Some(_)) => State::Exact,
            (None, None) => State::PagesOnly,
        }
    }

    /// What its origin record says, if it has one.
    pub(crate) fn label(&self) -> Option<Label> {
        let format = self.recorded_format.clone()?;
        Some(Label { name: self.name.clone(), format, fields: self.fields.clone() })
    }

    /// Whether it was to come back byte for byte. Damage may have taken its [`Recipe`].
    pub(crate) fn was_exact(&self) -> bool {
        self.recipe.is_some() || self.hurt.as_ref().is_some_and(|hurt| hurt.was_exact)
    }

    /// Whether it was packed into a bundle, so that its name is a relative path.
    pub(crate) fn is_bundled(&self) -> bool {
        match self.recorded_format {
            Some(_) => are_bundled(&self.fields),
            None => !self.name.is_empty(),
        }
    }
}

/// Learns the sources of a file that can be read only once, while its pages are read.
pub(crate) struct OriginWatch(SharedListing);

impl OriginWatch {
    pub(crate) fn new<R>(reader: &mut Reader<R>) -> Self {
        let listing = SharedListing::new(Unlabelled::Together);
        listing.watch(reader);
        Self(listing)
    }

    /// The sources that the reader has passed.
    pub(crate) fn origins(self) -> Vec<Origin> {
        self.0.take().into_iter().map(Origin::from).collect()
    }
}

/// Origins for the tests of what is decided from them.
#[cfg(test)]
pub(crate) mod examples {
    use super::*;

    /// Its name tells its format.
    pub(crate) fn pages_only(name: &str, pages: u32) -> Origin {
        let format = SourceFormat::from_name(name).map_or("", SourceFormat::extension).into();
        let label = Label { name: name.into(), format, fields: Vec::new() };
        Listed { label, has_origin: true, pages: 0..pages, ..Listed::default() }.into()
    }

    pub(crate) fn exact(name: &str, pages: u32) -> Origin {
        carrying(name, pages, 0)
    }

    pub(crate) fn carrying(name: &str, pages: u32, carried_images: u32) -> Origin {
        let recipe = Recipe {
            length: 1,
            sha256: [0; 32],
            carried_images,
            holds_more: true,
            packed_bytes: 1,
        };
        Origin { recipe: Some(recipe), ..pages_only(name, pages) }
    }
}
