//! Finds zlib streams among carried bytes: a PDF's text and fonts, which LZMA packs more tightly
//! once they are inflated.

use super::filter::{Departures, Filter, Zlib};
use super::section::MOST_AT_ONCE;
use super::step::LEAST_FILTERED;
use std::ops::Range;

/// Inflating pays only if Deflate saved at least one part in so many.
const LEAST_SAVING: usize = 16;
/// The Adler-32 after the last block.
const CHECKSUM_BYTES: usize = 4;
/// Enough for Adobe's programs, which flush before they finish. That clears the bit that marks the
/// last block, and adds empty blocks.
const MOST_DEPARTURE_BYTES: usize = 32;

pub(super) struct Embedded {
    pub place: Range<usize>,
    pub contents: Vec<u8>,
    /// They have been seen to make the stream of the contents.
    pub filters: Vec<Filter>,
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
            && let Some(stream) = data.get(..length + CHECKSUM_BYTES)
            && let Some(filters) = reproduce(&contents, stream)
        {
            return Some(Embedded { place: start..start + stream.len(), contents, filters });
        }
        // Going on from where inflating stopped keeps the search linear.
        start += length;
    }
}

fn reproduce(contents: &[u8], stream: &[u8]) -> Option<Vec<Filter>> {
    Zlib::candidates(contents, stream)?.find_map(|zlib| {
        let made = zlib.run(contents);
        let mut filters = vec![Filter::Zlib(zlib)];
        if made != stream {
            let departures = Departures::between(&made, stream, MOST_DEPARTURE_BYTES)?;
            filters.push(Filter::Departures(departures));
        }
        Some(filters)
    })
}
