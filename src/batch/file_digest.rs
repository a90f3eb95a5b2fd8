//! What a file holds, as digests that are small enough to keep and compare.

use super::date_and_mode::DateAndMode;
use super::input::{Input, Kind};
use crate::container::file_fields::{are_bundled, follows, is_of_file, number_in_source};
use crate::formats::ReadOptions;
use crate::original::{Archive, Label, Part, Recipe};
use crate::page::bitmap::last_byte_mask;
use crate::{Attributes, Bitmap, Color, Field, Limits, Orientation, Page, Resolution, Result};
use twox_hash::XxHash3_128;

#[derive(Default, PartialEq)]
pub(crate) struct FileDigest {
    pub sources: Vec<SourceDigest>,
    /// It is an image, and has more in it than its pages show.
    pub has_unread_parts: bool,
    /// Whether the next page belongs to the last source whatever its name.
    is_in_origin: bool,
}

/// What came from one source.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct SourceDigest {
    /// Its path in a bundle; otherwise empty.
    pub name: Vec<u8>,
    /// The name that it is restored under, if that was recorded.
    pub origin_name: Option<Vec<u8>>,
    /// Its date and permissions, as far as they are inside the file.
    pub date_and_mode: DateAndMode,
    pub original: Option<Original>,
    pub pages: Vec<PageDigest>,
    /// Instead of `original` and `pages`, for a source that was not decoded: a hash of its stored
    /// bytes. Only a copy of those bytes can stand for it.
    pub undecoded: Option<u128>,
}

/// A source that can be restored byte for byte.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Original {
    pub sha256: [u8; 32],
    /// It has text, colour pages or other things that the stored pages lack.
    pub holds_more: bool,
}

#[derive(Clone, Default, PartialEq)]
pub(crate) struct PageDigest {
    /// The colour of each pixel of the upright page, however it is stored.
    pub picture: u128,
    /// With the picture, this settles everything about the page.
    pub attributes: u128,
    pub resolution: Option<Resolution>,
    /// Across and down the upright page.
    pub dpi: Option<(f64, f64)>,
    /// The descriptive fields.
    pub fields: Vec<u128>,
    number_in_source: Option<u32>,
}

impl FileDigest {
    /// Reads an image or an `.hci` to its end, and checks every checksum and recipe.
    pub(crate) fn read(input: Input, limits: Limits) -> Result<Self> {
        if input.kind == Kind::Hci {
            return Self::of_archive(&mut input.archive(limits)?, |_| true);
        }
        let mut file = Self::default();
        let mut pages = input.image(ReadOptions::default().limits(limits))?;
        for read in &mut pages {
            let read = read?;
            file.has_unread_parts |= read.unstored.len() + read.warnings.len() > 0;
            file.add_page(&read.page)?;
        }
        file.has_unread_parts |= pages.unstored().len() + pages.warnings().len() > 0;
        Ok(file)
    }

    /// Decodes the sources whose indices `decodes` accepts, and checks the others' checksums.
    pub(crate) fn of_archive(
        archive: &mut Archive,
        decodes: impl Fn(usize) -> bool,
    ) -> Result<Self> {
        let indices = 0..archive.origins().len();
        let digest = |index| match decodes(index) {
            true => SourceDigest::decoded(archive, index),
            false => SourceDigest::undecoded(archive, index),
        };
        let sources = indices.map(digest).collect::<Result<_>>()?;
        Ok(Self { sources, ..Self::default() })
    }

    /// Notes a part on its way into a file.
    pub(crate) fn add(&mut self, part: &Part) -> Result<()> {
        match part {
            Part::Origin { label, .. } => self.start_origin(label),
            Part::Page(page) => self.add_page(page)?,
            Part::Section(_) => {}
            Part::Seal(recipe) => self.end_origin(recipe.as_ref()),
            Part::End => self.end_origin(None),
        }
        Ok(())
    }

    fn start_origin(&mut self, label: &Label) {
        self.sources.push(SourceDigest {
            name: if are_bundled(&label.fields) { label.name.clone() } else { Vec::new() },
            origin_name: Some(label.name.clone()),
            date_and_mode: DateAndMode::default().with_fields(&label.fields),
            ..SourceDigest::default()
        });
        self.is_in_origin = true;
    }

    fn end_origin(&mut self, recipe: Option<&Recipe>) {
        if std::mem::take(&mut self.is_in_origin)
            && let Some(digest) = self.sources.last_mut()
        {
            digest.original =
                recipe.map(|&Recipe { sha256, holds_more, .. }| Original { sha256, holds_more });
        }
    }

    fn add_page(&mut self, page: &Page) -> Result<()> {
        let digest = PageDigest::of(page)?;
        let attributes = &page.attributes;
        let goes_on = |last: &&mut SourceDigest| {
            let number = last.pages.last().and_then(|page| page.number_in_source);
            self.is_in_origin
                || last.origin_name.is_none() && follows(&last.name, number, attributes)
        };
        match self.sources.last_mut().filter(goes_on) {
            Some(last) => {
                if last.name.is_empty() {
                    last.name.clone_from(&attributes.name);
                }
                last.pages.push(digest);
            }
            None => self.sources.push(SourceDigest {
                name: attributes.name.clone(),
                date_and_mode: DateAndMode::default().with_fields(&attributes.metadata),
                pages: vec![digest],
                ..SourceDigest::default()
            }),
        }
        Ok(())
    }
}

impl SourceDigest {
    /// Decodes a source's pages, and checks its recipe.
    pub(crate) fn decoded(archive: &mut Archive, index: usize) -> Result<Self> {
        let origin = archive.origins()[index].clone();
        let mut file = FileDigest::default();
        origin.label().iter().for_each(|label| file.start_origin(label));
        archive.check(index, |page| file.add_page(page))?;
        file.end_origin(origin.recipe.as_ref());
        Ok(file.sources.pop().expect("a source has a label or a page"))
    }

    fn undecoded(archive: &Archive, index: usize) -> Result<Self> {
        let origin = &archive.origins()[index];
        Ok(Self {
            name: if origin.is_bundled() { origin.name.clone() } else { Vec::new() },
            undecoded: Some(archive.stored_digest(index)?),
            ..Self::default()
        })
    }
}

impl PageDigest {
    fn of(page: &Page) -> Result<Self> {
        let Attributes { paper, ink, resolution, orientation, name, metadata } = &page.attributes;
        let picture = match orientation {
            Orientation::TopLeft => picture(&page.bitmap, [*paper, *ink]),
            _ => picture(&page.bitmap.upright(*orientation)?, [*paper, *ink]),
        };
        let field = |field: &Field| digest([field.key.as_bytes(), &field.value]);
        let all_fields: Vec<u8> =
            metadata.iter().flat_map(|one| field(one).to_le_bytes()).collect();
        let dpi = resolution.and_then(|resolution| resolution.dpi());
        Ok(Self {
            picture,
            attributes: digest([
                &color_bytes(*paper),
                &color_bytes(*ink),
                &resolution.map(resolution_bytes).unwrap_or_default(),
                &[*orientation as u8],
                name,
                &all_fields,
            ]),
            resolution: *resolution,
            dpi: dpi.map(|(x, y)| if orientation.swaps_axes() { (y, x) } else { (x, y) }),
            fields: metadata.iter().filter(|one| !is_of_file(one)).map(field).collect(),
            number_in_source: number_in_source(metadata),
        })
    }
}

fn color_bytes(color: Color) -> Vec<u8> {
    color.0.map(u16::to_le_bytes).concat()
}

fn resolution_bytes(Resolution { x, y, unit }: Resolution) -> Vec<u8> {
    let numbers = [x.numerator, x.denominator, y.numerator, y.denominator, unit as u32];
    numbers.map(u32::to_le_bytes).concat()
}

fn digest<const N: usize>(parts: [&[u8]; N]) -> u128 {
    let mut hasher = XxHash3_128::new();
    for part in parts {
        hasher.write(&(part.len() as u64).to_le_bytes());
        hasher.write(part);
    }
    hasher.finish_128()
}

/// Takes the first pixel's colour as paper, and forgets the other colour if no pixel has it.
fn picture(bitmap: &Bitmap, [paper, ink]: [Color; 2]) -> u128 {
    let (flip, first, other) = if bitmap.get(0, 0) { (0xFF, ink, paper) } else { (0, paper, ink) };
    let mut rows = XxHash3_128::new();
    let mut marks = 0;
    let mut piece = [0; 1 << 12];
    for row in bitmap.as_bytes().chunks_exact(bitmap.stride()) {
        let whole = &row[..row.len() - 1];
        let last = row[row.len() - 1];
        let last = (last ^ flip) & last_byte_mask(bitmap.width());
        for bytes in whole.chunks(piece.len()) {
            piece.iter_mut().zip(bytes).for_each(|(flipped, byte)| *flipped = byte ^ flip);
            marks |= piece[..bytes.len()].iter().fold(0, |all, byte| all | byte);
            rows.write(&piece[..bytes.len()]);
        }
        marks |= last;
        rows.write(&[last]);
    }
    digest([
        &bitmap.width().to_le_bytes(),
        &bitmap.height().to_le_bytes(),
        &color_bytes(first),
        &if marks == 0 { Vec::new() } else { color_bytes(other) },
        &rows.finish_128().to_le_bytes(),
    ])
}

/// Digests for the tests of what is decided from them.
#[cfg(test)]
pub(crate) mod examples {
    use super::{PageDigest, SourceDigest};

    /// A source that was packed by itself, as pages with these pictures.
    pub(crate) fn lone(name: &str, pictures: &[u128]) -> SourceDigest {
        let page = |&picture: &u128| PageDigest { picture, ..PageDigest::default() };
        let pages = pictures.iter().map(page).collect();
        SourceDigest { origin_name: Some(name.into()), pages, ..SourceDigest::default() }
    }

    pub(crate) fn bundled(name: &str, pictures: &[u128]) -> SourceDigest {
        SourceDigest { name: name.into(), ..lone(name, pictures) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn digest_of(edit: impl FnOnce(&mut Page)) -> PageDigest {
        let mut page = Page::new(Bitmap::from_fn(9, 4, |x, y| x == y + 1).unwrap());
        edit(&mut page);
        PageDigest::of(&page).unwrap()
    }

    #[test]
    fn every_attribute_and_pixel_counts() {
        let edits: [fn(&mut Page); 9] = [
            |_| {},
            |page| page.attributes.ink.0[1] = 1,
            |page| page.attributes.paper.0[3] = 1,
            |page| page.attributes.resolution = Some(Resolution::from_dpi(200, 100)),
            |page| page.attributes.resolution = Some(Resolution::from_dpi(100, 200)),
            |page| page.attributes.orientation = Orientation::BottomRight,
            |page| page.attributes.name = "a".into(),
            |page| page.attributes.metadata.push(Field::new("a", "")),
            |page| page.bitmap = Bitmap::from_fn(10, 4, |x, y| x == y + 1).unwrap(),
        ];
        let digests = edits.map(digest_of).map(|digest| (digest.picture, digest.attributes));
        assert_eq!(std::collections::HashSet::from(digests).len(), edits.len());
    }

    #[test]
    fn a_picture_is_the_same_whichever_colour_is_the_ink() {
        let swapped = digest_of(|page| {
            page.bitmap.invert();
            std::mem::swap(&mut page.attributes.ink, &mut page.attributes.paper);
        });
        assert_eq!(swapped.picture, digest_of(|_| {}).picture);
    }
}
