//! `.hci` in the `image` crate.

use crate::support::hci;
use crate::{INK, PAPER, fixture, page, picture};
use hcimg::{Color, Error, Options, Page};
use image::{ColorType, DynamicImage, ImageError, ImageReader, ImageResult, Limits};
use std::io::Cursor;

fn open(bytes: &[u8], edit: impl FnOnce(&mut Limits)) -> ImageResult<DynamicImage> {
    hcimg::register_image_hooks();
    let mut limits = Limits::default();
    edit(&mut limits);
    let mut reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format()?;
    reader.limits(limits);
    reader.decode()
}

#[test]
fn the_first_page_is_found_by_content() {
    let file = hci([page(|a| (a.paper, a.ink) = (PAPER, INK)), page(|_| {})], Options::default());
    let expected = image::load_from_memory(&fixture("colored/rgb.png")).unwrap();
    assert_eq!(open(&file, |_| {}).unwrap(), expected);
}

#[test]
fn limits_are_honoured() {
    let file = hci([Page::new(picture())], Options::default());
    let is_refused =
        |edit: fn(&mut Limits)| matches!(open(&file, edit), Err(ImageError::Limits(_)));
    assert!(is_refused(|limits| limits.max_image_width = Some(74)));
    assert!(is_refused(|limits| limits.max_image_height = Some(36)));
    assert!(is_refused(|limits| limits.max_alloc = Some(75 * 37)));
    assert!(open(&file, |limits| limits.max_alloc = Some(85 * 37)).is_ok());
}

#[test]
fn damage_is_an_error() {
    let mut file = hci([Page::new(picture())], Options::default());
    let middle = file.len() / 2;
    file[middle] ^= 1;
    assert!(matches!(open(&file, |_| {}), Err(ImageError::Decoding(_))));
}

#[test]
fn conversions_use_the_narrowest_exact_type() {
    for (ink, color_type) in [
        (Color::BLACK, ColorType::L8),
        (Color::from_rgba8([9, 9, 9, 200]), ColorType::La8),
        (INK, ColorType::Rgb8),
        (Color::from_rgba8([1, 2, 3, 200]), ColorType::Rgba8),
        (Color([1, 1, 1, u16::MAX]), ColorType::L16),
        (Color([1, 1, 1, 60_000]), ColorType::La16),
        (Color([1, 2, 3, u16::MAX]), ColorType::Rgb16),
        (Color([1, 2, 3, 60_000]), ColorType::Rgba16),
    ] {
        let page = page(|a| a.ink = ink);
        let image = DynamicImage::try_from(&page).unwrap();
        assert_eq!(image.color(), color_type);
        assert_eq!(Page::try_from(&image).unwrap(), page);
        assert_eq!(Page::try_from(&DynamicImage::from(image.into_rgba32f())).unwrap(), page);
    }
}

#[test]
fn images_that_would_change_are_refused() {
    let grey = image::load_from_memory(&fixture("third-colour.png")).unwrap();
    let bright = image::Rgb32FImage::from_pixel(1, 1, image::Rgb([2.0; 3])).into();
    for image in [grey, bright] {
        assert!(matches!(Page::try_from(&image), Err(Error::Unsupported(_))));
    }
    assert!(matches!(Page::try_from(&DynamicImage::new_luma8(0, 5)), Err(Error::Usage(_))));
}
