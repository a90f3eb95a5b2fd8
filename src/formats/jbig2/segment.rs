//! Finding the generic regions among an embedded stream's segments (T.88, 7.2 and 7.4.6).

use super::generic::Generic;
use crate::Region;
use std::ops::Range;

pub(super) const IMMEDIATE_LOSSLESS_GENERIC_REGION: u8 = 39;
pub(super) const PAGE_INFORMATION: u8 = 48;
const IMMEDIATE_GENERIC_REGION: u8 = 38;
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

/// The generic regions up to the first segment that makes no sense.
pub(in crate::formats) fn generic_regions(stream: &[u8]) -> Vec<GenericRegion> {
    let (mut fields, mut regions) = (Fields { stream, position: 0 }, Vec::new());
    while fields.segment(&mut regions).is_some() {}
    regions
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

    fn segment(&mut self, regions: &mut Vec<GenericRegion>) -> Option<()> {
        let (kind, length) = self.header()?;
        let start = self.position;
        if !matches!(kind, IMMEDIATE_GENERIC_REGION | IMMEDIATE_LOSSLESS_GENERIC_REGION) {
            return self.bytes(length as usize).map(drop);
        }
        let (mut region, arithmetic) = self.region_header()?;
        let data_start = self.position;
        let data_length = if length == UNKNOWN_LENGTH {
            let marker = if arithmetic.is_some() { [0xFF, 0xAC] } else { [0, 0] };
            self.stream[data_start..].windows(2).position(|pair| pair == marker)? + 2
        } else {
            (length as usize).checked_sub(data_start - start)?
        };
        self.bytes(data_length)?;
        if length == UNKNOWN_LENGTH {
            region.height = region.height.min(self.number(4)?);
        }
        let data = data_start..data_start + data_length;
        regions.push(GenericRegion { region, arithmetic, data });
        Some(())
    }

    /// The segment's type, and the length of its data.
    fn header(&mut self) -> Option<(u8, u32)> {
        const TYPE: u8 = 0x3F;
        const HAS_LONG_PAGE_NUMBER: u8 = 0x40;
        const LONG_COUNT: usize = 7;
        let (number, flags) = (self.number(4)?, self.number(1)? as u8);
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
        let (width, height) = (self.number(4)?, self.number(4)?);
        let region = Region { width, height, x: self.number(4)?, y: self.number(4)? };
        let (_operator, flags) = (self.number(1)?, self.number(1)? as u8);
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
