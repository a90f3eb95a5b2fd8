//! A recipe is cut into sections, each with its own steps and carried bytes, compressed alone.

use super::step::Step;
use crate::container::fields::{Fields, malformed, put_number, put_string};
use crate::container::newer;
use crate::{Error, Result};
use lzma_rust2::{LzmaOptions, LzmaReader, LzmaWriter};
use std::io::{Read, Write};

const STORED: u8 = 0;
const LZMA: u8 = 1;
/// LZMA's `lc`, `lp` and `pb`. Neither PDF text nor TIFF directories keep to a stride.
const CONTEXT_BITS: (u32, u32, u32) = (3, 0, 0);
const SMALLEST_DICTIONARY: u32 = 1 << 12;

/// The most that a section may hold, uncompressed.
const MAX_BYTES: u32 = 1 << 23;
/// A section ends once it has this much. Compressing it takes twelve times the memory.
const FULL_BYTES: usize = 1 << 22;
/// The most that is added to a section at once, other than by [`Section::room`].
pub(super) const MOST_AT_ONCE: usize = 1 << 21;

#[derive(Default)]
pub(super) struct Section {
    pub steps: Vec<u8>,
    pub carried: Vec<u8>,
}

impl Section {
    pub fn room(&self) -> usize {
        FULL_BYTES.saturating_sub(self.steps.len() + self.carried.len())
    }

    pub fn add(&mut self, step: &Step) {
        step.write(&mut self.steps);
    }

    /// The contents of its record, uncompressed.
    pub fn stored(self) -> Vec<u8> {
        let mut plain = vec![STORED];
        put_string(&mut plain, &self.steps);
        plain.extend(self.carried);
        plain
    }

    /// The contents of its record.
    pub fn pack(self, is_thorough: bool) -> Result<Vec<u8>> {
        let plain = self.stored();
        let bytes = &plain[1..];
        if !is_thorough && is_noise(bytes) {
            return Ok(plain);
        }
        let mut options = LzmaOptions::with_preset(if is_thorough { 6 } else { 3 });
        (options.lc, options.lp, options.pb) = CONTEXT_BITS;
        options.dict_size = SMALLEST_DICTIONARY.max(bytes.len() as u32);
        let mut packed = vec![LZMA];
        put_number(&mut packed, bytes.len() as u32);
        let mut encoder = LzmaWriter::new_no_header(packed, &options, false)?;
        encoder.write_all(bytes)?;
        let packed = encoder.finish()?;
        // Users delete the source on the strength of this.
        let is_sound = || expand(&packed[1..]).is_ok_and(|back| back == bytes);
        Ok(if packed.len() < plain.len() && is_sound() { packed } else { plain })
    }

    pub fn unpack(contents: &[u8]) -> Result<Self> {
        let mut plain = match contents.split_first().ok_or_else(malformed)? {
            (&STORED, rest) if rest.len() <= MAX_BYTES as usize => rest.to_vec(),
            (&STORED, _) => return Err(malformed()),
            (&LZMA, rest) => expand(rest)?,
            (other, _) => return Err(newer(format_args!("recipe compression {other}"))),
        };
        let mut fields = Fields(&plain);
        let steps = fields.string()?.to_vec();
        plain.drain(..plain.len() - fields.0.len());
        Ok(Self { steps, carried: plain })
    }
}

fn expand(packed: &[u8]) -> Result<Vec<u8>> {
    let mut fields = Fields(packed);
    let length = Some(fields.number()?).filter(|&n| n <= MAX_BYTES).ok_or_else(malformed)?;
    let ((lc, lp, pb), dictionary) = (CONTEXT_BITS, SMALLEST_DICTIONARY.max(length));
    let mut plain = vec![0; length as usize];
    LzmaReader::new(fields.0, length.into(), lc, lp, pb, dictionary, None)
        .and_then(|mut decoder| decoder.read_exact(&mut plain))
        .map_err(|_| Error::invalid("the recipe's compressed data is damaged"))?;
    Ok(plain)
}

/// Whether there are many bytes, nearly all compressed already. LZMA is slowest on those.
fn is_noise(bytes: &[u8]) -> bool {
    const MANY: usize = 1 << 20;
    const BLOCK: usize = 1 << 12;
    // In random bytes, one pair in 256 is equal. JPEG data stays below twice that.
    let has_order = |block: &&[u8]| {
        let mut counts = [0usize; 256];
        block.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        128 * counts.iter().map(|count| count * count).sum::<usize>() > BLOCK * BLOCK
    };
    bytes.len() >= MANY && bytes.chunks(BLOCK).filter(has_order).count() < bytes.len() / BLOCK / 32
}
