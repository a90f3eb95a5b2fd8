//! What a source in a damaged file has lost.

use super::origin::Recipe;
use std::ops::Range;

/// A part of a recipe, by where it lies in the file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Stretch {
    /// The contents of a section.
    Sound(Range<u64>),
    /// Those of one whose checksum fails.
    Hurt(Range<u64>),
    /// Any number of sections, whose starts cannot be found.
    Lost(Range<u64>),
}

#[derive(Clone, Debug, PartialEq, Eq, Default)]
pub(crate) struct Hurt {
    /// Its origin record, and so perhaps its name and its first pages.
    pub lacks_start: bool,
    /// Some are damaged or gone, or it cannot be known that none is.
    pub lacks_pages: bool,
    /// Its recipe is damaged or gone.
    pub lacks_recipe: bool,
    /// It was to come back byte for byte.
    pub was_exact: bool,
    pub recipe: Vec<Stretch>,
    /// The seal after those. Beyond a lost stretch, it may be another source's.
    pub seal: Option<Recipe>,
}

impl Hurt {
    pub(crate) fn has_sound_sections(&self) -> bool {
        self.recipe.iter().all(|stretch| matches!(stretch, Stretch::Sound(_)))
    }

    /// Whether only its origin or its seal is lost.
    pub(crate) fn keeps_contents(&self) -> bool {
        !self.lacks_pages && self.has_sound_sections() && self.was_exact != self.recipe.is_empty()
    }
}
