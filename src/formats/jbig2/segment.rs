//! An embedded stream's segments, and the generic regions among them (T.88, 7.2 and 7.4).

use super::generic::Generic;
use crate::Region;
use std::borrow::Cow;
use std::ops::Range;

pub(super) const IMMEDIATE_LOSSLESS_GENERIC_REGION: u8 = 39;
pub(super) const PAGE_INFORMATION: u8 = 48;
const SYMBOL_DICTIONARY: u8 = 0;
const PATTERN_DICTIONARY: u8 = 16;
const IMMEDIATE_GENERIC_REGION: u8 = 38;
const HALFTONE_REGIONS: [u8; 3] = [20, 22, 23];
const GENERIC_REGIONS: [u8; 3] = [36, IMMEDIATE_GENERIC_REGION, IMMEDIATE_LOSSLESS_GENERIC_REGION];
/// The size, place and operator with which every region starts.
const REGION_HEADER_BYTES: usize = 17;
/// The row count then follows the data, after an end marker.
const UNKNOWN_LENGTH: u32 = u32::MAX;

/// A region that is drawn straight onto the page.
#[derive(Debug, PartialEq)]
pub(in crate::formats) struct GenericRegion {
    pub region: Region,
    /// `None` for MMR, which is Group 4.
    pub arithmetic: Option<Generic>,
    /// Where its coded pixels lie in the stream.
    pub data: Range<usize>,
}

struct Segment {
    kind: u8,
    /// As its header has it, which may be past the stream's end.
    data: Range<usize>,
    generic: Option<GenericRegion>,
}

impl Segment {
    fn is_dictionary(&self) -> bool {
        matches!(self.kind, SYMBOL_DICTIONARY | PATTERN_DICTIONARY)
    }
}

/// The segments up to the first that makes no sense.
fn segments(stream: &[u8]) -> impl Iterator<Item = Segment> {
    let mut fields = Fields { stream, position: 0 };
    std::iter::from_fn(move || fields.segment()).fuse()
}

pub(in crate::formats) fn generic_regions(stream: &[u8]) -> Vec<GenericRegion> {
    let whole = segments(stream).filter(|segment| segment.data.end <= stream.len());
    whole.filter_map(|segment| segment.generic).collect()
}

/// The stream without padding, and whether it was cut short. A last segment that is cut is given
/// the length that it has, so that its start can be decoded.
pub(super) fn trimmed(stream: &[u8]) -> (Cow<'_, [u8]>, bool) {
    let is_padding = |byte: &u8| *byte == 0 || byte.is_ascii_whitespace();
    let padding_start =
        stream.len() - stream.iter().rev().take_while(|byte| is_padding(byte)).count();
    let Some(last) = segments(stream).find(|segment| segment.data.end >= padding_start) else {
        return (stream.into(), false);
    };
    if let Some(whole) = stream.get(..last.data.end) {
        return (whole.into(), false);
    }
    // The decoder drops a segment that is cut. That suits a dictionary, whose failure would be fatal.
    let mut mended = stream.to_vec();
    if let Some(length) =
        mended[..last.data.start].last_chunk_mut().filter(|_| !last.is_dictionary())
    {
        *length = ((stream.len() - last.data.start) as u32).to_be_bytes();
    }
    (mended.into(), true)
}

/// Whether the stream ends with symbols that nothing draws, as it does if it is cut there.
pub(super) fn ends_with_dictionary(stream: &[u8]) -> bool {
    segments(stream).last().is_some_and(|last| last.is_dictionary())
}

/// The bytes of the segments that may hold rows in MMR, as a dictionary in Huffman coding does.
pub(super) fn mmr_bytes(stream: &[u8]) -> u64 {
    let bytes = segments(stream).filter_map(|Segment { kind, data, .. }| {
        let data = stream.get(data)?;
        let flags = match kind {
            SYMBOL_DICTIONARY => data.get(1),
            PATTERN_DICTIONARY => data.first(),
            _ if GENERIC_REGIONS.contains(&kind) || HALFTONE_REGIONS.contains(&kind) => {
                data.get(REGION_HEADER_BYTES)
            }
            _ => None,
        };
        (flags? & 1 == 1).then_some(data.len() as u64)
    });
    bytes.sum()
}

struct Fields<'a> {
    stream: &'a [u8],
    position: usize,
}

impl<'a> Fields<'a> {
    fn bytes(&mut self, count: usize) -> Option<&'a [u8]> {
        let bytes = self.stream.get(self.position..)?.get(..count)?;
        self.position += count;
        Some(bytes)
    }

    fn number(&mut self, bytes: usize) -> Option<u32> {
        Some(self.bytes(bytes)?.iter().fold(0, |high, &low| high << 8 | u32::from(low)))
    }

    fn segment(&mut self) -> Option<Segment> {
        let (kind, length) = self.header()?;
        let data_start = self.position;
        let is_generic =
            matches!(kind, IMMEDIATE_GENERIC_REGION | IMMEDIATE_LOSSLESS_GENERIC_REGION);
        let header = if is_generic { self.region_header() } else { None };
        let mut generic = header.map(|(region, arithmetic)| GenericRegion {
            region,
            arithmetic,
            data: self.position..self.position,
        });
        let mut end = data_start.saturating_add(length as usize);
        match &mut generic {
            Some(generic) if length == UNKNOWN_LENGTH => {
                let marker = if generic.arithmetic.is_some() { [0xFF, 0xAC] } else { [0, 0] };
                self.position += memchr::memmem::find(&self.stream[self.position..], &marker)? + 2;
                generic.data.end = self.position;
                generic.region.height = generic.region.height.min(self.number(4)?);
                end = self.position;
            }
            Some(generic) => {
                generic.data.end = Some(end).filter(|&end| end >= generic.data.start)?
            }
            None => {}
        }
        self.position = end;
        Some(Segment { kind, data: data_start..end, generic })
    }

    /// The segment's type, and the length of its data.
    fn header(&mut self) -> Option<(u8, u32)> {
        const TYPE: u8 = 0x3F;
        const HAS_LONG_PAGE_NUMBER: u8 = 0x40;
        const LONG_COUNT: usize = 7;
        let number = self.number(4)?;
        let flags = self.number(1)? as u8;
        let first = self.number(1)? as usize;
        let mut referred_count = first >> 5;
        if referred_count == LONG_COUNT {
            referred_count = (first & 0x1F) << 24 | self.number(3)? as usize;
            let _retention_flags = self.bytes((referred_count + 1).div_ceil(8))?;
        }
        let bytes_each = match number {
            ..=0x100 => 1,
            0x101..=0x1_0000 => 2,
            _ => 4,
        };
        self.bytes(referred_count * bytes_each)?;
        self.bytes(if flags & HAS_LONG_PAGE_NUMBER == 0 { 1 } else { 4 })?;
        Some((flags & TYPE, self.number(4)?))
    }

    fn region_header(&mut self) -> Option<(Region, Option<Generic>)> {
        const IS_MMR: u8 = 1;
        const HAS_TYPICAL_PREDICTION: u8 = 8;
        let width = self.number(4)?;
        let height = self.number(4)?;
        let region = Region { width, height, x: self.number(4)?, y: self.number(4)? };
        let _operator = self.number(1)?;
        let flags = self.number(1)? as u8;
        if flags & IS_MMR != 0 {
            return Some((region, None));
        }
        let mut generic = Generic {
            template: flags >> 1 & 3,
            adaptive_pixels: [[0; 2]; 4],
            has_typical_prediction: flags & HAS_TYPICAL_PREDICTION != 0,
        };
        for index in 0..generic.adaptive_pixel_count() {
            generic.adaptive_pixels[index] = [self.number(1)? as i8, self.number(1)? as i8];
        }
        Some((region, Some(generic)))
    }
}
