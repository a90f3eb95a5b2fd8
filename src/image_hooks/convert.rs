//! Conversions between a page and a `DynamicImage`.

use super::decoder::PageDecoder;
use super::pixels::{color_of, expand};
use crate::base::memory::zeroed;
use crate::page::two_tone::{Sorter, canonical_page};
use crate::{Bitmap, Color, Error, Page, Result};
use image::{DynamicImage, ImageDecoder};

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
        let width = page.bitmap.width();
        let height = page.bitmap.height();
        let fill = |buffer: &mut [u8]| expand(page, buffer);
        let decoder = PageDecoder::new(width, height, page.attributes.clone(), fill);
        // `image` aborts if it cannot have its buffer, so ask first.
        drop(zeroed(decoder.total_bytes())?);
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
