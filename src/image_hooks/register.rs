//! Letting `image::open` read `.hci`.

use super::decoder::{PageDecoder, image_error};
use super::pixels::expand;
use crate::container::MAGIC;
use crate::{Error, Header, Reader};
use image::hooks::{self, GenericReader};
use image::{ImageDecoder, ImageResult};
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

fn open<'a>(mut input: GenericReader<'a>) -> ImageResult<Box<dyn ImageDecoder + 'a>> {
    let start = input.stream_position()?;
    let no_pages = || Error::invalid("the file has no pages");
    let first = Reader::seekable(&mut input).headers().next().ok_or_else(no_pages).flatten();
    let Header { width, height, attributes, .. } = first.map_err(image_error)?;
    let announced = attributes.clone();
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
    Ok(Box::new(PageDecoder::new(width, height, attributes, fill)))
}
