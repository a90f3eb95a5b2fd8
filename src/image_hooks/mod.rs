//! Pages for users of the `image` crate.

use crate::base::memory::zeroed;
use crate::container::MAGIC;
use crate::page::turn::{swaps_axes, turn};
use crate::page::two_tone::{Sorter, canonical_page, fits_8_bits, is_gray, is_opaque};
use crate::{Attributes, Bitmap, Color, Error, Header, Orientation, Page, Reader, Result};
use image::error::{DecodingError, ImageFormatHint, LimitError, LimitErrorKind};
use image::error::{UnsupportedError, UnsupportedErrorKind};
use image::hooks::{self, GenericReader};
use image::{ColorType, DynamicImage, ImageDecoder, ImageError, ImageResult};
use std::io::{Seek, SeekFrom};

/// Teaches the `image` crate to read `.hci`, by extension and by content. Repeating it is harmless.
///
/// `image` then gives a file's first page, upright, within [`image::Limits`]. Black on white is
/// 8-bit grey; other colours come as the narrowest type that holds them exactly.
///
/// ```
/// # use hcimg::{Bitmap, Options, Page};
/// # let page = Page::new(Bitmap::from_fn(640, 480, |x, y| x == y)?);
/// # let path = std::env::temp_dir().join(format!("hcimg-example-{}.hci", std::process::id()));
/// # std::fs::write(&path, hcimg::encode(&page, &Options::default())?)?;
/// hcimg::register_image_hooks();
/// let image = image::open(&path)?.into_luma8();
/// assert_eq!(image[(7, 7)].0, [0]);
/// # std::fs::remove_file(path)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn register_image_hooks() {
    static ONCE: std::sync::Once = std::sync::Once::new();
    ONCE.call_once(|| {
        hooks::register_decoding_hook("hci".into(), Box::new(open));
        hooks::register_format_detection_hook("hci".into(), &MAGIC, None);
    });
}

/// The upright picture, in the narrowest type that holds its colours. Fails if memory is short.
///
/// ```
/// let page = hcimg::Page::new(hcimg::Bitmap::from_fn(3, 1, |x, _| x == 1)?);
/// let image = image::DynamicImage::try_from(&page)?;
/// assert_eq!(image.as_bytes(), [255, 0, 255]);
/// # Ok::<(), hcimg::Error>(())
/// ```
impl TryFrom<&Page> for DynamicImage {
    type Error = Error;

    fn try_from(page: &Page) -> Result<Self> {
        let (width, height) =
            upright_size(page.bitmap.width(), page.bitmap.height(), &page.attributes);
        let color_type = color_type(&page.attributes);
        // `image` aborts if it cannot have its buffer, so ask first.
        let pixels = u64::from(width) * u64::from(height);
        drop(zeroed(pixels.saturating_mul(color_type.bytes_per_pixel().into()))?);
        let decoder = Decoder {
            size: (width, height),
            attributes: page.attributes.clone(),
            fill: Box::new(|buffer| expand(page, buffer)),
        };
        Self::from_decoder(decoder).map_err(|error| Error::Limit(error.to_string()))
    }
}

/// The same pixels, with the darker colour as ink. More than two colours are [`Error::Unsupported`].
///
/// ```
/// use image::{DynamicImage, GrayImage, Luma};
/// let stripes = GrayImage::from_fn(8, 1, |x, _| Luma([if x < 2 { 0 } else { 255 }]));
/// let page = hcimg::Page::try_from(&DynamicImage::from(stripes))?;
/// assert_eq!(page.bitmap.row(0), [0b1100_0000]);
///
/// let ramp = GrayImage::from_fn(8, 1, |x, _| Luma([x as u8]));
/// assert!(hcimg::Page::try_from(&DynamicImage::from(ramp)).is_err());
/// # Ok::<(), hcimg::Error>(())
/// ```
impl TryFrom<&DynamicImage> for Page {
    type Error = Error;

    fn try_from(image: &DynamicImage) -> Result<Self> {
        let mut bitmap = Bitmap::new(image.width(), image.height())?;
        let pixel_bytes = usize::from(image.color().bytes_per_pixel());
        let mut sorter = Sorter::new(pixel_bytes);
        let rows = image.as_bytes().chunks_exact(pixel_bytes * image.width() as usize);
        for (y, row) in (0..image.height()).zip(rows) {
            if !sorter.sort(row, bitmap.row_mut(y)) {
                return Err(Error::Unsupported(format!(
                    "the image has more than two colours (a third is in row {y})"
                )));
            }
        }
        let mut colors = [Color::WHITE; 2];
        for (i, pixel) in sorter.values().iter().enumerate() {
            colors[i..].fill(color_of(pixel, image.color())?);
        }
        if sorter.values().len() == 2 && colors[0] == colors[1] {
            return Err(Error::Unsupported("the image's two colours are one in 16 bits".into()));
        }
        Ok(canonical_page(bitmap, colors))
    }
}

/// Where a type's channels are among red, green, blue and alpha.
fn channels(color_type: ColorType) -> &'static [usize] {
    [&[0][..], &[0, 3], &[0, 1, 2], &[0, 1, 2, 3]][usize::from(color_type.channel_count()) - 1]
}

fn color_of(pixel: &[u8], color_type: ColorType) -> Result<Color> {
    let mut rgba = [u16::MAX; 4];
    let samples = pixel.chunks(pixel.len() / channels(color_type).len());
    for (&channel, sample) in channels(color_type).iter().zip(samples) {
        rgba[channel] = match *sample {
            [byte] => u16::from(byte) * 257,
            [a, b] => u16::from_ne_bytes([a, b]),
            _ => {
                let real = f32::from_ne_bytes(std::array::from_fn(|i| sample[i]));
                let level = (real * 65535.0).round() as u16;
                // Programs differ in the last bit when they divide by 255 or 65535.
                if real.is_nan() || (f32::from(level) / 65535.0 - real).abs() > f32::EPSILON {
                    return Err(Error::Unsupported(format!(
                        "the sample {real} needs over 16 bits"
                    )));
                }
                level
            }
        };
    }
    if !color_type.has_color() {
        (rgba[1], rgba[2]) = (rgba[0], rgba[0]);
    }
    Ok(Color(rgba))
}

fn color_type(attributes: &Attributes) -> ColorType {
    use ColorType::*;
    let both = |test: fn(Color) -> bool| test(attributes.paper) && test(attributes.ink);
    let types = if both(fits_8_bits) { [L8, La8, Rgb8, Rgba8] } else { [L16, La16, Rgb16, Rgba16] };
    types[2 * usize::from(!both(is_gray)) + usize::from(!both(is_opaque))]
}

fn upright_size(width: u32, height: u32, attributes: &Attributes) -> (u32, u32) {
    if swaps_axes(attributes.orientation) { (height, width) } else { (width, height) }
}

/// Fills `buffer` with the upright page's pixels, as [`color_type`] has them.
fn expand(Page { bitmap, attributes }: &Page, buffer: &mut [u8]) -> Result<()> {
    let bitmap = match attributes.orientation {
        Orientation::TopLeft => bitmap,
        orientation => &turn(bitmap, orientation)?,
    };
    let color_type = color_type(attributes);
    let size = usize::from(color_type.bytes_per_pixel());
    // Both bytes of an 8-bit sample are the same, so either serves.
    let sample_bytes =
        |sample: u16| sample.to_ne_bytes().into_iter().take(size / channels(color_type).len());
    let pixels = [attributes.paper, attributes.ink].map(|Color(rgba)| {
        channels(color_type)
            .iter()
            .flat_map(|&channel| sample_bytes(rgba[channel]))
            .collect::<Vec<_>>()
    });
    let bits = (0..256).flat_map(|byte: usize| (0..8).rev().map(move |bit| byte >> bit & 1));
    let eight_pixels: Vec<u8> = bits.flat_map(|bit| &pixels[bit]).copied().collect();
    for (y, row) in (0..bitmap.height()).zip(buffer.chunks_mut(size * bitmap.width() as usize)) {
        for (group, &byte) in row.chunks_mut(8 * size).zip(bitmap.row(y)) {
            group.copy_from_slice(&eight_pixels[usize::from(byte) * 8 * size..][..group.len()]);
        }
    }
    Ok(())
}

type Fill<'a> = Box<dyn FnOnce(&mut [u8]) -> Result<()> + 'a>;

/// Knows a page's header. Its pixels wait until `image` has checked its limits.
struct Decoder<'a> {
    size: (u32, u32),
    attributes: Attributes,
    fill: Fill<'a>,
}

fn open<'a>(mut input: GenericReader<'a>) -> ImageResult<Box<dyn ImageDecoder + 'a>> {
    let start = input.stream_position()?;
    let no_pages = || Error::invalid("the file has no pages");
    let first = Reader::seekable(&mut input).headers().next().ok_or_else(no_pages).flatten();
    let Header { width, height, attributes, .. } = first.map_err(image_error)?;
    let (size, announced) = (upright_size(width, height, &attributes), attributes.clone());
    let fill = move |buffer: &mut [u8]| {
        input.seek(SeekFrom::Start(start))?;
        let page =
            Reader::seekable(input).select(|index| index == 0).next().ok_or_else(no_pages)??;
        if (page.bitmap.width(), page.bitmap.height(), &page.attributes)
            != (width, height, &announced)
        {
            return Err(Error::invalid("the file changed while it was read"));
        }
        expand(&page, buffer)
    };
    Ok(Box::new(Decoder { size, attributes, fill: Box::new(fill) }))
}

impl ImageDecoder for Decoder<'_> {
    fn dimensions(&self) -> (u32, u32) {
        self.size
    }

    fn color_type(&self) -> ColorType {
        color_type(&self.attributes)
    }

    fn icc_profile(&mut self) -> ImageResult<Option<Vec<u8>>> {
        let space = if self.color_type().has_color() { b"RGB " } else { b"GRAY" };
        let profile = self.attributes.metadata.iter().find(|field| field.key == "icc");
        Ok(profile.map(|field| field.value.clone()).filter(|icc| icc.get(16..20) == Some(space)))
    }

    fn set_limits(&mut self, mut limits: image::Limits) -> ImageResult<()> {
        limits.check_support(&image::LimitSupport::default())?;
        let (width, height) = self.size;
        limits.check_dimensions(width, height)?;
        // The packed page is held beside the caller's buffer, twice if it must be turned.
        let packed = |columns: u32, rows: u32| u64::from(columns.div_ceil(8)) * u64::from(rows);
        limits.reserve(match self.attributes.orientation {
            Orientation::TopLeft => packed(width, height),
            _ => 2 * packed(width, height).max(packed(height, width)),
        })
    }

    fn read_image(self, buffer: &mut [u8]) -> ImageResult<()> {
        assert_eq!(buffer.len() as u64, self.total_bytes(), "the buffer must fit the image");
        (self.fill)(buffer).map_err(image_error)
    }

    fn read_image_boxed(self: Box<Self>, buffer: &mut [u8]) -> ImageResult<()> {
        (*self).read_image(buffer)
    }
}

fn image_error(error: Error) -> ImageError {
    let format = ImageFormatHint::Name("hci".into());
    match error {
        Error::Io(error) => ImageError::IoError(error),
        Error::Limit(_) => {
            ImageError::Limits(LimitError::from_kind(LimitErrorKind::InsufficientMemory))
        }
        Error::Unsupported(cause) => {
            ImageError::Unsupported(UnsupportedError::from_format_and_kind(
                format,
                UnsupportedErrorKind::GenericFeature(cause),
            ))
        }
        other => ImageError::Decoding(DecodingError::new(format, other)),
    }
}
