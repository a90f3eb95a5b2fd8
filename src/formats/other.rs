//! The formats that are left to the `image` crate, which decodes a whole page at full depth.

use super::byte_reader::{ByteReader, integer};
use super::canvas::{Canvas, check_size};
use super::metadata::{ICC, Notes, XMP};
use super::samples::{Alpha, ColorModel, SampleLayout};
use super::{ReadOptions, SourceFormat, SourcePage};
use crate::base::memory::zeroed;
use crate::{Error, Limits, Result};
use image::{ImageDecoder, ImageError, ImageFormat, ImageReader};

/// How much of a file's start says how many pictures it has.
const HEADER_BYTES: usize = 128;

pub(super) fn animated(format: &str) -> Error {
    Error::Unsupported(format!("the {format} is animated; save its frames as separate images"))
}

/// Reads a file unless it has more pictures than `image` would give.
pub(super) fn read(
    mut input: ByteReader,
    format: SourceFormat,
    options: ReadOptions,
) -> Result<SourcePage> {
    let start = input.start(HEADER_BYTES)?;
    let format = format.in_image_crate().expect("the caller has checked");
    let number = |at: usize, size| start.get(at..at + size).map_or(0, |b| integer(b, false));
    let name = name(format);
    let has_several = match format {
        ImageFormat::WebP if start.get(12..16) == Some(b"VP8X") && number(20, 1) & 2 != 0 => {
            return Err(animated(&name));
        }
        ImageFormat::Ico => number(4, 2) > 1,
        ImageFormat::OpenExr => number(4, 4) & 1 << 12 != 0,
        // Slices, mipmaps, or the faces of a cube.
        ImageFormat::Dds => number(24, 4) > 1 || number(28, 4) > 1 || number(112, 4) != 0,
        _ => false,
    };
    if has_several {
        return Err(Error::Unsupported(format!(
            "the {name} holds several pictures; save them as separate images"
        )));
    }
    let mut notes = Notes::default();
    notes.skip(format!("anything in the {name} besides its pixels, profile, Exif and XMP"));
    decode(input, format, notes, options)
}

pub(super) fn decode(
    mut input: ByteReader,
    format: ImageFormat,
    mut notes: Notes,
    options: ReadOptions,
) -> Result<SourcePage> {
    let explain = |error| match error {
        ImageError::IoError(error) => Error::Io(error),
        ImageError::Limits(error) => Error::Limit(error.to_string()),
        ImageError::Unsupported(error) => Error::Unsupported(error.to_string()),
        other => Error::invalid(format!("the {} is damaged: {other}", name(format))),
    };
    input.go_to(0)?;
    let mut decoder = ImageReader::with_format(input, format).into_decoder().map_err(explain)?;
    let (width, height) = decoder.dimensions();
    check_size(width, height, options)?;
    let length = decoder.total_bytes();
    if length > options.limits.pixels.max(Limits::default().pixels) {
        return Err(Error::Limit(format!(
            "decoding this {} takes {length} bytes; allow as many with --max-pixels",
            name(format)
        )));
    }
    // The readers of these two have seen to their metadata.
    if !matches!(format, ImageFormat::Gif | ImageFormat::Bmp) {
        if let Some(profile) = decoder.icc_profile().map_err(explain)? {
            notes.keep(ICC, profile)?;
        }
        if let Some(xmp) = decoder.xmp_metadata().map_err(explain)? {
            notes.keep(XMP, xmp)?;
        }
        if let Some(exif) = decoder.exif_metadata().map_err(explain)? {
            notes.keep_exif(exif)?;
        }
    }
    let color = decoder.color_type();
    let model = if color.has_color() { ColorModel::Rgb } else { ColorModel::Gray };
    let alpha = if color.has_alpha() { Alpha::Straight } else { Alpha::None };
    let depth = usize::from(color.bits_per_pixel()) / usize::from(color.channel_count());
    let mut layout = SampleLayout::new(model, alpha, depth);
    layout.big_endian = cfg!(target_endian = "big");
    layout.maximum.take_if(|_| depth == 32);

    // Decoders abort if their own buffers cannot be had, so ask for those too.
    drop(zeroed(length.saturating_mul(3))?);
    let mut pixels = zeroed(length)?;
    decoder.read_image(&mut pixels).map_err(explain)?;
    Canvas::from_rows(width, height, layout, &pixels, options)?.finish(notes)
}

fn name(format: ImageFormat) -> String {
    format.extensions_str().first().unwrap_or(&"image").to_uppercase()
}
