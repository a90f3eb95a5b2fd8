//! The three forms in which a section's body is stored: as it is, as LZMA, or split between the two.

use super::lists::{put_list, read_list};
use super::noise;
use crate::container::fields::{Fields, malformed, put_number};
use crate::container::newer;
use crate::{Error, Result};
use lzma_rust2::{LzmaOptions, LzmaReader, LzmaWriter};
use std::io::{self, Read, Write};

const STORED: u8 = 0;
const LZMA: u8 = 1;
const SPLIT: u8 = 2;
/// Where the first run of each kind stands among the runs of the split form.
const ORDERLY: usize = 0;
const NOISE: usize = 1;
/// LZMA's `lc`, `lp` and `pb`. Neither PDF text nor TIFF directories keep to a stride.
const CONTEXT_BITS: (u32, u32, u32) = (3, 0, 0);
const SMALLEST_DICTIONARY: u32 = 1 << 12;

/// The most that a section may hold, uncompressed.
const MAX_BYTES: u32 = 1 << 23;

pub(super) fn stored(body: &[u8]) -> Vec<u8> {
    [&[STORED], body].concat()
}

/// The contents of a section's record, in the form that suits its body.
pub(super) fn pack(body: &[u8], is_thorough: bool) -> Result<Vec<u8>> {
    let runs = noise::runs(body);
    let mut rest = body;
    let mut pools = [Vec::new(), Vec::new()];
    for (index, &length) in runs.iter().enumerate() {
        pools[index % 2].extend(rest.split_off(..length as usize).unwrap_or_default());
    }
    let [orderly, noise] = pools;
    let mut forms = Vec::new();
    if noise.is_empty() || noise::repeats(&noise) {
        forms.push(compress(vec![LZMA], body, is_thorough)?);
    }
    if !noise.is_empty() {
        let mut head = vec![SPLIT];
        put_list(&mut head, &runs);
        head.extend(noise);
        forms.push(compress(head, &orderly, is_thorough)?);
    }
    let smallest = forms.into_iter().min_by_key(Vec::len).filter(|f| f.len() <= body.len());
    // Users delete the source on the strength of this.
    let sound = smallest.filter(|form| unpack(form).is_ok_and(|back| back == body));
    Ok(sound.unwrap_or_else(|| stored(body)))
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

pub(super) fn unpack(contents: &[u8]) -> Result<Vec<u8>> {
    let parts = Parts::read(contents)?;
    let mut orderly = vec![0; parts.length_of(ORDERLY)];
    if let Some(packed) = parts.packed {
        let mut packed = Fields(packed);
        if packed.number()? as usize != orderly.len() {
            return Err(malformed());
        }
        decoder(packed.0, orderly.len())
            .and_then(|mut decoder| decoder.read_exact(&mut orderly))
            .map_err(|_| Error::invalid("the recipe's compressed data is damaged"))?;
    }
    Ok(parts.join(&orderly))
}

/// What can be read of damaged contents, with zeros for the rest.
#[cfg(feature = "salvage")]
pub(super) fn remains(contents: &[u8]) -> Result<Vec<u8>> {
    Parts::read(contents).map(|parts| parts.join(&parts.expand_what_is_left()))
}

/// Only the start of the contents need be sound.
#[cfg(feature = "salvage")]
pub(super) fn body_length(contents: &[u8]) -> Result<usize> {
    Parts::read(contents).map(|parts| parts.length_of(ORDERLY) + parts.length_of(NOISE))
}

fn decoder(packed: &[u8], length: usize) -> io::Result<LzmaReader<&[u8]>> {
    let (lc, lp, pb) = CONTEXT_BITS;
    let dictionary = SMALLEST_DICTIONARY.max(length as u32);
    LzmaReader::new(packed, length as u64, lc, lp, pb, dictionary, None)
}

/// A section's contents, seen as the split form, of which the other two are the extremes.
struct Parts<'a> {
    runs: Vec<u32>,
    /// If the contents are cut short, so is this, and `packed` is empty.
    noise: &'a [u8],
    /// The length of the orderly runs together, and their LZMA data.
    packed: Option<&'a [u8]>,
}

impl<'a> Parts<'a> {
    fn read(contents: &'a [u8]) -> Result<Self> {
        let mut fields = Fields(contents);
        let form = fields.byte()?;
        let runs = match form {
            STORED => vec![0, fields.0.len() as u32],
            LZMA => vec![Fields(fields.0).number()?],
            SPLIT => read_list(&mut fields)?,
            other => return Err(newer(format_args!("recipe compression {other}"))),
        };
        if runs.iter().map(|&length| u64::from(length)).sum::<u64>() > MAX_BYTES.into() {
            return Err(malformed());
        }
        let parts = Self { runs, noise: &[], packed: None };
        let (noise, packed) = fields.0.split_at(parts.length_of(NOISE).min(fields.0.len()));
        Ok(Self { noise, packed: (form != STORED).then_some(packed), ..parts })
    }

    fn length_of(&self, pool: usize) -> usize {
        self.runs.iter().skip(pool).step_by(2).sum::<u32>() as usize
    }

    /// The body. Zeros make up for whatever is missing.
    fn join(&self, orderly: &[u8]) -> Vec<u8> {
        let mut pools = [orderly, self.noise];
        let mut body = Vec::new();
        for (index, &length) in self.runs.iter().enumerate() {
            let pool = &mut pools[index % 2];
            let end = body.len() + length as usize;
            body.extend(pool.split_off(..pool.len().min(length as usize)).unwrap_or_default());
            body.resize(end, 0);
        }
        body
    }

    /// The orderly bytes up to the damage.
    #[cfg(feature = "salvage")]
    fn expand_what_is_left(&self) -> Vec<u8> {
        // A wiped sector would be decoded as endless nonsense. LZMA hardly ever writes such a run.
        const WIPED_BYTES: usize = 64;
        let mut fields = Fields(self.packed.unwrap_or_default());
        _ = fields.number();
        let runs = fields.0.chunk_by(|a, b| a == b).take_while(|run| run.len() < WIPED_BYTES);
        let before_wipe = &fields.0[..runs.map(<[u8]>::len).sum()];
        let mut orderly = Vec::new();
        if let Ok(mut decoder) = decoder(before_wipe, self.length_of(ORDERLY)) {
            decoder.set_defer_errors(true);
            _ = decoder.read_to_end(&mut orderly);
        }
        orderly
    }
}
