//! The formats that are left to the `image` crate, which decodes a whole page at full depth.

use super::byte_reader::{ByteReader, from_little_endian};
use super::canvas::{Canvas, animated, check_size};
use super::exif;
use super::footprint::canvas_bytes;
use super::identify::SourceFormat;
use super::metadata::{ICC, Notes, XMP};
use super::options::ReadOptions;
use super::samples::{Alpha, ColorModel, SampleLayout};
use super::source_page::SourcePage;
use crate::base::memory::zeroed;
use crate::{Error, Result};
use image::{ImageDecoder, ImageError, ImageReader};

/// How much of a file's start says how many pictures it has.
const HEADER_BYTES: usize = 128;
/// The pixels, and the decoders' own buffers.
const COPIES_HELD: u64 = 3;

pub(super) fn read(
    mut input: ByteReader,
    format: SourceFormat,
    options: ReadOptions,
) -> Result<SourcePage> {
    let name = format.name();
    let explain = |error| explain(error, format);
    refuse_several_pictures(&input.look_ahead(HEADER_BYTES)?, format)?;
    let mut decoder = open(input, format, options)?;
    let mut notes = Notes::default();
    notes.skip(format!("anything in the {name} besides its pixels, profile, Exif and XMP"));
    if let Some(profile) = decoder.icc_profile().map_err(explain)? {
        notes.keep(ICC, profile)?;
    }
    if let Some(xmp) = decoder.xmp_metadata().map_err(explain)? {
        notes.keep(XMP, xmp)?;
    }
    if let Some(block) = decoder.exif_metadata().map_err(explain)? {
        exif::keep(block, &mut notes)?;
    }
    let color = decoder.color_type();
    let model = if color.has_color() { ColorModel::Rgb } else { ColorModel::Gray };
    let alpha = if color.has_alpha() { Alpha::Straight } else { Alpha::None };
    let depth = usize::from(color.bits_per_pixel()) / usize::from(color.channel_count());
    let mut layout = SampleLayout::new(model, alpha, depth);
    layout.big_endian = cfg!(target_endian = "big");
    layout.maximum.take_if(|_| depth == 32);

    // Decoders abort if their own buffers cannot be had, so ask for those too.
    let (width, height) = decoder.dimensions();
    let length = decoder.total_bytes();
    drop(zeroed(length.saturating_mul(COPIES_HELD))?);
    let mut pixels = zeroed(length)?;
    decoder.read_image(&mut pixels).map_err(explain)?;
    Canvas::from_rows(width, height, layout, &pixels, options)?.finish(notes)
}

pub(super) fn peak_bytes(
    input: ByteReader,
    format: SourceFormat,
    options: ReadOptions,
) -> Result<u64> {
    let decoder = open(input, format, options)?;
    let (width, height) = decoder.dimensions();
    let depth = decoder.color_type().bits_per_pixel();
    let canvas = canvas_bytes(width, height, depth.into(), options)?;
    Ok(decoder.total_bytes().saturating_mul(COPIES_HELD).saturating_add(canvas))
}

/// `image` would give the first picture as if it were all.
fn refuse_several_pictures(start: &[u8], format: SourceFormat) -> Result<()> {
    let number = |at: usize, size| start.get(at..at + size).map_or(0, from_little_endian);
    let has_several = match format {
        SourceFormat::WebP if start.get(12..16) == Some(b"VP8X") && number(20, 1) & 2 != 0 => {
            return Err(animated(format.name()));
        }
        SourceFormat::Ico => number(4, 2) > 1,
        SourceFormat::OpenExr => number(4, 4) & 1 << 12 != 0,
        // Slices, mipmaps, or the faces of a cube.
        SourceFormat::Dds => number(24, 4) > 1 || number(28, 4) > 1 || number(112, 4) != 0,
        _ => false,
    };
    if has_several {
        return Err(Error::Unsupported(format!(
            "the {} holds several pictures; save them as separate images",
            format.name()
        )));
    }
    Ok(())
}

fn open<'a>(
    input: ByteReader<'a>,
    format: SourceFormat,
    options: ReadOptions,
) -> Result<impl ImageDecoder + 'a> {
    let name = format.name();
    let Some(theirs) = format.in_image_crate().filter(|_| format.is_read()) else {
        return Err(Error::Unsupported(format!("hcimg does not read {name} files")));
    };
    let decoder = ImageReader::with_format(input, theirs).into_decoder();
    let decoder = decoder.map_err(|error| explain(error, format))?;
    let (width, height) = decoder.dimensions();
    let length = decoder.total_bytes();
    check_size(width, height, options)?;
    if length > options.most_sample_bytes() {
        return Err(Error::Limit(format!(
            "decoding this {name} takes {length} bytes; allow as many with --max-pixels"
        )));
    }
    Ok(decoder)
}

fn explain(error: ImageError, format: SourceFormat) -> Error {
    match error {
        ImageError::IoError(error) => Error::Io(error),
        ImageError::Limits(error) => Error::Limit(error.to_string()),
        ImageError::Unsupported(error) => Error::Unsupported(error.to_string()),
        other => Error::invalid(format!("the {} is damaged: {other}", format.name())),
    }
}
