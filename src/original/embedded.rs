//! Finds zlib streams among carried bytes: a PDF's text and fonts, which LZMA packs more tightly
//! once they are inflated.

use super::filter::{Filter, Zlib};
use super::section::MOST_AT_ONCE;
use super::step::LEAST_FILTERED;
use std::ops::Range;

/// Inflating pays only if Deflate saved at least one part in so many.
const LEAST_SAVING: usize = 16;

pub(super) struct Embedded {
    pub place: Range<usize>,
    pub contents: Vec<u8>,
    /// It has been seen to make the stream of the contents.
    pub filter: Filter,
}

pub(super) fn find_first(bytes: &[u8]) -> Option<Embedded> {
    let mut start = 0;
    loop {
        start += bytes.get(start..)?.array_windows().position(Zlib::is_header)?;
        let data = &bytes[start..];
        let (contents, length) = Zlib::decode(data, MOST_AT_ONCE);
        let pays = |contents: &Vec<u8>| {
            contents.len() >= (length + length / LEAST_SAVING).max(LEAST_FILTERED as usize)
        };
        if let Some(contents) = contents.filter(pays)
            && let Some((zlib, length)) = reproduce(&contents, data)
        {
            let place = start..start + length;
            return Some(Embedded { place, contents, filter: Filter::Zlib(zlib) });
        }
        // Going on from where inflating stopped keeps the search linear.
        start += length;
    }
}

fn reproduce(contents: &[u8], data: &[u8]) -> Option<(Zlib, usize)> {
    Zlib::candidates(contents, data)?.find_map(|zlib| {
        let made = zlib.run(contents);
        data.starts_with(&made).then_some((zlib, made.len()))
    })
}
