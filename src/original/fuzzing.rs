//! Fuzz targets for recipes.

use super::section::Section;
use super::{Archive, Keep, PackOptions, Part, Recipe, pack, restore, section_forms};
use crate::base::fuzzing::{limits, use_one_thread};
use crate::base::shared_input::SharedInput;
use crate::container::mend::with_checksums;
use crate::container::origin::Label;
use crate::{Bitmap, Field, Method, Options, Page, Writer};
use std::io::{self, Cursor};

fn restore_all(file: &[u8]) {
    if let Ok(mut archive) = Archive::open(Cursor::new(file), limits()) {
        (0..archive.origins().len()).for_each(|index| _ = archive.restore(index, io::sink()));
    }
}

/// Whole files with recipes; or else the steps of a recipe for two fixed pages.
pub fn recipe(input: &[u8]) {
    use_one_thread();
    if input.starts_with(&crate::container::MAGIC) {
        return restore_all(&with_checksums(input, limits()));
    }
    let file = || {
        let mut writer = Writer::new(Vec::new(), Options::default().method(Method::Plain))?;
        Part::Origin { label: Label::default(), is_exact: true }.write_to(&mut writer)?;
        for width in [13, 70] {
            let mut page = Page::new(Bitmap::from_fn(width, 9, |x, y| x * y % 7 < 3)?);
            page.attributes.metadata.push(Field::new("k", "value"));
            writer.write_page(page)?;
        }
        let section = Section { steps: input.to_vec(), carried: input.repeat(8) };
        writer.write_section(&section_forms::stored(&section.body()))?;
        let length = 1 << 20;
        let sha256 = [0; 32];
        let recipe =
            Recipe { length, sha256, carried_images: 0, holds_more: false, packed_bytes: 0 };
        writer.write_seal(Some(recipe))?;
        writer.finish()
    };
    restore_all(&file().expect("nothing but memory is touched"));
}

/// Any source: whatever is packed with a recipe must come back.
pub fn take_apart(source: &[u8]) {
    use_one_thread();
    let keep = [Keep::Exact, Keep::Auto, Keep::All][source.len() % 3];
    let options = PackOptions::default().coding(Options::default().limits(limits())).keep(keep);
    let mut file = Vec::new();
    let mut back = Vec::new();
    let Ok(summary) = pack(Cursor::new(source), "", &mut file, &options) else { return };
    assert!(summary.recipe.is_some() || keep == Keep::Auto);
    if summary.recipe.is_some() {
        restore(Cursor::new(file), &mut back).expect("a recipe that was written is followed");
        assert!(back == source);
    }
}

/// Writes all that is left of every source in a file that may be damaged.
pub(crate) fn salvage_all(file: &[u8]) {
    let input = SharedInput::new(Cursor::new(file)).expect("nothing but memory is touched");
    let Ok((mut archive, mut salvage)) = super::salvage::open(input, limits(), None) else {
        return;
    };
    for (index, origin) in archive.origins().to_vec().iter().enumerate() {
        _ = archive.restore(index, io::sink());
        _ = salvage.remnant(origin, || Ok(Cursor::new(Vec::new())));
        origin.pages.clone().for_each(|index| _ = salvage.page(origin, index));
    }
}
