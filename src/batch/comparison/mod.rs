//! Setting what a file holds beside what would replace it. Pure functions of [`FileDigest`].

use super::date_and_mode::DateAndMode;
use super::file_digest::{FileDigest, PageDigest, SourceDigest};
use std::collections::{HashMap, HashSet, VecDeque};

/// How an old file stands to a new one.
#[derive(Clone, Debug)]
pub(crate) struct Comparison {
    /// Why the old will not do instead of the new. It completes "already exists and ...".
    pub difference: Option<String>,
    /// The old holds all that the new does, so the source can go on its word.
    pub is_exact: bool,
    /// The old restores, byte for byte, every source that the new does.
    pub has_originals: bool,
    /// The new holds all that the old does, less what the user has given up.
    pub is_covered: bool,
}

impl Comparison {
    pub(super) const IDENTICAL: Self =
        Self { difference: None, is_exact: true, has_originals: true, is_covered: true };

    pub(super) fn unlike(how: impl Into<String>) -> Self {
        Self {
            difference: Some(how.into()),
            is_exact: false,
            has_originals: false,
            is_covered: false,
        }
    }
}

/// What the user has asked to change, and so has given up.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Edits {
    pub strips: bool,
    pub sets_dpi: bool,
}

impl Edits {
    pub(crate) fn keeps_pages_only(self) -> bool {
        self.strips || self.sets_dpi
    }
}

/// What an old file must match, to be up to date.
#[derive(Clone, Copy)]
pub(crate) enum Standard {
    Bytes,
    /// An image with the same pixels.
    Pictures,
    /// An `.hci` with the same pages and resolution, which shows the effect of the options.
    Packed(Packing),
}

impl Standard {
    /// Whether files that are no images are the user's data in this run.
    pub(super) fn values_text(self) -> bool {
        matches!(self, Self::Bytes | Self::Packed(Packing { needs_originals: true, .. }))
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Packing {
    pub edits: Edits,
    /// `--exact`.
    pub needs_originals: bool,
    /// A bundle may also hold sources that are gone.
    pub is_bundle: bool,
}

pub(crate) fn compare(old: &FileDigest, new: &FileDigest, standard: Standard) -> Comparison {
    let edits = match standard {
        Standard::Packed(packing) => packing.edits,
        Standard::Bytes | Standard::Pictures => Edits::default(),
    };
    let is_covered = !old.has_unread_parts && covers(&new.sources, &old.sources, edits);
    let Standard::Packed(packing) = standard else {
        let difference = match standard {
            Standard::Bytes => Some("has other contents".into()),
            _ => (pictures(&old.sources) != pictures(&new.sources))
                .then(|| "does not hold the same pages".into()),
        };
        return Comparison { difference, is_exact: false, has_originals: false, is_covered };
    };
    let pairs = match counterparts(&old.sources, &new.sources, packing) {
        Ok(pairs) => pairs,
        Err(how) => return Comparison { is_covered, ..Comparison::unlike(how) },
    };
    Comparison {
        difference: pairs
            .iter()
            .find_map(|(old, new)| difference(old, new, packing))
            .map(Into::into),
        is_exact: pairs.iter().all(|(old, new)| holds_all_of(old, new)),
        has_originals: pairs
            .iter()
            .all(|(old, new)| new.original.is_none() || has_same_original(old, new)),
        is_covered,
    }
}

/// Whether packing the new source would store nothing that the old one lacks.
pub(super) fn stands_for(old: &SourceDigest, new: &SourceDigest, packing: Packing) -> bool {
    difference(old, new, packing).is_none() && holds_all_of(old, new)
}

const OTHER_PAGES: &str = "holds other pages";

fn pictures(digests: &[SourceDigest]) -> Vec<u128> {
    digests.iter().flat_map(|digest| &digest.pages).map(|page| page.picture).collect()
}

/// For each new source, the old one that should stand for it.
fn counterparts<'a>(
    old: &'a [SourceDigest],
    new: &'a [SourceDigest],
    packing: Packing,
) -> Result<Vec<(&'a SourceDigest, &'a SourceDigest)>, &'static str> {
    if !packing.is_bundle {
        return match old.len() == new.len() {
            true => Ok(old.iter().zip(new).collect()),
            false => Err(OTHER_PAGES),
        };
    }
    let mut by_name: HashMap<&[u8], Vec<&SourceDigest>> = HashMap::new();
    old.iter().for_each(|digest| by_name.entry(&digest.name).or_default().push(digest));
    let counterpart = |new: &'a SourceDigest| {
        let namesakes = by_name.get(&*new.name).ok_or("lacks some of these pages")?;
        let likeness = |old: &&&SourceDigest| {
            (difference(old, new, packing).is_none(), holds_all_of(old, new))
        };
        Ok((*namesakes.iter().max_by_key(likeness).ok_or(OTHER_PAGES)?, new))
    };
    new.iter().map(counterpart).collect()
}

fn has_same_original(a: &SourceDigest, b: &SourceDigest) -> bool {
    a.original.zip(b.original).is_some_and(|(a, b)| a.sha256 == b.sha256)
}

fn difference(old: &SourceDigest, new: &SourceDigest, packing: Packing) -> Option<&'static str> {
    let Packing { edits, needs_originals, .. } = packing;
    let pairs = || old.pages.iter().zip(&new.pages);
    let has_other_dpi = |(old, new): (&PageDigest, &PageDigest)| match (old.dpi, new.dpi) {
        (old, None) => old.is_some() && edits.sets_dpi,
        _ => !has_same_dpi(old, new),
    };
    let holds_more = |digest: &SourceDigest| digest.original.is_some_and(|it| it.holds_more);
    Some(if has_same_original(old, new) {
        // Which of a PDF's images are stored as pages depends on the method.
        return None;
    } else if old.pages.len() != new.pages.len() || pairs().any(|(a, b)| a.picture != b.picture) {
        OTHER_PAGES
    } else if holds_more(new) || needs_originals && new.original.is_some() {
        "does not restore this file byte for byte"
    } else if pairs().any(has_other_dpi) {
        "has another resolution"
    } else if edits.strips
        && (holds_more(old) || old.pages.iter().any(|page| !page.fields.is_empty()))
    {
        "holds metadata that --strip would drop"
    } else {
        return None;
    })
}

/// Formats round a resolution to their own units.
fn has_same_dpi(a: &PageDigest, b: &PageDigest) -> bool {
    a.dpi.zip(b.dpi).is_some_and(|(a, b)| (a.0 - b.0).abs() < 0.5 && (a.1 - b.1).abs() < 0.5)
}

/// Whether the old source holds everything that the new one would.
fn holds_all_of(old: &SourceDigest, new: &SourceDigest) -> bool {
    let is_same =
        |(a, b): (&PageDigest, &PageDigest)| (a.picture, a.attributes) == (b.picture, b.attributes);
    let has_same_pages =
        old.pages.len() == new.pages.len() && old.pages.iter().zip(&new.pages).all(is_same);
    let names = old.origin_name.as_ref().zip(new.origin_name.as_ref());
    names.is_none_or(|(old, new)| old == new)
        && (new.date_and_mode == DateAndMode::default() || old.date_and_mode == new.date_and_mode)
        && match new.original {
            None => has_same_pages,
            // The pages of the same bytes may differ from one method or release to another.
            Some(_) => has_same_original(old, new),
        }
}

/// Whether the new sources hold every page, name, resolution, field and recipe of the old ones.
/// Dates and permissions follow their sources.
pub(super) fn covers(new: &[SourceDigest], old: &[SourceDigest], edits: Edits) -> bool {
    let originals: HashSet<(&[u8], [u8; 32])> =
        new.iter().filter_map(|digest| Some((&*digest.name, digest.original?.sha256))).collect();
    let mut unclaimed: HashMap<(&[u8], u128), VecDeque<&PageDigest>> = HashMap::new();
    for digest in new {
        for page in &digest.pages {
            unclaimed.entry((&digest.name, page.picture)).or_default().push_back(page);
        }
    }
    let names: HashSet<&[u8]> = new.iter().filter_map(|it| it.origin_name.as_deref()).collect();
    let copies: HashSet<u128> = new.iter().filter_map(|digest| digest.undecoded).collect();
    // A namesake with the same pixels is another file all the same.
    let loses_name = |old: &SourceDigest| {
        old.origin_name.as_deref().is_some_and(|name| !name.is_empty() && !names.contains(name))
    };
    old.iter().all(|digest| match digest.original {
        _ if let Some(stored) = digest.undecoded => copies.contains(&stored),
        _ if loses_name(digest) => false,
        Some(original) if originals.contains(&(&*digest.name, original.sha256)) => true,
        Some(original) if original.holds_more || !edits.keeps_pages_only() => false,
        _ => digest.pages.iter().all(|old| {
            let twin =
                unclaimed.get_mut(&(&*digest.name, old.picture)).and_then(VecDeque::pop_front);
            twin.is_some_and(|new| covers_page(new, old, edits))
        }),
    })
}

fn covers_page(new: &PageDigest, old: &PageDigest, edits: Edits) -> bool {
    let has_resolution = old.resolution.is_none()
        || old.resolution == new.resolution && old.dpi.is_none()
        || has_same_dpi(old, new);
    (edits.sets_dpi || has_resolution)
        && (edits.strips || old.fields.iter().all(|field| new.fields.contains(field)))
}

#[cfg(test)]
mod tests;
