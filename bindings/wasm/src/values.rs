//! Pages and limits as sequences of numbers and byte strings. `lib/values.js` is the other side.

use crate::host::{reply_bytes, reply_number, take_bytes, take_number};
use hcimg::{
    Attributes, Bitmap, Color, Error, Field, Limits, Orientation, Page, Ratio, Resolution, Result,
    Unit,
};
use std::ops::RangeInclusive;

/// JavaScript's `Number.MAX_SAFE_INTEGER`.
const MAX_SAFE_INTEGER: u64 = (1 << 53) - 1;
const UNITS: [Unit; 4] = [Unit::Aspect, Unit::Inch, Unit::Centimeter, Unit::Meter];

fn take_in_range(what: &str, range: RangeInclusive<u64>) -> Result<u64> {
    let number = take_number();
    let whole = number as u64;
    if whole as f64 != number || !range.contains(&whole) {
        let (least, most) = range.into_inner();
        return Err(Error::Usage(format!("{what} must be a whole number from {least} to {most}")));
    }
    Ok(whole)
}

pub(crate) fn take_u32(what: &str, least: u32) -> Result<u32> {
    take_in_range(what, least.into()..=u32::MAX.into()).map(|number| number as u32)
}

/// The choice at the index that the host gives.
pub(crate) fn take_choice<T: Copy>(what: &str, choices: &[T]) -> Result<T> {
    take_in_range(what, 0..=choices.len() as u64 - 1).map(|index| choices[index as usize])
}

pub(crate) fn take_flag() -> bool {
    take_number() != 0.0
}

pub(crate) fn take_limits() -> Result<Limits> {
    let mut limits = Limits::default();
    if take_flag() {
        limits = limits.max_pixels(take_in_range("maxPixels", 0..=MAX_SAFE_INTEGER)?);
    }
    if take_flag() {
        limits = limits.max_pages(take_u32("maxPages", 0)?);
    }
    Ok(limits)
}

pub(crate) fn take_page() -> Result<Page> {
    let mut page = Page::new(take_bitmap()?);
    let attributes = &mut page.attributes;
    attributes.paper = take_color()?;
    attributes.ink = take_color()?;
    if take_flag() {
        let x = take_ratio()?;
        let y = take_ratio()?;
        let unit = take_choice("the unit", &UNITS)?;
        attributes.resolution = Some(Resolution { x, y, unit });
    }
    attributes.orientation = take_orientation()?;
    attributes.name = take_bytes();
    while take_flag() {
        attributes.metadata.push(take_field());
    }
    Ok(page)
}

pub(crate) fn take_bitmap() -> Result<Bitmap> {
    let width = take_u32("width", 1)?;
    let height = take_u32("height", 1)?;
    Bitmap::from_bytes(width, height, take_bytes())
}

pub(crate) fn take_orientation() -> Result<Orientation> {
    Orientation::from_number(take_u32("orientation", 1)?.into())
        .ok_or_else(|| Error::Usage("orientation must be from 1 to 8".into()))
}

pub(crate) fn take_text() -> String {
    String::from_utf8_lossy(&take_bytes()).into_owned()
}

pub(crate) fn take_field() -> Field {
    Field::new(take_text(), take_bytes())
}

fn take_color() -> Result<Color> {
    let channel = || take_in_range("a colour's channel", 0..=u16::MAX.into()).map(|n| n as u16);
    Ok(Color([channel()?, channel()?, channel()?, channel()?]))
}

fn take_ratio() -> Result<Ratio> {
    let part = || take_u32("each part of a resolution", 1);
    Ok(Ratio { numerator: part()?, denominator: part()? })
}

pub(crate) fn reply_page(page: Page) {
    reply_bitmap(&page.bitmap);
    reply_attributes(&page.attributes);
}

pub(crate) fn reply_bitmap(bitmap: &Bitmap) {
    reply_number(bitmap.width());
    reply_number(bitmap.height());
    reply_bytes(bitmap.as_bytes());
}

pub(crate) fn reply_attributes(attributes: &Attributes) {
    attributes.paper.0.into_iter().chain(attributes.ink.0).for_each(reply_number);
    reply_list(attributes.resolution.as_slice(), |&Resolution { x, y, unit }| {
        [x.numerator, x.denominator, y.numerator, y.denominator].into_iter().for_each(reply_number);
        reply_number(UNITS.iter().position(|&known| known == unit).unwrap_or(0) as u8);
    });
    reply_number(attributes.orientation as u8);
    reply_bytes(&attributes.name);
    reply_list(&attributes.metadata, reply_field);
}

pub(crate) fn reply_field(field: &Field) {
    reply_bytes(&field.key);
    reply_bytes(&field.value);
}

pub(crate) fn reply_list<'a, T>(items: &'a [T], reply: impl Fn(&'a T)) {
    reply_number(items.len() as f64);
    items.iter().for_each(reply);
}
