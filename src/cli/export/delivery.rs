//! How `unpack` and `convert` give each source of an `.hci`, decided from its listing and the
//! options alone.

use crate::cli::stored_images::CONVERT;
use crate::cli::text::{counted, escaped};
use crate::formats::{Format, SourceFormat};
use crate::original::Origin;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Delivery {
    /// Its own bytes.
    Original,
    /// The pages as they are stored and numbered. There may be none.
    StoredPages,
    /// The pages that its restored file shows. A PDF's stored images may not be all of those.
    Sheets,
}

/// What the user has asked for.
#[derive(Clone, Copy, Default)]
pub(super) struct Wish {
    /// `None` unless the user chose one.
    pub format: Option<Format>,
    /// `--pages` or `--region`.
    pub is_partial: bool,
    /// `--jbig2`.
    pub recodes: bool,
    pub converts: bool,
    /// Several inputs go into one document.
    pub merges: bool,
    pub salvages: bool,
    /// Each source has an output to itself.
    pub has_own_files: bool,
}

pub(super) fn deliveries(wish: Wish, origins: &[Origin]) -> Vec<Delivery> {
    let is_pdf = |origin: &Origin| origin.format == Some(SourceFormat::Pdf);
    let is_whole = wish.has_own_files && !wish.is_partial && !wish.recodes;
    let is_original = |origin: &Origin| match wish.format {
        _ if origin.recipe.is_none() || !is_whole => false,
        None => is_pdf(origin) || origin.pages.is_empty() && !wish.converts,
        Some(format) => is_pdf(origin) && format == Format::Pdf,
    };
    // `unpack` counts the stored pages, unless its output would pass for the whole document.
    let is_document = wish.merges || wish.format == Some(Format::Pdf);
    let shows_sheets = (wish.converts || is_document && !wish.is_partial)
        && !wish.salvages
        && !origins.iter().any(is_original);
    let has_other_pages = |origin: &Origin| {
        origin.recipe.is_some_and(|recipe| is_pdf(origin) || recipe.carried_images > 0)
    };
    let delivery = |origin| match origin {
        _ if is_original(origin) => Delivery::Original,
        _ if shows_sheets && has_other_pages(origin) => Delivery::Sheets,
        _ => Delivery::StoredPages,
    };
    origins.iter().map(delivery).collect()
}

/// What a source has that is not in the output, if anything.
pub(super) fn shortfall(
    origin: &Origin,
    delivery: Delivery,
    differs_from_sheets: bool,
) -> Option<String> {
    let lack = lack(origin, delivery)?;
    Some(match delivery {
        Delivery::StoredPages if differs_from_sheets => format!("{lack}, and {CONVERT}"),
        _ => lack,
    })
}

fn lack(origin: &Origin, delivery: Delivery) -> Option<String> {
    const RESTORE: &str = "`hcimg restore` gives it whole";
    let name = shown_name(&origin.name);
    let Some(recipe) = origin.recipe else {
        return origin.pages.is_empty().then(|| format!("nothing is stored of {name}"));
    };
    let carried = recipe.carried_images;
    let lacking = match (delivery, origin.format == Some(SourceFormat::Pdf)) {
        (Delivery::Original, _) | (Delivery::Sheets, false) => return None,
        (Delivery::StoredPages, _) if origin.pages.is_empty() => {
            return Some(format!("{name} is left out, since it has no stored pages; {RESTORE}"));
        }
        (Delivery::StoredPages, true) if carried > 0 => {
            format!("text and drawings, and {}", counted(carried, "other image"))
        }
        (_, true) => "text and drawings".into(),
        (_, false) if carried == 0 => return None,
        (_, false) => counted(carried, "other page"),
    };
    let stored = if delivery == Delivery::Sheets { "" } else { "stored " };
    Some(format!(
        "these are only the {stored}black-and-white images of {name}, without its {lacking}; {RESTORE}"
    ))
}

pub(super) fn shown_name(name: &[u8]) -> String {
    /// A forged name may have megabytes.
    const MOST_BYTES: usize = 1024;
    match &name[..name.len().min(MOST_BYTES)] {
        [] => "the source".into(),
        name => escaped(name),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::original::examples::{carrying, exact, pages_only};

    fn sources() -> [Origin; 5] {
        [
            pages_only("a.png", 1),
            exact("b.tif", 2),
            carrying("c.pdf", 1, 9),
            exact("d.txt", 0),
            carrying("grey.png", 0, 1),
        ]
    }

    #[test]
    fn each_source_is_given_as_the_options_ask() {
        let folder = Wish { has_own_files: true, ..Wish::default() };
        let pdf = Wish { format: Some(Format::Pdf), ..Wish::default() };
        let tiff = Wish { format: Some(Format::Tiff), ..Wish::default() };
        for (case, (wish, expected)) in [
            (folder, "ppOOO"),
            (Wish { salvages: true, ..folder }, "ppOOO"),
            (Wish { is_partial: true, ..folder }, "ppppp"),
            (Wish { has_own_files: true, ..pdf }, "ppOpp"),
            (Wish { has_own_files: true, recodes: true, ..pdf }, "ppSpS"),
            (pdf, "ppSpS"),
            (Wish { is_partial: true, ..pdf }, "ppppp"),
            (tiff, "ppppp"),
            (Wish { merges: true, ..tiff }, "ppSpS"),
            (Wish { converts: true, is_partial: true, ..tiff }, "ppSpS"),
        ]
        .into_iter()
        .enumerate()
        {
            let letter = |delivery| match delivery {
                Delivery::Original => 'O',
                Delivery::StoredPages => 'p',
                Delivery::Sheets => 'S',
            };
            let letters: String = deliveries(wish, &sources()).into_iter().map(letter).collect();
            assert_eq!(letters, expected, "case {case}");
        }
    }

    #[test]
    fn whatever_stored_pages_lack_is_named() {
        let warns = |origin: Origin| lack(&origin, Delivery::StoredPages).is_some();
        assert_eq!(sources().map(warns), [false, false, true, true, true]);
        assert!(warns(pages_only("stripped.pdf", 0)));
    }
}
