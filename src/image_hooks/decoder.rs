//! A page behind `image`'s trait for decoders.

use super::pixels::color_type;
use crate::{Attributes, Error, Orientation, Result};
use image::error::{DecodingError, ImageFormatHint, LimitError, LimitErrorKind};
use image::error::{UnsupportedError, UnsupportedErrorKind};
use image::{ColorType, ImageDecoder, ImageError, ImageResult};

type Fill<'a> = Box<dyn FnOnce(&mut [u8]) -> Result<()> + 'a>;

/// Knows a page's header. Its pixels wait until `image` has checked its limits.
pub(super) struct PageDecoder<'a> {
    /// Once it is upright.
    size: (u32, u32),
    attributes: Attributes,
    fill: Fill<'a>,
}

impl<'a> PageDecoder<'a> {
    /// From the size of the bitmap as it is stored.
    pub fn new(
        width: u32,
        height: u32,
        attributes: Attributes,
        fill: impl FnOnce(&mut [u8]) -> Result<()> + 'a,
    ) -> Self {
        let size =
            if attributes.orientation.swaps_axes() { (height, width) } else { (width, height) };
        Self { size, attributes, fill: Box::new(fill) }
    }
}

impl ImageDecoder for PageDecoder<'_> {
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

pub(super) fn image_error(error: Error) -> ImageError {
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
