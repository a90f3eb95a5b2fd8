//! Whether and how an `.hci` is packed again, decided from its listing and the options alone.

use crate::Method;
use crate::formats::SourceFormat;
use crate::original::Origin;

/// How much of a file is coded by `--best`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shrunk {
    Wholly,
    Partly,
    NotAtAll,
    HasNoPages,
}

impl Shrunk {
    pub(super) fn of(origins: &[Origin]) -> Self {
        let is_best = || origins.iter().filter_map(|it| Some(it.coding?.method == Method::Best));
        match (is_best().any(|it| it), is_best().any(|it| !it)) {
            (true, false) => Self::Wholly,
            (true, true) => Self::Partly,
            (false, true) => Self::NotAtAll,
            (false, false) => Self::HasNoPages,
        }
    }
}

/// What is asked of an `.hci` that is its own output.
#[derive(Clone, Copy)]
pub(super) struct Wish {
    /// `--best`, and nothing else that changes a file.
    pub only_shrinks: bool,
    pub is_forced: bool,
    pub is_named: bool,
    /// `--strip` or `--dpi` has come upon a backup, which the user did not single out.
    pub edits_a_backup: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum InPlace {
    Rewrite,
    /// It is up to date, if it is sound.
    Check,
    Spare,
    Refuse,
}

/// `gains_pages` says whether `--best` would store pages where there are none. It is slow, and is
/// called only if the answer depends on it.
pub(super) fn in_place(wish: Wish, shrunk: Shrunk, gains_pages: impl FnOnce() -> bool) -> InPlace {
    let is_finished = wish.only_shrinks
        && (shrunk == Shrunk::Wholly || shrunk == Shrunk::HasNoPages && !gains_pages());
    if wish.edits_a_backup {
        InPlace::Spare
    } else if is_finished {
        InPlace::Check
    } else if wish.is_forced {
        InPlace::Rewrite
    } else if wish.only_shrinks && (!wish.is_named || shrunk == Shrunk::Partly) {
        InPlace::Check
    } else {
        InPlace::Refuse
    }
}

/// How one source goes from an `.hci` into another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Treatment {
    /// Its pages are coded again, beside the recipe that it has.
    Whole,
    /// It is restored and taken apart again, since `--best` may take images that were carried.
    Afresh,
    /// Its stored pages, without the recipe.
    StoredPages,
    /// The pages that the restored file shows, without a recipe.
    Sheets,
}

/// The options that bear on a source's treatment.
#[derive(Clone, Copy)]
pub(super) struct Changes {
    /// `--strip` or `--dpi`.
    pub edits: bool,
    /// `--best`.
    pub shrinks: bool,
}

pub(super) fn treatment(origin: &Origin, Changes { edits, shrinks }: Changes) -> Treatment {
    let pdf = origin.recipe.filter(|_| origin.format == Some(SourceFormat::Pdf));
    match pdf {
        Some(_) if edits => Treatment::Sheets,
        Some(recipe) if shrinks && recipe.carried_images > 0 => Treatment::Afresh,
        _ if edits => without_recipe(origin),
        _ => Treatment::Whole,
    }
}

/// A source with no pages keeps its recipe, since nothing else would be left of it.
pub(super) fn without_recipe(origin: &Origin) -> Treatment {
    if origin.pages.is_empty() { Treatment::Whole } else { Treatment::StoredPages }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::original::examples::{carrying, exact, pages_only};

    #[test]
    fn a_file_is_rewritten_only_by_force_and_only_while_there_is_gain() {
        use {InPlace::*, Shrunk::*};
        // Without -f and then with it, for a file in a folder and then a named one.
        for (only_shrinks, shrunk, gains, expected) in [
            (true, Wholly, false, [Check, Check, Check, Check]),
            (true, Partly, false, [Check, Check, Rewrite, Rewrite]),
            (true, NotAtAll, false, [Check, Refuse, Rewrite, Rewrite]),
            (true, HasNoPages, false, [Check, Check, Check, Check]),
            (true, HasNoPages, true, [Check, Refuse, Rewrite, Rewrite]),
            (false, Wholly, false, [Refuse, Refuse, Rewrite, Rewrite]),
        ] {
            let decide = |(is_forced, is_named)| {
                in_place(
                    Wish { only_shrinks, is_forced, is_named, edits_a_backup: false },
                    shrunk,
                    || gains,
                )
            };
            let cases = [(false, false), (false, true), (true, false), (true, true)];
            assert_eq!(cases.map(decide), expected, "{shrunk:?}");
        }
        let wish =
            Wish { only_shrinks: false, is_forced: true, is_named: true, edits_a_backup: true };
        assert_eq!(in_place(wish, Wholly, || false), Spare);
    }

    #[test]
    fn only_an_edit_drops_a_recipe_and_only_if_pages_remain() {
        use Treatment::*;
        // With no option, with --best, and with --strip.
        for (origin, expected) in [
            (pages_only("a.png", 1), [Whole, Whole, StoredPages]),
            (carrying("a.tif", 1, 1), [Whole, Whole, StoredPages]),
            (exact("a.pdf", 2), [Whole, Whole, Sheets]),
            (carrying("a.pdf", 0, 3), [Whole, Afresh, Sheets]),
            (exact("a.txt", 0), [Whole, Whole, Whole]),
        ] {
            let options = [(false, false), (false, true), (true, true)];
            assert_eq!(
                options.map(|(edits, shrinks)| treatment(&origin, Changes { edits, shrinks })),
                expected
            );
        }
    }
}
