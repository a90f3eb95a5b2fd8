//! Parsers for the values of options.

use crate::formats::{Format, Threshold};
use crate::{Orientation, Region};
use std::ops::RangeInclusive;

type Parsed<T> = Result<T, &'static str>;

/// `N`, standing for both, or `XxY`.
pub(super) fn pair(text: &str) -> Parsed<(u32, u32)> {
    let (x, y) = text.split_once(['x', 'X']).unwrap_or((text, text));
    x.parse().ok().zip(y.parse().ok()).ok_or("expected a whole number, or two joined by x")
}

pub(super) fn dpi(text: &str) -> Parsed<(u32, u32)> {
    let (x, y) = pair(text)?;
    if (x == 0) == (y == 0) {
        Ok((x, y))
    } else {
        Err("0 means unknown, so either both numbers are 0 or neither is")
    }
}

/// Bytes, or a number with K, M or G.
pub(super) fn size(text: &str) -> Parsed<u64> {
    let (number, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let unit = unit.trim().to_ascii_uppercase();
    let power = ["", "K", "M", "G"]
        .iter()
        .position(|&known| known == unit.trim_end_matches('B').trim_end_matches('I'));
    let bytes = number
        .parse::<u64>()
        .ok()
        .zip(power)
        .and_then(|(number, power)| number.checked_mul(1 << (10 * power)));
    bytes.filter(|&bytes| bytes > 0).ok_or("expected a size such as 500M or 2G")
}

pub(super) fn threshold(text: &str) -> Parsed<Threshold> {
    match text.to_ascii_lowercase().as_str() {
        "otsu" => Ok(Threshold::Otsu),
        "sauvola" => Ok(Threshold::Sauvola),
        level => level
            .parse()
            .map(Threshold::Level)
            .or(Err("expected otsu, sauvola or a level from 0 to 255")),
    }
}

pub(super) fn format(text: &str) -> Parsed<Format> {
    Format::from_extension(text.as_ref()).ok_or("expected png, tiff, pbm, bmp or pdf")
}

pub(super) fn region(text: &str) -> Parsed<Region> {
    let numbers: Option<Vec<u32>> =
        text.split(',').map(|number| number.trim().parse().ok()).collect();
    match numbers.as_deref() {
        Some(&[x, y, width, height]) if width > 0 && height > 0 => {
            Ok(Region { x, y, width, height })
        }
        _ => Err("expected X,Y,W,H in pixels, with W and H at least 1"),
    }
}

/// Options speak of the upright page. This takes a pair from its axes to the stored ones, or back.
pub(super) fn other_axes<T>(orientation: Orientation, (x, y): (T, T)) -> (T, T) {
    if orientation.swaps_axes() { (y, x) } else { (x, y) }
}

/// A choice of pages, numbered from 1.
#[derive(Clone)]
pub(super) struct PageList(Vec<RangeInclusive<u32>>);

impl PageList {
    pub(super) fn parse(text: &str) -> Parsed<Self> {
        let range = |item: &str| {
            let (first, last) = item.split_once('-').unwrap_or((item, item));
            let first = first.trim().parse().ok()?;
            let last = if last.trim().is_empty() { u32::MAX } else { last.trim().parse().ok()? };
            (1 <= first && first <= last).then_some(first..=last)
        };
        let ranges: Option<_> = text.split(',').map(range).collect();
        ranges.map(Self).ok_or("expected page numbers from 1 and rising ranges, as in 1,3-5,9-")
    }

    pub(super) fn contains(&self, number: u32) -> bool {
        self.0.iter().any(|range| range.contains(&number))
    }

    /// The highest page that was named outright, and so must exist.
    pub(super) fn highest(&self) -> u32 {
        let named = self.0.iter().map(|r| if *r.end() == u32::MAX { *r.start() } else { *r.end() });
        named.max().unwrap_or(1)
    }

    pub(super) fn is_single(&self) -> bool {
        self.0.iter().all(|range| range == &(self.highest()..=self.highest()))
    }
}
