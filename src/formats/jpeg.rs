//! Reading JPEG, alone or as the tiles of a TIFF. The decoder is strict, so that it pads nothing.

use super::byte_reader::{ByteReader, cut_short, integer};
use super::canvas::{Canvas, check_size};
use super::metadata::{COMMENT, ICC, Notes, XMP};
use super::samples::{Alpha, ColorModel, SampleLayout};
use super::{ReadOptions, SourcePage, resolution, tiff};
use crate::base::memory::zeroed;
use crate::{Error, Result, Unit};
use std::ops::RangeInclusive;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

const END_OF_IMAGE: u8 = 0xD9;
/// Each block of 64 pixels takes a bit at least.
const MOST_PIXELS_IN_A_BYTE: u64 = 512;

pub(super) fn read(mut input: ByteReader, options: ReadOptions) -> Result<SourcePage> {
    let data = input.vec(input.length())?;
    let mut notes = Notes::default();
    input.go_to(keep_segments(&data, &mut notes)? as u64)?;
    notes.skip_trailing(&mut input)?;
    let image = Image::open(&data)?;
    check_size(image.width, image.height, options)?;
    if let Some(profile) = image.decoder.icc_profile() {
        notes.keep(ICC, profile)?;
    }
    let model = if image.channels == 1 { ColorModel::Gray } else { ColorModel::Rgb };
    let layout = SampleLayout::new(model, Alpha::None, 8);
    let (width, height) = (image.width, image.height);
    Canvas::from_rows(width, height, layout, &image.decode()?, options)?.finish(notes)
}

/// The pixels of a TIFF tile, whose `tables` may be stored apart as an image with no scan.
pub(super) fn decode_tile(
    tables: &[u8],
    data: &[u8],
    width: u32,
    heights: RangeInclusive<u32>,
    channels: usize,
) -> Result<Vec<u8>> {
    let whole = match (tables.strip_suffix(&[0xFF, END_OF_IMAGE]), data.get(2..)) {
        (Some(tables), Some(scan)) => [tables, scan].concat(),
        _ => data.to_vec(),
    };
    let image = Image::open(&whole)?;
    if image.width != width || !heights.contains(&image.height) || image.channels != channels {
        return Err(Error::Unsupported("the JPEG data does not match the TIFF's tags".into()));
    }
    image.decode()
}

struct Image<'a> {
    decoder: JpegDecoder<ZCursor<&'a [u8]>>,
    width: u32,
    height: u32,
    channels: usize,
}

impl<'a> Image<'a> {
    fn open(data: &'a [u8]) -> Result<Self> {
        let options = DecoderOptions::default().set_strict_mode(true);
        let options = options.set_max_width(usize::MAX).set_max_height(usize::MAX);
        let mut decoder = JpegDecoder::new_with_options(ZCursor::new(data), options);
        decoder.decode_headers().map_err(damaged)?;
        let info = decoder.info().ok_or_else(cut_short)?;
        let (width, height) = (u32::from(info.width), u32::from(info.height));
        if u64::from(width * height) / MOST_PIXELS_IN_A_BYTE > data.len() as u64 {
            return Err(Error::invalid(format!("too little data for {width}x{height} pixels")));
        }
        let output = if info.components == 1 { ColorSpace::Luma } else { ColorSpace::RGB };
        decoder.set_options(options.jpeg_set_out_colorspace(output));
        Ok(Self { decoder, width, height, channels: output.num_components() })
    }

    fn decode(mut self) -> Result<Vec<u8>> {
        let length = u64::from(self.width * self.height) * self.channels as u64;
        // The decoder aborts if it cannot hold a progressive image's coefficients, so ask first.
        drop(zeroed(4 * length)?);
        let mut pixels = zeroed(length)?;
        self.decoder.decode_into(&mut pixels).map_err(damaged)?;
        Ok(pixels)
    }
}

/// Walks the markers for metadata, and gives the length of the image.
fn keep_segments(data: &[u8], notes: &mut Notes) -> Result<usize> {
    let mut rest = data;
    loop {
        // Stuffed bytes, restarts and the start of the image have no length.
        let is_marker = |pair: &[u8]| matches!(pair, [0xFF, 0xC0..=0xCF | END_OF_IMAGE..=0xFE]);
        let start = rest.windows(2).position(is_marker).ok_or_else(cut_short)?;
        let marker = rest[start + 1];
        rest = &rest[start + 2..];
        if marker == END_OF_IMAGE {
            return Ok(data.len() - rest.len());
        }
        let length = integer(rest.get(..2).ok_or_else(cut_short)?, true) as usize;
        keep_segment(marker, rest.get(2..length).ok_or_else(cut_short)?, notes)?;
        rest = &rest[length..];
    }
}

fn keep_segment(marker: u8, data: &[u8], notes: &mut Notes) -> Result<()> {
    let end = data.iter().position(|&byte| byte == 0).unwrap_or(data.len());
    match (marker, &data[..end], &data[end..]) {
        (0xE0, b"JFIF", &[_, _, _, unit @ 0..=2, x1, x0, y1, y0, _, _, ref thumbnail @ ..]) => {
            let [x, y] = [[x1, x0], [y1, y0]].map(|bytes| u16::from_be_bytes(bytes).into());
            let unit = [Unit::Aspect, Unit::Inch, Unit::Centimeter][usize::from(unit)];
            let is_known = unit != Unit::Aspect || x != y;
            notes.resolution =
                resolution::from_whole(x, y, unit).filter(|_| is_known).or(notes.resolution);
            if !thumbnail.is_empty() {
                notes.skip("a JPEG thumbnail");
            }
        }
        (0xE1, b"Exif", [_, _, exif @ ..]) => {
            notes.resolution = notes.resolution.or_else(|| tiff::exif_resolution(exif));
            notes.keep_exif(exif.to_vec())?;
        }
        (0xE1, b"http://ns.adobe.com/xap/1.0/", [_, xmp @ ..]) => notes.keep(XMP, xmp)?,
        (0xE2, b"ICC_PROFILE", _) | (0xEE, b"Adobe", _) => {}
        (0xE0..=0xEF, ..) => notes.skip(format!("JPEG segment APP{}", marker - 0xE0)),
        (0xFE, ..) => notes.keep(COMMENT, data)?,
        _ => {}
    }
    Ok(())
}

fn damaged(error: zune_jpeg::errors::DecodeErrors) -> Error {
    Error::invalid(format!("the JPEG cannot be decoded: {}", error.to_string().trim()))
}
