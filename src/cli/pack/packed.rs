//! Reading the sources of an `.hci`, to pack them again.

use super::label::FINGERPRINT;
use super::packer::Packer;
use super::repacking::{Changes, Treatment, treatment, without_recipe};
use super::scan::{Consumer, Scan, look_through};
use crate::batch::input::Input;
use crate::batch::page_names::name_page;
use crate::cli::damage::with_advice;
use crate::cli::text::escaped;
use crate::original::{Archive, Keep, Label, Origin, Part, take_apart};
use crate::{Attributes, Page, Result};
use std::collections::{HashMap, VecDeque};
use std::path::Path;
use twox_hash::XxHash3_64;

/// Passes on every source, as the options would have it.
pub(super) fn read(
    packer: &Packer,
    input: Input,
    scan: &mut Scan,
    consume: Consumer,
) -> Result<()> {
    let mut archive = input.archive(packer.limits()).map_err(with_advice)?;
    let edits = packer.args.edits().keeps_pages_only();
    scan.is_exact = !archive.origins().is_empty();
    for index in 0..archive.origins().len() {
        let origin = archive.origins()[index].clone();
        let wanted = treatment(&origin, Changes { edits, shrinks: packer.args.coding.best });
        let given = pass_on(packer, &mut archive, index, wanted, consume).map_err(with_advice)?;
        let keeps_recipe = matches!(given, Treatment::Whole | Treatment::Afresh);
        scan.is_exact &= keeps_recipe && origin.recipe.is_some();
        if edits && keeps_recipe {
            let name = escaped(&origin.name);
            scan.warnings.push(format!("{name} has no pages, so it is kept whole and unchanged"));
        }
        scan.has_doubts |= !keeps_recipe && origin.recipe.is_some_and(|it| it.holds_more);
    }
    if scan.has_doubts {
        scan.warnings
            .push("only the pages are kept, and the original holds more than those".into());
    }
    Ok(())
}

/// Passes on one source. Gives the treatment that it got, since a PDF may have no page to give.
pub(super) fn pass_on(
    packer: &Packer,
    archive: &mut Archive,
    index: usize,
    wanted: Treatment,
    consume: Consumer,
) -> Result<Treatment> {
    let origin = archive.origins()[index].clone();
    let treatment = match wanted {
        Treatment::Afresh if afresh(packer, archive, index, consume)? => return Ok(wanted),
        Treatment::Afresh => Treatment::Whole,
        Treatment::Sheets if sheets(packer, archive, index, consume)? => return Ok(wanted),
        Treatment::Sheets => without_recipe(&origin),
        Treatment::Whole | Treatment::StoredPages => wanted,
    };
    archive.parts(index, |part| match treatment {
        Treatment::StoredPages => {
            part.without_recipe().map_or(Ok(()), |part| consume(edited(packer, part)))
        }
        _ => consume(part),
    })?;
    Ok(treatment)
}

/// Whether `--best` would store a page of any source, in a file that has none.
pub(super) fn gains_pages(packer: &Packer, archive: &mut Archive) -> Result<bool> {
    let changes = Changes { edits: false, shrinks: true };
    for index in 0..archive.origins().len() {
        if treatment(&archive.origins()[index], changes) == Treatment::Afresh {
            let original = Input::restored(archive, index, |_| Ok(()))?.seekable()?;
            if take_apart(original, Path::new(ANY_PDF), &packer.pack_options(Keep::Exact))?
                .has_pages()
            {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

const ANY_PDF: &str = "any.pdf";

/// Takes a PDF apart again, unless that gives no page. Pages that were stored keep their attributes.
fn afresh(packer: &Packer, archive: &mut Archive, index: usize, consume: Consumer) -> Result<bool> {
    let identity = |page: &Page| (page.bitmap.width(), XxHash3_64::oneshot(page.bitmap.as_bytes()));
    let mut stored = HashMap::<_, VecDeque<Attributes>>::new();
    let original = Input::restored(archive, index, |page| {
        stored.entry(identity(page)).or_default().push_back(page.attributes.clone());
        Ok(())
    })?;
    let options = packer.pack_options(Keep::Exact);
    let parts = take_apart(original.seekable()?, Path::new(ANY_PDF), &options)?;
    if !parts.has_pages() {
        return Ok(false);
    }
    let parts = parts.map(|part| {
        let mut part = part?;
        if let Part::Page(page) = &mut part
            && let Some(attributes) = stored.get_mut(&identity(page)).and_then(VecDeque::pop_front)
        {
            page.attributes = attributes;
        }
        Ok(part)
    });
    as_origin(&archive.origins()[index], parts, consume).map(|()| true)
}

/// Reads a PDF's pages as packing the PDF itself would, unless it cannot be read so.
fn sheets(packer: &Packer, archive: &mut Archive, index: usize, consume: Consumer) -> Result<bool> {
    let mut original = Input::restored(archive, index, |_| Ok(()))?.seekable()?;
    if look_through(packer, &mut original, Path::new(ANY_PDF), |_| false).is_err() {
        return Ok(false);
    }
    let parts = take_apart(original, Path::new(ANY_PDF), &packer.pack_options(Keep::Pages))?;
    let parts = parts.map(|part| Ok(edited(packer, part?)));
    as_origin(&archive.origins()[index], parts, consume).map(|()| true)
}

/// Passes on new parts under the label of the origin that they replace.
fn as_origin(
    origin: &Origin,
    parts: impl Iterator<Item = Result<Part>>,
    consume: Consumer,
) -> Result<()> {
    let own_label: Label = origin.label().expect("a source with a recipe has a label");
    let mut parts = parts.peekable();
    let mut number = 0;
    while let Some(mut part) = parts.next().transpose()? {
        match &mut part {
            Part::Origin { label, .. } => label.clone_from(&own_label),
            Part::Page(page) if origin.is_bundled() => {
                number += 1;
                let has_others = number > 1 || matches!(parts.peek(), Some(Ok(Part::Page(_))));
                name_page(page, &origin.name, &origin.fields, has_others.then_some(number));
            }
            _ => {}
        }
        consume(part)?;
    }
    Ok(())
}

fn edited(packer: &Packer, mut part: Part) -> Part {
    match &mut part {
        Part::Origin { label, .. } => label.fields.retain(|field| field.key != FINGERPRINT),
        Part::Page(page) => packer.args.edit(page),
        _ => {}
    }
    part
}
