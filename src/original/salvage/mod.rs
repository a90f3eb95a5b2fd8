//! The sources of a damaged file: which are hurt, and what is left of those.

mod confirm;
mod cursor;
mod follow;
mod places;
mod remnant;

pub(crate) use confirm::confirm;

use super::assemble::Assembler;
use super::held::Held;
use super::section::Section;
use super::{Archive, Origin};
use crate::base::memory::Spool;
use crate::base::shared_input::SharedInput;
use crate::container::hurt::{Hurt, Stretch};
use crate::container::listing::Listed;
use crate::container::salvage::sources::{Inventory, inventory};
use crate::formats::{self, SourceFormat};
use crate::salvage::Finding;
use crate::{Limits, Page, Result};
use cursor::Cursor;
use remnant::{Remnants, Scratch, read_section};
use std::io::{self, Read, Seek};

/// What there is to know of a damaged file, besides its sources' origins.
pub(crate) struct Salvage<'a> {
    /// In the file's order. It is empty if every checksum holds.
    pub losses: Vec<Finding<()>>,
    remnants: Remnants<'a>,
    pages: Cursor<'a>,
}

impl<'a> Archive<'a> {
    /// Like [`Archive::open`], for a file that may be damaged. It checks every checksum of the
    /// file's bytes, decodes no pixel, and gives each source its [`state`](Origin::state).
    ///
    /// Sources that are not damaged can be restored and copied. One that lay wholly within the
    /// damage is not listed; [`salvage::headers`](crate::salvage::headers) reports every loss.
    ///
    /// ```
    /// use hcimg::original::{self, Archive, PackOptions, State};
    /// use std::io::Cursor;
    /// let mut file = Vec::new();
    /// original::pack(Cursor::new(b"P4 8 2\n\xF0\x0F"), "a.pbm", &mut file, &PackOptions::default())?;
    /// file.truncate(file.len() / 2);
    /// let archive = Archive::open_damaged(Cursor::new(file), hcimg::Limits::default())?;
    /// assert_eq!(archive.origins()[0].state(), State::Damaged);
    /// # Ok::<(), hcimg::Error>(())
    /// ```
    pub fn open_damaged(input: impl Read + Seek + Send + 'a, limits: Limits) -> Result<Self> {
        open(SharedInput::new(input)?, limits, None).map(|(archive, _)| archive)
    }
}

/// Lists a file that may be damaged. It checks every checksum, and decodes no pixel.
///
/// The archive has every source of which a trace is left, and restores those that are not hurt.
pub(crate) fn open<'a>(
    input: SharedInput<'a>,
    limits: Limits,
    spool: Option<Spool>,
) -> Result<(Archive<'a>, Salvage<'a>)> {
    let Inventory { sources, losses } = inventory(&input, limits, Section::ends_recipe)?;
    let mut origins = Vec::new();
    for mut listed in sources {
        let nameless = split_off_whole_recipe(&input, &mut listed)?;
        let is_vacant = nameless.is_some() && !listed.has_origin && listed.pages.is_empty();
        origins
            .extend((!is_vacant).then_some(listed).into_iter().chain(nameless).map(Origin::from));
    }
    for origin in &mut origins {
        if let Some(hurt) = origin.hurt.as_ref().filter(|hurt| hurt.lacks_start) {
            origin.format = format_of_recipe(&input, hurt)?;
        }
    }
    let cursor = || Cursor::new(input.clone(), limits);
    let mut whole_pages = cursor();
    let pages = Box::new(move |index| whole_pages.whole(index));
    let archive = Archive::of(input.clone(), limits, origins, pages).spooling(spool);
    let remnants = Remnants { input: input.clone(), cursor: cursor(), limits, spool };
    Ok((archive, Salvage { losses, remnants, pages: cursor() }))
}

/// If the sections after a gap give the hash in their seal all by themselves, they are the whole
/// recipe of another source, whose origin is lost.
fn split_off_whole_recipe(input: &SharedInput, listed: &mut Listed) -> Result<Option<Listed>> {
    let Some(hurt) = &mut listed.hurt else { return Ok(None) };
    let gap = hurt.recipe.iter().rposition(|stretch| matches!(stretch, Stretch::Lost(_)));
    let (Some(gap), Some(seal)) = (gap, hurt.seal) else { return Ok(None) };
    let mut assembler = Assembler::new(seal, std::iter::empty(), Held::default(), io::sink());
    for stretch in &hurt.recipe[gap + 1..] {
        if assembler.follow(&read_section(input, stretch)?).is_err() {
            return Ok(None);
        }
    }
    if assembler.finish().is_err() {
        return Ok(None);
    }
    let recipe = hurt.recipe.split_off(gap + 1);
    let own = Hurt {
        lacks_start: true,
        was_exact: true,
        recipe,
        seal: hurt.seal.take(),
        ..Hurt::default()
    };
    let pages = listed.pages.end..listed.pages.end;
    Ok(Some(Listed { pages, recipe: Some(seal), hurt: Some(Box::new(own)), ..Listed::default() }))
}

fn format_of_recipe(input: &SharedInput, hurt: &Hurt) -> Result<Option<SourceFormat>> {
    for (place, stretch) in hurt.recipe.iter().enumerate().take(2) {
        let carried = read_section(input, stretch)?.carried;
        if let Some(format) = formats::identify(&carried, "").filter(|_| place == 0) {
            return Ok(Some(format));
        } else if memchr::memmem::find(&carried, b"endobj").is_some() {
            return Ok(Some(SourceFormat::Pdf));
        }
    }
    Ok(None)
}

impl Salvage<'_> {
    /// What is left of the own bytes of a hurt source, if anything of use is. Lost pixels are
    /// blank. `scratch` makes somewhere to keep it.
    pub(crate) fn remnant<S: Scratch>(
        &mut self,
        origin: &Origin,
        scratch: impl Fn() -> io::Result<S>,
    ) -> Result<Option<S>> {
        match &origin.hurt {
            Some(hurt) if hurt.was_exact => self.remnants.make(origin, hurt, scratch),
            _ => Ok(None),
        }
    }

    /// One of a source's pages. If the source is hurt, lost tiles are hatched, and a page whose
    /// record is lost is `None`.
    pub(crate) fn page(&mut self, origin: &Origin, index: u32) -> Result<Option<Page>> {
        match origin.hurt {
            Some(_) => Ok(self.pages.find(index)?.map(|left| left.page)),
            None => self.pages.whole(index).map(Some),
        }
    }
}
