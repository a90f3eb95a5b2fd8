//! Confirming a repair by the hashes of the sources.

use crate::base::memory::Spool;
use crate::container::fields::Fields;
use crate::container::origin::each_section;
use crate::container::repair::{Draft, MOST_TRIALS, Proof, unconfirmed};
use crate::original::section::Section;
use crate::original::step::Step;
use crate::original::{Archive, Origin};
use crate::{Error, Limits, Result};
use std::collections::BTreeSet;

/// Decodes every page and restores every source. Where a section has several fixes, it chooses
/// the one that gives the source's hash.
pub(crate) fn confirm(draft: &mut Draft, limits: Limits, spool: Option<Spool>) -> Result<()> {
    let origins = Archive::open(&mut *draft, limits)?.origins().to_vec();
    if origins.iter().any(|origin| origin.recipe.is_some()) {
        restore_all(draft, &origins, limits, spool)?;
    } else {
        // This never holds a whole page.
        draft.check_pages(limits)?;
    }
    let fields = draft.hurt_spans().filter_map(|(_, proof)| match proof {
        Proof::Field { page, key } => Some((*page, key.clone().into_bytes())),
        _ => None,
    });
    let mut unproven: BTreeSet<(u32, Vec<u8>)> = fields.collect();
    for origin in &origins {
        let first = unproven.first();
        if first.is_some_and(|(page, _)| origin.pages.contains(page)) {
            each_field_taken(draft, origin, |field| _ = unproven.remove(&field))?;
        }
    }
    if unproven.is_empty() { Ok(()) } else { Err(unconfirmed()) }
}

fn restore_all(
    draft: &mut Draft,
    origins: &[Origin],
    limits: Limits,
    spool: Option<Spool>,
) -> Result<()> {
    let mut unsettled: Vec<usize> = (0..origins.len()).collect();
    for _ in 0..MOST_TRIALS {
        let mut archive = Archive::open(&mut *draft, limits)?.spooling(spool);
        let mut failures = Vec::new();
        for index in std::mem::take(&mut unsettled) {
            match archive.check(index, |_| Ok(())) {
                Ok(()) => {}
                Err(error @ (Error::Io(_) | Error::Limit(_))) => return Err(error),
                // A false fix can also make a step look like one from a newer release.
                Err(error) => failures.push((index, error)),
            }
        }
        drop(archive);
        for (index, error) in failures {
            let bytes = origins[index].bytes.clone();
            if draft.try_other_sections(bytes.clone()) {
                unsettled.push(index);
            } else {
                let is_hurt = draft.hurt_spans().any(|(span, _)| bytes.contains(&span.start));
                return Err(if is_hurt { unconfirmed() } else { error });
            }
        }
        if unsettled.is_empty() {
            return Ok(());
        }
    }
    Err(unconfirmed())
}

/// Shows `visit` the page and key of each field whose value becomes a part of the source.
fn each_field_taken(
    draft: &mut Draft,
    origin: &Origin,
    mut visit: impl FnMut((u32, Vec<u8>)),
) -> Result<()> {
    let Some(position) = origin.sections_at else { return Ok(()) };
    let mut pages = origin.pages.clone();
    let mut page = None;
    each_section(draft, position, |section| {
        let section = Section::unpack(section)?;
        let mut steps = Fields(&section.steps);
        while !steps.0.is_empty() {
            match (Step::read(&mut steps)?, page) {
                (Step::NextPage, _) => page = pages.next(),
                (Step::Field(key), Some(page)) => visit((page, key)),
                _ => {}
            }
        }
        Ok(())
    })
}
