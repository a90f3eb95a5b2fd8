//! A BMP's headers and palette.

use crate::formats::byte_reader::{ByteReader, from_little_endian};
use crate::formats::metadata::{ICC, Notes};
use crate::formats::resolution;
use crate::{Color, Error, Result, Unit};
use std::ops::Range;

pub(super) const FILE_HEADER: usize = 14;
/// The lengths of the headers that follow it: OS/2's first, the usual one, the first with a mask
/// for alpha, and the latest.
const CORE_HEADER: usize = 12;
pub(super) const INFO_HEADER: usize = 40;
const V3_HEADER: usize = 56;
pub(super) const V5_HEADER: usize = 124;
pub(super) const EMBEDDED_PROFILE: u32 = u32::from_be_bytes(*b"MBED");
const LINKED_PROFILE: u32 = u32::from_be_bytes(*b"LINK");

/// The kinds of compression.
const PLAIN: u32 = 0;
const RUNS_OF_8_BITS: u32 = 1;
const RUNS_OF_4_BITS: u32 = 2;
const BIT_FIELDS: u32 = 3;
const ALPHA_BIT_FIELDS: u32 = 6;

/// How pixels are stored.
pub(super) enum PixelForm {
    Indices,
    Runs,
    Bgr,
    /// The bits of red, green, blue and alpha.
    Fields([u32; 4]),
}

pub(super) struct BmpHeader {
    /// Those after the file header.
    bytes: Vec<u8>,
    has_reserved_fields: bool,
    pub pixels_at: u64,
    pub width: u32,
    pub height: u32,
    pub depth: u32,
    pub is_top_down: bool,
}

/// A field that a short header lacks is zero.
fn field(header: &[u8], at: usize, size: usize) -> u32 {
    header.get(at..at + size).map_or(0, |bytes| from_little_endian(bytes) as u32)
}

impl BmpHeader {
    pub fn read(input: &mut ByteReader) -> Result<Self> {
        let start = input.array::<{ FILE_HEADER + 1 }>()?;
        input.go_to(FILE_HEADER as u64)?;
        let bytes = input.vec(start[FILE_HEADER].into())?;
        let (width, height, depth) = match bytes.len() {
            CORE_HEADER => (field(&bytes, 4, 2), field(&bytes, 6, 2) as i32, field(&bytes, 10, 2)),
            _ => (field(&bytes, 4, 4), field(&bytes, 8, 4) as i32, field(&bytes, 14, 2)),
        };
        Ok(Self {
            bytes,
            has_reserved_fields: start[6..10] != [0; 4],
            pixels_at: field(&start, 10, 4).into(),
            width,
            height: height.unsigned_abs(),
            depth,
            is_top_down: height < 0,
        })
    }

    fn word(&self, at: usize) -> u32 {
        field(&self.bytes, at, 4)
    }

    /// With the padding to four bytes.
    pub fn row_bytes(&self) -> u64 {
        (u64::from(self.width) * u64::from(self.depth)).div_ceil(32) * 4
    }

    pub fn storage(&self, input: &mut ByteReader) -> Result<PixelForm> {
        Ok(match (self.word(16), self.depth) {
            (PLAIN, 1 | 2 | 4 | 8) => PixelForm::Indices,
            (RUNS_OF_8_BITS, 8) | (RUNS_OF_4_BITS, 4) => PixelForm::Runs,
            (PLAIN, 24) => PixelForm::Bgr,
            (PLAIN, 16) => PixelForm::Fields([0x7C00, 0x03E0, 0x001F, 0]),
            (PLAIN, 32) => PixelForm::Fields([0xFF_0000, 0xFF00, 0xFF, 0]),
            (kind @ (BIT_FIELDS | ALPHA_BIT_FIELDS), 16 | 32) => {
                // The masks follow the usual header, whether or not they count as part of it.
                let has_alpha = kind == ALPHA_BIT_FIELDS || self.bytes.len() >= V3_HEADER;
                input.go_to((FILE_HEADER + INFO_HEADER) as u64)?;
                let masks = input.vec(if has_alpha { 16 } else { 12 })?;
                PixelForm::Fields([0, 4, 8, 12].map(|at| field(&masks, at, 4)))
            }
            (kind, depth) => {
                return Err(Error::Unsupported(format!(
                    "hcimg does not read BMPs of {depth} bits with compression {kind}; \
                     convert it first"
                )));
            }
        })
    }

    pub fn palette(&self, input: &mut ByteReader) -> Result<Vec<Color>> {
        let start = (FILE_HEADER + self.bytes.len()) as u64;
        let entry_bytes = if self.bytes.len() == CORE_HEADER { 3 } else { 4 };
        let stated = Some(self.word(32)).filter(|&count| count > 0).unwrap_or(u32::MAX);
        let room = self.pixels_at.saturating_sub(start) / entry_bytes;
        input.go_to(start)?;
        let bytes = input.vec(u64::from(stated.min(1 << self.depth)).min(room) * entry_bytes)?;
        let color = |bgr: &[u8]| Color::from_rgba8([bgr[2], bgr[1], bgr[0], 255]);
        Ok(bytes.chunks_exact(entry_bytes as usize).map(color).collect())
    }

    /// Also gives the place of the colour profile, if the file holds one.
    pub fn notes(&self, input: &mut ByteReader) -> Result<(Notes, Option<Range<u64>>)> {
        let mut notes = Notes::default();
        let mut profile = None;
        let [x, y] = [24, 28].map(|at| (self.word(at) as i32).max(0) as u32);
        notes.resolution = resolution::from_whole(x, y, Unit::Meter);
        match self.word(56) {
            EMBEDDED_PROFILE => {
                let start = FILE_HEADER as u64 + u64::from(self.word(112));
                let length = self.word(116).into();
                notes.check_room(length)?;
                input.go_to(start)?;
                notes.keep(ICC, input.vec(length)?)?;
                profile = Some(start..start + length);
            }
            LINKED_PROFILE => notes.skip("the BMP's link to a colour profile"),
            0 if (60..108).step_by(4).any(|at| self.word(at) != 0) => {
                notes.skip("the BMP's calibration");
            }
            _ => {}
        }
        if self.has_reserved_fields {
            notes.skip("the BMP's reserved fields");
        }
        Ok((notes, profile))
    }
}
