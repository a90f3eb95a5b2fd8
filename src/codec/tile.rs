//! One tile: choosing its cheapest form, and decoding any form.

use super::lanes::{Lanes, with_lanes};
use super::{Rows, context, periodic, plain};
use crate::page::bitmap::{clear_padding, last_byte_mask};
use crate::{Error, Method, Options, Result};
use twox_hash::XxHash3_64;

/// How a tile is coded, numbered as in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Paper = 0,
    Ink = 1,
    Stored = 2,
    Plain = 3,
    Context = 4,
    Periodic = 5,
    Best = 6,
    Guided = 7,
}

impl Form {
    pub(crate) fn from_number(number: u8) -> Option<Self> {
        use Form::*;
        [Paper, Ink, Stored, Plain, Context, Periodic, Best, Guided]
            .get(usize::from(number))
            .copied()
    }

    pub(crate) fn is_solid(self) -> bool {
        matches!(self, Self::Paper | Self::Ink)
    }
}

/// A solid tile has neither data nor hash.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct CodedTile {
    pub(crate) form: Form,
    pub(crate) data: Vec<u8>,
    pub(crate) pixel_hash: u32,
}

impl CodedTile {
    pub(super) fn new(form: Form, data: Vec<u8>, rows: Rows<'_>) -> Self {
        let pixel_hash = if form.is_solid() { 0 } else { pixel_hash(rows.bytes) };
        Self { form, data, pixel_hash }
    }

    /// Compares the packed rows that were decoded with the hash.
    pub(super) fn check_pixels(&self, bytes: &[u8]) -> Result<()> {
        if !self.form.is_solid() && pixel_hash(bytes) != self.pixel_hash {
            return Err(Error::invalid("the pixels do not match their checksum"));
        }
        Ok(())
    }
}

/// Codes a tile in any form that needs nothing outside it.
pub(crate) fn encode(rows: Rows<'_>, options: &Options) -> CodedTile {
    if let Some(form) = solid_form(rows) {
        return CodedTile::new(form, Vec::new(), rows);
    }
    let stored_size = rows.bytes.len();
    let mut cheapest = None;
    if options.method != Method::Plain {
        cheapest = Some(with_lanes!(v => context_or_periodic(v, rows)))
            .filter(|(_, data)| data.len() < stored_size);
    }
    let to_beat = cheapest.as_ref().map_or(stored_size, |(_, data)| data.len());
    let try_plain = match options.method {
        Method::Plain => true,
        Method::Context => false,
        Method::Auto | Method::Fast | Method::Best => {
            plain::may_beat(rows, options.chunk_bits, to_beat)
        }
    };
    if try_plain && let Some(data) = plain::encode(rows, options.chunk_bits, to_beat) {
        cheapest = Some((Form::Plain, data));
    }
    let (form, data) = cheapest.unwrap_or_else(|| (Form::Stored, rows.bytes.to_vec()));
    CodedTile::new(form, data, rows)
}

#[inline(always)]
pub(super) fn context_or_periodic(v: impl Lanes, rows: Rows<'_>) -> (Form, Vec<u8>) {
    let data = context::encode(v, rows);
    // A tile this cheap holds too little dither to be worth the search.
    if data.len() > rows.bytes.len() / 64
        && let Some(period) = periodic::promising_period(v, rows, data.len())
    {
        let periodic = periodic::encode(v, rows, period);
        if periodic.len() < data.len() {
            return (Form::Periodic, periodic);
        }
    }
    (Form::Context, data)
}

/// Decodes into `bytes`, which must be zero. The best and guided forms need more than the tile's
/// own data, so `decode_shared` is left to fill in the bytes for them.
pub(crate) fn decode(
    tile: &CodedTile,
    width: u32,
    bytes: &mut [u8],
    decode_shared: impl FnOnce(&mut [u8]) -> Result<()>,
) -> Result<()> {
    let data = &tile.data[..];
    let stride = width.div_ceil(8) as usize;
    match tile.form {
        Form::Paper => return Ok(()),
        Form::Ink => bytes.fill(0xFF),
        Form::Stored if data.len() == bytes.len() => bytes.copy_from_slice(data),
        Form::Stored => return Err(Error::invalid("a stored tile has the wrong length")),
        Form::Plain => plain::decode(data, width, bytes)?,
        Form::Context => with_lanes!(v => context::decode(v, data, stride, bytes))?,
        Form::Periodic => with_lanes!(v => periodic::decode(v, data, stride, bytes))?,
        Form::Best | Form::Guided => decode_shared(bytes)?,
    }
    clear_padding(bytes, width);
    tile.check_pixels(bytes)
}

/// XXH3 rather than CRC-32, which would take a fifth of the time of decoding.
fn pixel_hash(bytes: &[u8]) -> u32 {
    XxHash3_64::oneshot(bytes) as u32
}

pub(super) fn solid_form(rows: Rows<'_>) -> Option<Form> {
    let stride = rows.stride();
    let (form, byte) = if rows.bytes[0] == 0 { (Form::Paper, 0) } else { (Form::Ink, 0xFF) };
    let is_solid = rows.bytes[..stride - 1].iter().all(|&other| other == byte)
        && rows.bytes[stride - 1] == byte & last_byte_mask(rows.width)
        && rows.bytes[stride..] == rows.bytes[..rows.bytes.len() - stride];
    is_solid.then_some(form)
}
