//! A walk over a PNG's chunks that keeps, or accounts for, everything but the pixels.

use super::names::*;
use crate::base::limits::MAX_METADATA_BYTES;
use crate::formats::byte_reader::{ByteReader, from_big_endian};
use crate::formats::canvas::animated;
use crate::formats::metadata::{ICC, Notes, TEXT, XMP, from_latin1};
use crate::formats::samples::SampleLayout;
use crate::formats::trailing::Trailing;
use crate::formats::{exif, resolution};
use crate::{Error, Result, Unit};
use std::io::Read;
use std::ops::Range;

/// The `IHDR` chunk.
#[derive(Clone, Copy)]
pub(super) struct PngHeader {
    pub width: u32,
    pub height: u32,
    pub depth: u8,
    pub color_type: u8,
    pub is_interlaced: bool,
}

impl PngHeader {
    pub fn read(input: &mut ByteReader) -> Result<Self> {
        input.go_to(SIGNATURE.len() as u64)?;
        let start = input.array::<8>()?;
        let data = input.array::<13>()?;
        let is_sound = &start == b"\0\0\0\x0DIHDR" && input.array()? == checksum(b"IHDR", &data);
        let [_, _, _, _, _, _, _, _, depth, color_type, compression, filtering, interlacing] = data;
        let is_known = match depth {
            1 | 2 | 4 => matches!(color_type, GRAY | INDEXED),
            8 | 16 => {
                matches!(color_type & !WITH_ALPHA, GRAY | RGB)
                    || [depth, color_type] == [8, INDEXED]
            }
            _ => false,
        };
        if !is_sound || !is_known || compression != 0 || filtering != 0 || interlacing > 1 {
            return Err(Error::invalid("the PNG's IHDR chunk is damaged"));
        }
        let [width, height] = [0, 4].map(|at| from_big_endian(&data[at..at + 4]) as u32);
        Ok(Self { width, height, depth, color_type, is_interlaced: interlacing == 1 })
    }

    pub fn bits_per_pixel(&self) -> u32 {
        let colors = if self.color_type & !WITH_ALPHA == RGB { 3 } else { 1 };
        (colors + u32::from(self.color_type & WITH_ALPHA != 0)) * u32::from(self.depth)
    }
}

#[derive(Default)]
pub(super) struct Chunks {
    pub notes: Notes,
    pub palette: Vec<u8>,
    pub transparency: Vec<u8>,
    /// Where the data of the `IDAT` chunks is.
    pub extents: Vec<Range<u64>>,
    background: Option<Vec<u8>>,
}

impl Chunks {
    /// Reads on from the header.
    pub fn read(input: &mut ByteReader) -> Result<Self> {
        let mut chunks = Self::default();
        loop {
            let length = u64::from(u32::from_be_bytes(input.array()?));
            let name = input.array()?;
            input.require(length + 4)?;
            if &name == b"IDAT" {
                chunks.extents.push(input.position()..input.position() + length);
                input.skip(length + 4)?;
                continue;
            }
            chunks.notes.check_room(length)?;
            let data = input.vec(length)?;
            let is_sound = input.array()? == checksum(&name, &data);
            if &name == b"IEND" && length == 0 {
                Trailing::read(input)?.report(&mut chunks.notes);
                return Ok(chunks);
            }
            if !is_sound && (name[0].is_ascii_uppercase() || &name == b"tRNS") {
                let name = name.escape_ascii();
                return Err(Error::invalid(format!("the PNG's {name} chunk is damaged")));
            }
            if !(is_sound && chunks.take(&name, &data)?) {
                chunks.notes.skip(format!("PNG chunk {}", name.escape_ascii()));
            }
        }
    }

    /// False if the chunk cannot be kept.
    fn take(&mut self, name: &[u8; 4], data: &[u8]) -> Result<bool> {
        let number = |at: usize| from_big_endian(&data[at..at + 4]) as u32;
        let (keyword, rest) = match data.iter().position(|&byte| byte == 0) {
            Some(end) => (&data[..end], &data[end + 1..]),
            None => (data, &[][..]),
        };
        match (name, rest) {
            (b"PLTE", _) => self.palette = data.to_vec(),
            (b"tRNS", _) => self.transparency = data.to_vec(),
            (b"bKGD", _) => self.background = Some(data.to_vec()),
            (b"fdAT", _) => return Err(animated("PNG")),
            (b"pHYs", _) if data.len() == 9 && data[8] <= 1 => {
                let unit = if data[8] == 1 { Unit::Meter } else { Unit::Aspect };
                self.notes.resolution = resolution::from_whole(number(0), number(4), unit);
            }
            (b"eXIf", _) => exif::keep(data.to_vec(), &mut self.notes)?,
            (b"tEXt", text) => self.keep_text(keyword, from_latin1(text).into_bytes())?,
            (b"iTXt", [0, _, 0, 0, text @ ..]) => self.keep_text(keyword, text.to_vec())?,
            (b"zTXt" | b"iCCP", [0, packed @ ..]) | (b"iTXt", [1, 0, 0, 0, packed @ ..]) => {
                let mut value = Vec::new();
                let decoder = flate2::bufread::ZlibDecoder::new(packed);
                if decoder.take(MAX_METADATA_BYTES as u64).read_to_end(&mut value).is_err() {
                    // The work counts all the same, or many such chunks could stall the reader.
                    self.notes.spend(value.len() as u64)?;
                    return Ok(false);
                }
                match name {
                    b"iCCP" => self.notes.keep(ICC, value)?,
                    b"zTXt" => self.keep_text(keyword, from_latin1(&value).into_bytes())?,
                    _ => self.keep_text(keyword, value)?,
                }
            }
            _ if is_portable(name) => {
                self.notes.keep(CHUNK.to_owned() + &from_latin1(name), data)?
            }
            // A capital letter says that the picture cannot be understood without the chunk.
            _ if name[0].is_ascii_uppercase() => {
                let name = name.escape_ascii();
                return Err(Error::invalid(format!("the PNG has a stray or unknown {name} chunk")));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn keep_text(&mut self, keyword: &[u8], text: Vec<u8>) -> Result<()> {
        if keyword == XMP_KEYWORD {
            return self.notes.keep(XMP, text);
        }
        self.notes.keep(TEXT.to_owned() + &from_latin1(keyword), text)
    }

    /// The background is given as a pixel, so it can only be read once the layout is known.
    pub fn keep_background(&mut self, opaque: &SampleLayout) -> Result<()> {
        let Some(data) = self.background.take() else {
            return Ok(());
        };
        let pixel = if data.len() == 1 { data } else { narrowed(&data, opaque.depth) };
        match opaque.color(&pixel) {
            Ok((color, _)) if pixel.len() == opaque.pixel_bytes() => {
                self.notes.keep(BACKGROUND, color.0.map(u16::to_be_bytes)[..3].concat())?;
            }
            _ => self.notes.skip("PNG chunk bKGD"),
        }
        Ok(())
    }
}

/// `tRNS` and `bKGD` give each sample two bytes, whatever the depth.
pub(super) fn narrowed(samples: &[u8], depth: usize) -> Vec<u8> {
    if depth == 16 {
        samples.to_vec()
    } else {
        samples.iter().copied().skip(1).step_by(2).collect()
    }
}

pub(super) fn checksum(name: &[u8], data: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(name);
    hasher.update(data);
    hasher.finalize().to_be_bytes()
}
