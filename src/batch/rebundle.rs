//! What a bundle becomes when sources are bundled over it, decided from digests alone.
//!
//! 1. A source that is gone stays in the bundle, and so does one that the bundle holds in full.
//! 2. A source takes the place of its own earlier copy. Other pages under its name are its earlier
//!    version, and make way too. But where sources are being removed, the name has been used again
//!    for another scan, and both stay.
//! 3. What stays is copied as it is stored, unless the user asks for another coding or its group
//!    of pages has been broken up.

use super::comparison::{Packing, covers, stands_for};
use super::file_digest::SourceDigest;
use crate::Method;
use crate::container::listing::Coding;
use std::collections::HashMap;
use std::slice::from_ref;

/// A source of this run.
#[derive(Clone, Copy)]
pub(crate) enum Offer<'a> {
    /// It has the bytes, date and permissions of the earlier source at this index.
    Unchanged(usize),
    /// What packing it would store. An `.hci` may bring several sources.
    Read(&'a [SourceDigest]),
}

/// One step in writing the new bundle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// Copy the earlier source at this index as it is stored.
    Copy(usize),
    /// Decode the earlier source at this index, and code it again.
    Recode(usize),
    /// Pack the offer at this index.
    Add(usize),
}

/// The coding that the user's options call for.
#[derive(Clone, Copy, Default)]
pub(crate) struct Demand {
    pub method: Option<Method>,
    pub group_pages: Option<u32>,
    /// An option is given whose effect cannot be told from the headers, such as `--fast`.
    pub is_invisible: bool,
}

pub(crate) struct Earlier<'a> {
    pub digests: &'a [SourceDigest],
    /// For each source; `None` if it has no pages.
    pub codings: &'a [Option<Coding>],
}

impl Earlier<'_> {
    pub(crate) fn steps(
        &self,
        offers: &[Offer],
        packing: Packing,
        removes_sources: bool,
        demand: Demand,
    ) -> Vec<Step> {
        let Matches { places, by_offer } = self.matches(offers, packing, removes_sources);
        let is_any_gone = places.contains(&Place::Unclaimed);
        let mut appended: Vec<Step> = (places.iter().enumerate())
            .filter_map(|(old, place)| match *place {
                Place::Unclaimed | Place::Held => Some(Step::Copy(old)),
                Place::TakenBy(offer) => Some(Step::Add(offer)),
                Place::Dropped => None,
            })
            .collect();
        let is_new = |&offer: &usize| by_offer[offer] == Fate::New;
        appended.extend((0..offers.len()).filter(is_new).map(Step::Add));
        let appended = self.with_recoding(appended, offers, demand);
        if is_any_gone {
            return appended;
        }
        // With every source at hand, the bundle takes their order, if that costs nothing more.
        let in_order = by_offer.iter().enumerate().flat_map(|(offer, fate)| match fate {
            Fate::HeldAs(olds) => olds.iter().copied().map(Step::Copy).collect(),
            Fate::Replaces | Fate::New => vec![Step::Add(offer)],
        });
        let in_order = self.with_recoding(in_order.collect(), offers, demand);
        let recodings =
            |steps: &[Step]| steps.iter().filter(|s| matches!(s, Step::Recode(_))).count();
        if recodings(&in_order) <= recodings(&appended) { in_order } else { appended }
    }

    /// Whether these steps would only write the same bundle again.
    pub(crate) fn is_unchanged_by(&self, steps: &[Step]) -> bool {
        steps.iter().copied().eq((0..self.digests.len()).map(Step::Copy))
    }

    /// The method of the last pages, which new ones follow unless the user names another.
    pub(crate) fn method(&self) -> Option<Method> {
        Some(self.codings.iter().flatten().next_back()?.method)
    }

    /// The size of its groups. A bundle of one group does not show what was asked for.
    pub(crate) fn group_pages(&self) -> Option<u32> {
        let sources = || self.codings.iter().flatten().filter(|it| it.method == Method::Best);
        let longest = sources().map(|coding| coding.longest_group).max()?;
        (sources().map(|coding| coding.groups_begun).sum::<u32>() > 1).then_some(longest)
    }

    fn matches(&self, offers: &[Offer], packing: Packing, removes_sources: bool) -> Matches {
        let mut places = vec![Place::Unclaimed; self.digests.len()];
        let mut by_name: HashMap<&[u8], Vec<usize>> = HashMap::new();
        for (old, digest) in self.digests.iter().enumerate() {
            by_name.entry(&digest.name).or_default().push(old);
        }
        let unclaimed_namesakes = |new: &SourceDigest, places: &[Place]| -> Vec<usize> {
            let namesakes = by_name.get(&*new.name).into_iter().flatten().copied();
            namesakes.filter(|&old| places[old] == Place::Unclaimed).collect()
        };

        // What is held in full is settled first, so that no other source takes its place.
        let mut by_offer = vec![Fate::New; offers.len()];
        for (offer, fate) in offers.iter().zip(&mut by_offer) {
            if let Offer::Unchanged(old) = *offer {
                let is_first = std::mem::replace(&mut places[old], Place::Held) != Place::Held;
                *fate = Fate::HeldAs(Vec::from_iter(is_first.then_some(old)));
            }
        }
        for (offer, fate) in offers.iter().zip(&mut by_offer) {
            let Offer::Read(news) = *offer else { continue };
            let mut olds = Vec::new();
            for new in news {
                let holds_it = |&old: &usize| stands_for(&self.digests[old], new, packing);
                let holder = unclaimed_namesakes(new, &places).into_iter().find(holds_it);
                olds.extend(holder.inspect(|&old| places[old] = Place::Held));
            }
            match olds.len() == news.len() {
                true => *fate = Fate::HeldAs(olds),
                false => olds.into_iter().for_each(|old| places[old] = Place::Unclaimed),
            }
        }

        for (index, (offer, fate)) in offers.iter().zip(&mut by_offer).enumerate() {
            let (Offer::Read(news), Fate::New) = (*offer, &fate) else { continue };
            for new in news {
                let namesakes = unclaimed_namesakes(new, &places);
                let is_own_copy = |&&old: &&usize| {
                    covers(from_ref(new), from_ref(&self.digests[old]), packing.edits)
                };
                let earlier_version = namesakes.last().filter(|_| !removes_sources);
                if let Some(&old) = namesakes.iter().find(is_own_copy).or(earlier_version) {
                    let is_first = std::mem::replace(fate, Fate::Replaces) == Fate::New;
                    places[old] = if is_first { Place::TakenBy(index) } else { Place::Dropped };
                }
            }
        }
        Matches { places, by_offer }
    }

    /// Turns each copy that will not do into a recoding.
    fn with_recoding(&self, mut steps: Vec<Step>, offers: &[Offer], demand: Demand) -> Vec<Step> {
        let adds_nothing = !steps.iter().any(|step| matches!(step, Step::Add(_)));
        let is_afresh = demand.is_invisible && adds_nothing;
        let wants_best = demand.method == Some(Method::Best);
        let falls_short = |coding: &Coding| {
            wants_best && coding.method != Method::Best
                || demand.group_pages.is_some_and(|most| coding.longest_group > most)
        };
        // A PDF with no pages may gain some from `--best`.
        let shrinks = wants_best && self.codings.iter().flatten().any(falls_short);
        let with_pages_before = |old: usize| self.codings[..old].iter().rposition(Option::is_some);
        let mut last_with_pages = None;
        for step in &mut steps {
            let has_pages = match *step {
                Step::Copy(old) | Step::Recode(old) => self.codings[old].is_some(),
                Step::Add(offer) => matches!(offers[offer], Offer::Read(news)
                    if news.iter().any(|new| !new.pages.is_empty())),
            };
            if let Step::Copy(old) = *step {
                let is_cut_off = |coding: &Coding| {
                    coding.continues_group
                        && last_with_pages != with_pages_before(old).map(Step::Copy)
                };
                let needs_recoding = match &self.codings[old] {
                    Some(coding) => is_afresh || falls_short(coding) || is_cut_off(coding),
                    None => shrinks,
                };
                if needs_recoding {
                    *step = Step::Recode(old);
                }
            }
            if has_pages {
                last_with_pages = Some(*step);
            }
        }
        steps
    }
}

struct Matches {
    /// For each earlier source.
    places: Vec<Place>,
    by_offer: Vec<Fate>,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// No offer has anything to do with it.
    Unclaimed,
    Held,
    TakenBy(usize),
    /// It makes way for an offer that stands in another's place.
    Dropped,
}

#[derive(Clone, PartialEq)]
enum Fate {
    /// These earlier sources hold all of it.
    HeldAs(Vec<usize>),
    Replaces,
    New,
}

#[cfg(test)]
mod tests {
    use super::Step::*;
    use super::*;
    use crate::batch::file_digest::examples::bundled;

    /// Each word is a source of one page: its name, then a digit for its picture.
    fn digests(words: &str) -> Vec<SourceDigest> {
        let one = |word: &str| bundled(&word[..1], &[word[1..].parse().unwrap()]);
        words.split_whitespace().map(one).collect()
    }

    /// Sources of one page, by their places in their groups.
    fn best(places: &[u32]) -> Vec<Option<Coding>> {
        let coding = |&place: &u32| Coding {
            method: Method::Best,
            continues_group: place > 0,
            groups_begun: (place == 0).into(),
            longest_group: place + 1,
        };
        places.iter().map(coding).map(Some).collect()
    }

    fn quick(count: usize) -> Vec<Option<Coding>> {
        vec![best(&[0])[0].map(|coding| Coding { method: Method::Auto, ..coding }); count]
    }

    fn steps(codings: &[Option<Coding>], new: &str, removes: bool, demand: Demand) -> Vec<Step> {
        let news = digests(new);
        let offers: Vec<_> = news.iter().map(|new| Offer::Read(from_ref(new))).collect();
        let earlier = Earlier { digests: &digests("a1 c2 d3"), codings };
        earlier.steps(&offers, Packing { is_bundle: true, ..Packing::default() }, removes, demand)
    }

    #[test]
    fn sources_stay_make_way_or_go_at_the_end() {
        for (new, removes, expected) in [
            ("", false, vec![Copy(0), Copy(1), Copy(2)]),
            ("c2", true, vec![Copy(0), Copy(1), Copy(2)]),
            ("b4", false, vec![Copy(0), Copy(1), Copy(2), Add(0)]),
            ("c4", false, vec![Copy(0), Add(0), Copy(2)]),
            ("c4", true, vec![Copy(0), Copy(1), Copy(2), Add(0)]),
            ("c4 c2", false, vec![Copy(0), Copy(1), Copy(2), Add(0)]),
            ("a1 b4 c2 d3", false, vec![Copy(0), Add(1), Copy(1), Copy(2)]),
            ("d3 c2 a1", false, vec![Copy(2), Copy(1), Copy(0)]),
        ] {
            assert_eq!(steps(&quick(3), new, removes, Demand::default()), expected, "{new}");
        }
    }

    #[test]
    fn a_group_is_recoded_only_from_where_it_breaks() {
        for (places, new, expected) in [
            ([0, 1, 2], "e4", vec![Copy(0), Copy(1), Copy(2), Add(0)]),
            ([0, 1, 2], "a1 b4 c2 d3", vec![Copy(0), Copy(1), Copy(2), Add(1)]),
            ([0, 1, 2], "c4", vec![Copy(0), Add(0), Recode(2)]),
            ([0, 1, 2], "a4", vec![Add(0), Recode(1), Recode(2)]),
            ([0, 1, 0], "a4", vec![Add(0), Recode(1), Copy(2)]),
        ] {
            assert_eq!(steps(&best(&places), new, false, Demand::default()), expected, "{new}");
        }
    }

    #[test]
    fn options_recode_only_what_they_would_change() {
        let wants_best = Demand { method: Some(Method::Best), ..Demand::default() };
        let pairs = Demand { group_pages: Some(2), ..wants_best };
        let fast = Demand { method: Some(Method::Fast), is_invisible: true, ..Demand::default() };
        for (codings, new, demand, expected) in [
            (quick(3), "", wants_best, vec![Recode(0), Recode(1), Recode(2)]),
            (best(&[0, 1, 2]), "", wants_best, vec![Copy(0), Copy(1), Copy(2)]),
            (best(&[0, 1, 2]), "", pairs, vec![Copy(0), Copy(1), Recode(2)]),
            (quick(3), "", fast, vec![Recode(0), Recode(1), Recode(2)]),
            (quick(3), "e4", fast, vec![Copy(0), Copy(1), Copy(2), Add(0)]),
        ] {
            assert_eq!(steps(&codings, new, false, demand), expected);
        }
    }

    #[test]
    fn the_size_of_groups_shows_once_there_are_two() {
        for (places, size) in [([0, 1, 2], None), ([0, 1, 0], Some(2)), ([0, 0, 0], Some(1))] {
            assert_eq!(Earlier { digests: &[], codings: &best(&places) }.group_pages(), size);
        }
    }
}
