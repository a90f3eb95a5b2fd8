//! Works out how a stream was coded, by coding it again and comparing.

use super::bounds::{most_bytes, weight};
use super::coder::{Coder, StreamPixels};
use super::filter::{self, AesCbc, Ascii85, Departures, Filter, Lzw, PackBits, PngRows, Rc4, Zlib};
use super::step::Recoding;
use crate::Bitmap;
use crate::container::fields::Fields;
use crate::formats::stream::{Coding, Stream, Wrapper};
use std::borrow::Cow;

/// A longer tail is better carried with whatever follows the stream.
const LONGEST_TAIL: usize = 256;
/// Departures may take a third of a stream, and this many bytes besides.
const SPARE_DEPARTURE_BYTES: usize = 16;
/// Keeps a step well within a section.
const MAX_STEP_BYTES: usize = 1 << 20;

/// A recoding that gives the start of `data`, and how many bytes that is.
///
/// Each stage is run just as restoring will run it, and what it makes is compared with what the
/// source has at that stage.
pub(super) fn deduce(stream: &Stream, page: &Bitmap, data: &[u8]) -> Option<(Recoding, usize)> {
    let Stream { region, is_inverted, .. } = *stream;
    let pixels = StreamPixels::new(page, region, is_inverted)?;
    let most = most_bytes(weight(region.width, region.height, 0));
    let mut length = data.len();

    let mut inner = Cow::Borrowed(data);
    if stream.is_reversed {
        filter::reverse(inner.to_mut());
    }
    let mut layers = Vec::new();
    for &wrapper in &stream.wrappers {
        let contents = unwrap(wrapper, &inner, most)?;
        layers.push((wrapper, std::mem::replace(&mut inner, contents.into())));
    }
    let mut row_length = None;
    let mut png_rows = None;
    if let Coding::Rows { bits_per_pixel, row_bytes, has_png_filters, .. } = stream.coding {
        row_length = u32::try_from(row_bytes).ok();
        if has_png_filters {
            png_rows = Some(PngRows::undo(row_length?, bits_per_pixel.div_ceil(8), &inner)?);
        }
    }

    let rows = png_rows.as_ref().map_or(&*inner, |(_, rows)| rows);
    let (coder, mending) =
        closest(Coder::candidates(&stream.coding, pixels, rows, most), rows, most)?;
    let mut filters = Vec::from_iter(mending);
    let mut add = |(filter, mending): (Filter, Option<Filter>)| {
        filters.extend([filter].into_iter().chain(mending));
    };
    if let Some((png_rows, rows)) = png_rows {
        add(closest_filter([Filter::PngRows(png_rows)], &rows, &inner, most)?);
    }
    for (wrapper, outer) in layers.into_iter().rev() {
        add(rewrap(wrapper, &inner, &outer, row_length, most)?);
        inner = outer;
    }
    let is_long = |last: &mut Filter| matches!(last, Filter::Tail(t) if t.len() > LONGEST_TAIL);
    if let Some(Filter::Tail(tail)) = filters.pop_if(is_long) {
        length -= tail.len();
    }
    filters.extend(stream.is_reversed.then_some(Filter::Reversed));

    let recoding = Recoding { region, is_inverted, coder, filters };
    let bytes = recoding.to_bytes();
    let reads_back = Recoding::read(&mut Fields(&bytes)).is_ok_and(|read| read == recoding);
    (reads_back && bytes.len() <= MAX_STEP_BYTES && length <= most).then_some((recoding, length))
}

fn unwrap(wrapper: Wrapper, data: &[u8], most: usize) -> Option<Vec<u8>> {
    match wrapper {
        Wrapper::Ascii85 => Ascii85::decode(data).filter(|bytes| bytes.len() <= most),
        Wrapper::Zlib => Zlib::decode(data, most).0,
        Wrapper::Rc4(key) => Rc4(key.bytes().to_vec()).run(data.to_vec()).ok(),
        Wrapper::AesCbc(key) => AesCbc::deduce(key.bytes(), data)?.decrypt(data),
        Wrapper::PackBits => PackBits::decode(data, most),
        Wrapper::Lzw => Lzw::decode(data, most),
    }
}

fn rewrap(
    wrapper: Wrapper,
    inner: &[u8],
    outer: &[u8],
    row_length: Option<u32>,
    most: usize,
) -> Option<(Filter, Option<Filter>)> {
    let only = match wrapper {
        Wrapper::Zlib => {
            let candidates = Zlib::candidates(inner, outer)?.map(Filter::Zlib);
            return closest_filter(candidates, inner, outer, most);
        }
        Wrapper::PackBits => {
            let candidates = PackBits::candidates(row_length).map(Filter::PackBits);
            return closest_filter(candidates, inner, outer, most);
        }
        Wrapper::Ascii85 => Filter::Ascii85(Ascii85::deduce(outer)),
        Wrapper::Lzw => Filter::Lzw(Lzw::deduce(outer)),
        Wrapper::Rc4(key) => Filter::Rc4(Rc4(key.bytes().to_vec())),
        Wrapper::AesCbc(key) => Filter::AesCbc(AesCbc::deduce(key.bytes(), outer)?),
    };
    closest_filter([only], inner, outer, most)
}

fn closest_filter(
    candidates: impl IntoIterator<Item = Filter>,
    input: &[u8],
    wanted: &[u8],
    most: usize,
) -> Option<(Filter, Option<Filter>)> {
    let tried = candidates.into_iter().filter_map(|filter| {
        let made = filter.run(input.to_vec(), most).ok()?;
        Some((filter, made))
    });
    closest(tried, wanted, most)
}

/// The candidate whose bytes come closest to `wanted`, and the filter that mends them.
fn closest<T>(
    candidates: impl Iterator<Item = (T, Vec<u8>)>,
    wanted: &[u8],
    most: usize,
) -> Option<(T, Option<Filter>)> {
    let mut misses = Vec::new();
    for (candidate, made) in candidates.filter(|(_, made)| made.len() <= most) {
        match wanted.strip_prefix(&made[..]) {
            Some([]) => return Some((candidate, None)),
            Some(tail) => return Some((candidate, Some(Filter::Tail(tail.to_vec())))),
            None => misses.push((candidate, made)),
        }
    }
    let mut best = None;
    let mut budget = wanted.len() / 3 + SPARE_DEPARTURE_BYTES;
    for (candidate, made) in misses {
        if let Some(departures) = Departures::between(&made, wanted, budget) {
            budget = departures.cost().saturating_sub(1);
            best = Some((candidate, Some(Filter::Departures(departures))));
        }
    }
    best
}
