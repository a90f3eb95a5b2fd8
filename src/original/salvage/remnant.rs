//! The *remnant* of an original: its own bytes, as far as its recipe and pages still give them.

use super::cursor::Cursor;
use super::follow::Follower;
use super::places::{Tally, places};
use crate::base::memory::Spool;
use crate::base::shared_input::SharedInput;
use crate::container::hurt::{Hurt, Stretch};
use crate::container::record::CHECKSUM_BYTES;
use crate::formats::{self, SourceFormat};
use crate::original::Origin;
use crate::original::held::Held;
use crate::original::section::Section;
use crate::{Error, Limits, Result};
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};

/// A forged seal could ask for any amount of padding. So it is bounded by so many times the length
/// of the damaged file.
const MOST_PADDING: u64 = 64;

/// A temporary file, or memory.
pub(crate) trait Scratch: Read + Write + Seek + Send {}

impl<T: Read + Write + Seek + Send> Scratch for T {}

pub(super) struct Remnants<'a> {
    pub input: SharedInput<'a>,
    pub cursor: Cursor<'a>,
    pub limits: Limits,
    pub spool: Option<Spool>,
}

impl Remnants<'_> {
    /// At its start. `None` if nothing of use is left.
    pub fn make<S: Scratch>(
        &mut self,
        origin: &Origin,
        hurt: &Hurt,
        scratch: impl Fn() -> io::Result<S>,
    ) -> Result<Option<S>> {
        let mut remnant = scratch()?;
        let (length, flaws) = self.follow(origin, hurt, &mut remnant)?;
        let missing = hurt.seal.and_then(|seal| seal.length.checked_sub(length));
        let missing = missing.filter(|&missing| missing / MOST_PADDING <= self.input.length());
        let mut is_empty = length == 0;
        if let (Some(missing @ 1..), Some(&place)) = (missing, flaws.last()) {
            // After one piece of damage, this makes every offset in the source right again.
            let loose = self.loose_bytes(origin, hurt, missing)?;
            is_empty &= loose.limit() == 0;
            let mut padded = scratch()?;
            remnant.rewind()?;
            io::copy(&mut Read::take(&mut remnant, place), &mut padded)?;
            let zeros = io::repeat(0).take(missing - loose.limit());
            io::copy(&mut zeros.chain(loose).chain(remnant), &mut padded)?;
            remnant = padded;
        }
        let has_right_offsets =
            hurt.keeps_contents() || !hurt.lacks_recipe && flaws.len() <= 1 && missing.is_some();
        if origin.format == Some(SourceFormat::Pdf) && !has_right_offsets {
            is_empty |= !reindex(&mut remnant)? && !origin.pages.is_empty();
        }
        remnant.rewind()?;
        Ok((!is_empty).then_some(remnant))
    }

    fn follow(
        &mut self,
        origin: &Origin,
        hurt: &Hurt,
        output: impl Write,
    ) -> Result<(u64, Vec<u64>)> {
        let tally = |stretch: &Stretch| {
            let is_sound = matches!(stretch, Stretch::Sound(_));
            Ok(Tally::of(&read_section(&self.input, stretch)?, is_sound))
        };
        let tallies = hurt.recipe.iter().map(tally).collect::<Result<Vec<_>>>()?;
        let places = places(&tallies, origin.pages.clone());
        let held = Held::new(self.spool);
        let output = BufWriter::new(output);
        let mut follower =
            Follower::new(&mut self.cursor, origin.pages.clone(), self.limits, held, output);
        for (stretch, place) in hurt.recipe.iter().zip(places) {
            follower.follow(&read_section(&self.input, stretch)?, place)?;
            if !matches!(stretch, Stretch::Sound(_)) {
                follower.pass_break()?;
            }
        }
        follower.finish()
    }

    /// A section that has lost its start may still end with plain bytes of the source. These are
    /// the last of them, up to so many. Beside pages, they cannot be told from the pages' own.
    fn loose_bytes(&self, origin: &Origin, hurt: &Hurt, most: u64) -> Result<io::Take<impl Read>> {
        let last_break = hurt.recipe.iter().rfind(|stretch| !matches!(stretch, Stretch::Sound(_)));
        let mut input = self.input.clone();
        let Some(Stretch::Lost(gap)) = last_break.filter(|_| origin.pages.is_empty()) else {
            return Ok(input.take(0));
        };
        let end = gap.end.saturating_sub(CHECKSUM_BYTES as u64).max(gap.start);
        let length = most.min(end - gap.start);
        input.seek(SeekFrom::Start(end - length))?;
        Ok(input.take(length))
    }
}

/// It is empty if nothing can be read of it.
pub(super) fn read_section(input: &SharedInput, stretch: &Stretch) -> Result<Section> {
    let (Stretch::Sound(range) | Stretch::Hurt(range)) = stretch else {
        return Ok(Section::default());
    };
    let mut contents = Vec::new();
    input.append(range.clone(), &mut contents)?;
    Ok(Section::unpack(&contents).unwrap_or_else(|_| Section::remains(&contents)))
}

/// Gives a PDF a new index of the objects and sheets that are left. Says whether any sheet is.
fn reindex(remnant: &mut impl Scratch) -> Result<bool> {
    let additions = match formats::reindex_pdf(BufReader::new(&mut *remnant)) {
        Ok(additions) => additions,
        Err(error @ Error::Io(_)) => return Err(error),
        // A viewer may yet make something of it.
        Err(_) => return Ok(true),
    };
    for (position, bytes) in &additions {
        remnant.seek(SeekFrom::Start(*position))?;
        remnant.write_all(bytes)?;
    }
    Ok(!additions.is_empty())
}
