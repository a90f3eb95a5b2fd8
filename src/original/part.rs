//! What a source becomes in a file, a part at a time.

use crate::container::origin::{Label, Recipe};
use crate::{Page, Result, Writer};
use std::io::Write;

/// On its way to a writer, a part may be given a name and more fields. A recipe relies on
/// everything else about its pages.
pub(crate) enum Part {
    Origin {
        label: Label,
        is_exact: bool,
    },
    Page(Page),
    Section(Vec<u8>),
    /// The end of an exact origin.
    Seal(Option<Recipe>),
    /// The end of any other.
    End,
}

impl Part {
    /// What is left of it if only the pages are kept, which may then be changed at will.
    pub fn without_recipe(self) -> Option<Self> {
        match self {
            Self::Origin { label, .. } => Some(Self::Origin { label, is_exact: false }),
            Self::Page(_) => Some(self),
            Self::Section(_) => None,
            Self::Seal(_) | Self::End => Some(Self::End),
        }
    }

    pub fn write_to(self, writer: &mut Writer<impl Write>) -> Result<()> {
        match self {
            Self::Origin { label, is_exact } => writer.write_origin(&label, is_exact),
            Self::Page(page) => writer.write_page(page),
            Self::Section(section) => writer.write_section(&section),
            Self::Seal(recipe) => writer.write_seal(recipe),
            Self::End => {
                writer.end_origin();
                Ok(())
            }
        }
    }
}
