//! A JPEG's pixels and metadata.

use super::scans;
use super::segments::{self, END_OF_IMAGE, JpegSegment};
use crate::base::memory::zeroed;
use crate::base::parallel;
use crate::formats::byte_reader::{ByteReader, cut_short};
use crate::formats::canvas::{Canvas, check_size};
use crate::formats::footprint::canvas_bytes;
use crate::formats::metadata::{COMMENT, ICC, Notes, XMP};
use crate::formats::options::ReadOptions;
use crate::formats::samples::{Alpha, ColorModel, SampleLayout};
use crate::formats::source_page::SourcePage;
use crate::formats::trailing::Trailing;
use crate::formats::{exif, resolution};
use crate::{Error, Result, Unit};
use std::ops::RangeInclusive;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

/// For each sample of a progressive image: the sample itself, and its coefficient.
const PROGRESSIVE_BYTES: u64 = 4;
/// Each block of 64 pixels takes a bit at least.
const MOST_PIXELS_IN_A_BYTE: u64 = 512;

pub(in crate::formats) fn read(mut input: ByteReader, options: ReadOptions) -> Result<SourcePage> {
    let data = input.vec(input.length())?;
    let mut notes = Notes::default();
    input.go_to(segments::walk(&data, |segment| keep_segment(segment, &mut notes))? as u64)?;
    Trailing::read(&mut input)?.report(&mut notes);
    let image = JpegImage::open(&data)?;
    check_size(image.width, image.height, options)?;
    if let Some(profile) = image.decoder.icc_profile() {
        notes.keep(ICC, profile)?;
    }
    let model = if image.channels == 1 { ColorModel::Gray } else { ColorModel::Rgb };
    let layout = SampleLayout::new(model, Alpha::None, 8);
    let width = image.width;
    let height = image.height;
    let (pixels, has_surplus) = image.decode()?;
    if has_surplus {
        notes.warn(format!("data after row {}, which may be more rows, is left out", height - 1));
    }
    Canvas::from_rows(width, height, layout, &pixels, options)?.finish(notes)
}

pub(in crate::formats) fn peak_bytes(mut input: ByteReader, options: ReadOptions) -> Result<u64> {
    let data = input.vec(input.length())?;
    let image = JpegImage::open(&data)?;
    let canvas = canvas_bytes(image.width, image.height, 8 * image.channels as u32, options)?;
    let is_progressive = image.decoder.info().is_some_and(|info| info.sof.is_progressive());
    let decoded = image.samples() * if is_progressive { PROGRESSIVE_BYTES } else { 1 };
    // The scans are checked in a copy.
    Ok(canvas + decoded + 2 * input.length())
}

/// The pixels of a TIFF tile, whose `tables` may be stored apart as an image with no scan.
pub(in crate::formats) fn decode_tile(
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
    let image = JpegImage::open(&whole)?;
    if image.width != width || !heights.contains(&image.height) || image.channels != channels {
        return Err(Error::Unsupported("the JPEG data does not match the TIFF's tags".into()));
    }
    match image.decode()? {
        (pixels, false) => Ok(pixels),
        (_, true) => Err(Error::invalid("a JPEG strip or tile has more data than its size needs")),
    }
}

struct JpegImage<'a> {
    decoder: JpegDecoder<ZCursor<&'a [u8]>>,
    data: &'a [u8],
    width: u32,
    height: u32,
    channels: usize,
}

impl<'a> JpegImage<'a> {
    fn open(data: &'a [u8]) -> Result<Self> {
        let options = DecoderOptions::default().set_strict_mode(true);
        let options = options.set_max_width(usize::MAX).set_max_height(usize::MAX);
        let mut decoder = JpegDecoder::new_with_options(ZCursor::new(data), options);
        decoder.decode_headers().map_err(damaged)?;
        let info = decoder.info().ok_or_else(cut_short)?;
        let width = u32::from(info.width);
        let height = u32::from(info.height);
        if u64::from(width * height) / MOST_PIXELS_IN_A_BYTE > data.len() as u64 {
            return Err(Error::invalid(format!("too little data for {width}x{height} pixels")));
        }
        let output = if info.components == 1 { ColorSpace::Luma } else { ColorSpace::RGB };
        decoder.set_options(options.jpeg_set_out_colorspace(output));
        Ok(Self { decoder, data, width, height, channels: output.num_components() })
    }

    fn samples(&self) -> u64 {
        u64::from(self.width * self.height) * self.channels as u64
    }

    /// Also says whether the scans hold more than the picture.
    fn decode(mut self) -> Result<(Vec<u8>, bool)> {
        // The decoder aborts if it cannot hold a progressive image's coefficients, so ask first.
        drop(zeroed(PROGRESSIVE_BYTES * self.samples())?);
        let mut pixels = zeroed(self.samples())?;
        let (has_surplus, decoded) = parallel::beside(
            || scans::has_surplus(self.data),
            || self.decoder.decode_into(&mut pixels),
        );
        decoded.map_err(damaged)?;
        Ok((pixels, has_surplus?))
    }
}

fn keep_segment(JpegSegment { marker, data, .. }: JpegSegment, notes: &mut Notes) -> Result<()> {
    let end = data.iter().position(|&byte| byte == 0).unwrap_or(data.len());
    match (marker, &data[..end], &data[end..]) {
        (0xE0, b"JFIF", &[_, _, _, unit @ 0..=2, x1, x0, y1, y0, _, _, ref thumbnail @ ..]) => {
            let [x, y] = [[x1, x0], [y1, y0]].map(|bytes| u16::from_be_bytes(bytes).into());
            let unit = [Unit::Aspect, Unit::Inch, Unit::Centimeter][usize::from(unit)];
            let is_known = unit != Unit::Aspect || x != y;
            notes.resolution = resolution::from_whole(x, y, unit).filter(|_| is_known);
            if !thumbnail.is_empty() {
                notes.skip("a JPEG thumbnail");
            }
        }
        (0xE1, b"Exif", [_, _, block @ ..]) => exif::keep(block.to_vec(), notes)?,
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
