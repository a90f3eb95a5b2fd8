//! Shrinking a document, whose carried images the best method may code more tightly.

use super::archive::Archive;
use super::options::{Keep, PackOptions};
use super::part::Part;
use super::take_apart::take_apart;
use crate::formats::SourceFormat;
use crate::{Attributes, Page, Result};
use std::collections::{HashMap, VecDeque};
use std::io::Cursor;
use std::path::Path;
use twox_hash::XxHash3_64;

impl Archive<'_> {
    /// Like [`Archive::parts`], but a PDF with carried images is restored and taken apart again.
    /// Pages that were stored keep their attributes. Others take the origin's name and fields, if
    /// it has fields, as it does in a bundle.
    pub(crate) fn parts_afresh(
        &mut self,
        index: usize,
        options: &PackOptions,
        mut consume: impl FnMut(Part) -> Result<()>,
    ) -> Result<()> {
        let origin = self.origin(index)?;
        let carries_images = origin.recipe.is_some_and(|recipe| recipe.carried_images > 0);
        let is_worth_trying = carries_images && origin.format == Some(SourceFormat::Pdf);
        let Some(label) = origin.label().filter(|_| is_worth_trying) else {
            return self.parts(index, consume);
        };
        let (mut source, mut stored) = (Vec::new(), HashMap::<_, VecDeque<Attributes>>::new());
        self.restore_showing(index, &mut source, |_, page| {
            stored.entry(identity(page)).or_default().push_back(page.attributes.clone());
            Ok(())
        })?;
        let options = PackOptions::default().coding(options.coding.clone()).keep(Keep::Exact);
        for part in take_apart(Cursor::new(&source), Path::new("any.pdf"), &options)? {
            let mut part = part?;
            match &mut part {
                Part::Origin { label: new, .. } => *new = label.clone(),
                Part::Page(page) => {
                    match stored.get_mut(&identity(page)).and_then(VecDeque::pop_front) {
                        Some(attributes) => page.attributes = attributes,
                        None if label.fields.is_empty() => {}
                        None => {
                            page.attributes.name = label.name.clone();
                            page.attributes.metadata.extend(label.fields.clone());
                        }
                    }
                }
                _ => {}
            }
            consume(part)?;
        }
        Ok(())
    }
}

fn identity(page: &Page) -> (u32, u64) {
    (page.bitmap.width(), XxHash3_64::oneshot(page.bitmap.as_bytes()))
}
