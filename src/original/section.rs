//! A recipe is cut into sections, each with its own steps and carried bytes, compressed alone.

use super::lists::{put_list, read_list};
use super::step::Step;
use crate::container::fields::{Fields, malformed, put_number, put_string};
use crate::container::newer;
use crate::{Error, Result};
use lzma_rust2::{LzmaOptions, LzmaReader, LzmaWriter};
use std::io::{Read, Write};

const STORED: u8 = 0;
const LZMA: u8 = 1;
const SPLIT: u8 = 2;
/// LZMA's `lc`, `lp` and `pb`. Neither PDF text nor TIFF directories keep to a stride.
const CONTEXT_BITS: (u32, u32, u32) = (3, 0, 0);
const SMALLEST_DICTIONARY: u32 = 1 << 12;

/// The most that a section may hold, uncompressed.
const MAX_BYTES: u32 = 1 << 23;
/// A section ends once it has this much. Compressing it takes twelve times the memory.
const FULL_BYTES: usize = 1 << 22;
/// The most that is added to a section at once, other than by [`Section::room`].
pub(super) const MOST_AT_ONCE: usize = 1 << 21;
/// A section is noisy if at most one part in so many has order. If it has many bytes too, only
/// that part is worth the time to compress.
const ORDERLY_SHARE: usize = 8;
const MANY_BYTES: usize = 1 << 20;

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
        let body = &plain[1..];
        let runs = runs(body);
        let is_noisy = runs.iter().step_by(2).sum::<u32>() as usize <= body.len() / ORDERLY_SHARE;
        let mut forms = Vec::new();
        if !is_noisy || is_thorough || body.len() < MANY_BYTES {
            forms.push(compress(vec![LZMA], body, is_thorough)?);
        }
        if is_noisy {
            let (mut rest, mut orderly, mut head) = (body, Vec::new(), vec![SPLIT]);
            put_list(&mut head, &runs);
            for (index, &length) in runs.iter().enumerate() {
                let run = rest.split_off(..length as usize).unwrap_or_default();
                if index % 2 == 0 { &mut orderly } else { &mut head }.extend(run);
            }
            forms.push(compress(head, &orderly, is_thorough)?);
        }
        let smallest = forms.into_iter().min_by_key(Vec::len).filter(|f| f.len() < plain.len());
        // Users delete the source on the strength of this.
        let sound = smallest.filter(|form| read_body(form).is_ok_and(|back| back == body));
        Ok(sound.unwrap_or(plain))
    }

    pub fn unpack(contents: &[u8]) -> Result<Self> {
        let mut body = read_body(contents)?;
        let mut fields = Fields(&body);
        let steps = fields.string()?.to_vec();
        body.drain(..body.len() - fields.0.len());
        Ok(Self { steps, carried: body })
    }
}

/// The lengths of alternate runs of bytes with some order and of noise, which is data that is
/// compressed already. LZMA is slowest on that, and makes it longer.
fn runs(bytes: &[u8]) -> Vec<u32> {
    // Short enough that a PDF object's dictionary stands out between two streams.
    const BLOCK: usize = 256;
    let mut runs = vec![0];
    for block in bytes.chunks(BLOCK) {
        let mut counts = [0u32; 256];
        block.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        // This sum is about twice the length for random bytes, and ten times for text.
        let is_noise = counts.iter().map(|count| count * count).sum::<u32>() < 4 * BLOCK as u32;
        if is_noise != (runs.len() % 2 == 0) {
            runs.push(0);
        }
        let last = runs.len() - 1;
        runs[last] += block.len() as u32;
    }
    runs
}

fn compress(mut output: Vec<u8>, bytes: &[u8], is_thorough: bool) -> Result<Vec<u8>> {
    let mut options = LzmaOptions::with_preset(if is_thorough { 6 } else { 3 });
    (options.lc, options.lp, options.pb) = CONTEXT_BITS;
    options.dict_size = SMALLEST_DICTIONARY.max(bytes.len() as u32);
    put_number(&mut output, bytes.len() as u32);
    let mut encoder = LzmaWriter::new_no_header(output, &options, false)?;
    encoder.write_all(bytes)?;
    Ok(encoder.finish()?)
}

fn read_body(contents: &[u8]) -> Result<Vec<u8>> {
    match contents.split_first().ok_or_else(malformed)? {
        (&STORED, rest) if rest.len() <= MAX_BYTES as usize => Ok(rest.to_vec()),
        (&STORED, _) => Err(malformed()),
        (&LZMA, rest) => expand(rest),
        (&SPLIT, rest) => interleave(Fields(rest)),
        (other, _) => Err(newer(format_args!("recipe compression {other}"))),
    }
}

fn interleave(mut fields: Fields) -> Result<Vec<u8>> {
    let runs = read_list(&mut fields)?;
    if runs.iter().map(|&length| u64::from(length)).sum::<u64>() > MAX_BYTES.into() {
        return Err(malformed());
    }
    let noise = fields.bytes(runs.iter().skip(1).step_by(2).sum::<u32>() as usize)?;
    let orderly = expand(fields.0)?;
    let (mut pools, mut body) = ([Fields(&orderly), Fields(noise)], Vec::new());
    for (index, &length) in runs.iter().enumerate() {
        body.extend(pools[index % 2].bytes(length as usize)?);
    }
    pools.into_iter().try_for_each(Fields::finish).map(|()| body)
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
