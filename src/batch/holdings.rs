//! What a file holds, as digests that are small enough to keep and compare.

use super::input::{Input, Kind};
use super::page_names::{follows, number_in_source};
use super::stamp::FILE_PREFIX;
use crate::formats::ReadOptions;
use crate::original::{Archive, Origin, Part, Recipe};
use crate::page::bitmap::last_byte_mask;
use crate::page::turn::{swaps_axes, turn};
use crate::{Attributes, Bitmap, Color, Field, Limits, Orientation, Page, Resolution, Result};
use twox_hash::XxHash3_128;

#[derive(Default, PartialEq)]
pub(crate) struct Holdings {
    pub sources: Vec<SourceDigest>,
    /// It is an image, and has more in it than its pages show.
    pub has_unread_parts: bool,
    /// Whether the next page belongs to the last source whatever its name.
    is_in_origin: bool,
}

/// What came from one source.
#[derive(Default, PartialEq)]
pub(crate) struct SourceDigest {
    /// Its path in a bundle; otherwise empty.
    pub name: Vec<u8>,
    /// The name that it is restored under, if that was recorded.
    pub origin_name: Option<Vec<u8>>,
    pub original: Option<Original>,
    pub pages: Vec<PageDigest>,
}

/// A source that can be restored byte for byte.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Original {
    pub sha256: [u8; 32],
    /// It has text, colour pages or other things that the stored pages lack.
    pub holds_more: bool,
}

#[derive(PartialEq)]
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

impl Holdings {
    /// Reads an image or an `.hci` to its end, and checks every checksum and recipe.
    pub(crate) fn read(input: Input, limits: Limits) -> Result<Self> {
        let mut holdings = Self::default();
        if input.kind == Kind::Hci {
            holdings.add_archive(&mut Archive::open(input.seekable()?, limits)?)?;
            return Ok(holdings);
        }
        let mut pages = input.image(ReadOptions::default().limits(limits))?;
        for read in &mut pages {
            let read = read?;
            holdings.has_unread_parts |= read.unstored.len() + read.warnings.len() > 0;
            holdings.add_page(&read.page)?;
        }
        holdings.has_unread_parts |= pages.unstored().len() + pages.warnings().len() > 0;
        Ok(holdings)
    }

    fn add_archive(&mut self, archive: &mut Archive) -> Result<()> {
        let mut origins = archive.origins().to_vec().into_iter().peekable();
        let mut open: Option<Origin> = None;
        // Starts every origin up to the one that has this page.
        let mut reach = |holdings: &mut Self, index: u32| {
            while open.as_ref().is_none_or(|origin| origin.pages.end <= index) {
                open.iter().for_each(|origin| holdings.end_origin(origin.recipe.as_ref()));
                open = origins.next();
                let Some(origin) = &open else { break };
                if let Some(label) = origin.label() {
                    holdings.start_origin(&label.name, &label.fields);
                }
            }
        };
        archive.check(|index, page| {
            reach(self, index);
            self.add_page(page)
        })?;
        reach(self, u32::MAX);
        Ok(())
    }

    /// Notes a part on its way into a file.
    pub(crate) fn add(&mut self, part: &Part) -> Result<()> {
        match part {
            Part::Origin { label, .. } => self.start_origin(&label.name, &label.fields),
            Part::Page(page) => self.add_page(page)?,
            Part::Section(_) => {}
            Part::Seal(recipe) => self.end_origin(recipe.as_ref()),
            Part::End => self.end_origin(None),
        }
        Ok(())
    }

    /// Only a bundled source has `fields`.
    fn start_origin(&mut self, name: &[u8], fields: &[Field]) {
        let path = if fields.is_empty() { Vec::new() } else { name.to_vec() };
        let origin_name = Some(name.to_vec());
        self.sources.push(SourceDigest { name: path, origin_name, ..SourceDigest::default() });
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
        let (digest, attributes) = (PageDigest::of(page)?, &page.attributes);
        let goes_on = |last: &&mut SourceDigest| {
            let number = last.pages.last().and_then(|page| page.number_in_source);
            self.is_in_origin
                || last.origin_name.is_none() && follows((&last.name, number), attributes)
        };
        match self.sources.last_mut().filter(goes_on) {
            Some(last) => {
                if last.name.is_empty() {
                    last.name.clone_from(&attributes.name);
                }
                last.pages.push(digest);
            }
            None => {
                let (name, pages) = (attributes.name.clone(), vec![digest]);
                self.sources.push(SourceDigest { name, pages, ..SourceDigest::default() });
            }
        }
        Ok(())
    }

    pub(crate) fn extend(&mut self, more: Self) {
        self.sources.extend(more.sources);
    }
}

impl PageDigest {
    fn of(page: &Page) -> Result<Self> {
        let Attributes { paper, ink, resolution, orientation, name, metadata } = &page.attributes;
        let picture = match orientation {
            Orientation::TopLeft => picture(&page.bitmap, [*paper, *ink]),
            _ => picture(&turn(&page.bitmap, *orientation)?, [*paper, *ink]),
        };
        let field = |field: &Field| digest([field.key.as_bytes(), &field.value]);
        let all_fields: Vec<u8> =
            metadata.iter().flat_map(|one| field(one).to_le_bytes()).collect();
        let plain = format!("{paper:?} {ink:?} {resolution:?} {orientation:?}");
        let dpi = resolution.and_then(|resolution| resolution.dpi());
        Ok(Self {
            picture,
            attributes: digest([plain.as_bytes(), name, &all_fields]),
            resolution: *resolution,
            dpi: dpi.map(|(x, y)| if swaps_axes(*orientation) { (y, x) } else { (x, y) }),
            fields: metadata
                .iter()
                .filter(|one| !one.key.starts_with(FILE_PREFIX))
                .map(field)
                .collect(),
            number_in_source: number_in_source(&page.attributes),
        })
    }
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
    let (mut rows, mut marks) = (XxHash3_128::new(), 0);
    let mut piece = [0; 1 << 12];
    for row in bitmap.as_bytes().chunks_exact(bitmap.stride()) {
        let (whole, last) = (&row[..row.len() - 1], row[row.len() - 1]);
        let last = (last ^ flip) & last_byte_mask(bitmap.width());
        for bytes in whole.chunks(piece.len()) {
            piece.iter_mut().zip(bytes).for_each(|(flipped, byte)| *flipped = byte ^ flip);
            marks |= piece[..bytes.len()].iter().fold(0, |all, byte| all | byte);
            rows.write(&piece[..bytes.len()]);
        }
        marks |= last;
        rows.write(&[last]);
    }
    let shape = format!("{bitmap:?} {first:?} {:?}", (marks != 0).then_some(other));
    digest([shape.as_bytes(), &rows.finish_128().to_le_bytes()])
}
