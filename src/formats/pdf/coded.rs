//! An image's data, and where the file keeps it.

use super::image::Image;
use super::syntax::{Cipher, Document, Filter, FilterKind, Object, StreamData};
use crate::formats::stream::{Coding, Key, Stream, Wrapper};
use crate::formats::{fax, jbig2};
use crate::{Error, Region, Result};

/// Noise takes a few times its size as fax codes, but no real image grows by this much.
const MAX_GROWTH: u64 = 64 << 20;
/// The most bytes that one byte of Deflate stands for.
const DEFLATE_RATIO: u64 = 1032;

/// An image's data, out of its wrappers.
pub(super) struct Coded<'a> {
    image: &'a Image,
    pub data: StreamData,
}

impl<'a> Coded<'a> {
    /// Surplus data is read too, so that its checksum is reached.
    pub fn read(document: &mut Document, image: &'a Image) -> Result<Self> {
        // A byte a row for a filter type, and a little for headers and line ends.
        let rows = image.bytes() + u64::from(image.height) + 1024;
        let limit = |length: u64| rows + MAX_GROWTH.min((8 * rows).max(DEFLATE_RATIO * length));
        let coded = Self::read_up_to(document, image, limit)?;
        document.spend(coded.data.expanded.work.saturating_sub(2 * rows));
        Ok(coded)
    }

    /// `limit` is given the length of the stream.
    pub fn read_up_to(
        document: &mut Document,
        image: &'a Image,
        limit: impl FnOnce(u64) -> u64,
    ) -> Result<Self> {
        let limit = |length: usize| limit(length as u64).try_into().unwrap_or(usize::MAX);
        let data = document.expand(&image.stream, &image.wrappers, limit);
        let data = data.ok_or_else(|| Error::invalid("the image's data cannot be read"))?;
        Ok(Self { image, data })
    }

    /// What a recipe might code again, with regions in the image and set bits taken for ink.
    pub fn streams(&self) -> Vec<Stream> {
        let (Some(extent), Some(wrappers)) = (&self.data.extent, self.wrappers()) else {
            return Vec::new();
        };
        let stream = |extent, coding, region| Stream {
            extents: vec![extent],
            is_reversed: false,
            wrappers: wrappers.clone(),
            coding,
            region,
            is_inverted: false,
        };
        let whole = Region { x: 0, y: 0, width: columns(self.image), height: self.image.height };
        let coding = match &self.image.codec {
            None => Coding::Rows {
                bits_per_pixel: self.image.bits_per_pixel(),
                row_bytes: self.image.row_bytes(),
                is_bottom_up: false,
                has_png_filters: self.image.wrappers.last().is_some_and(has_png_filters),
            },
            Some(filter) if filter.kind == FilterKind::Fax => {
                Coding::Fax(fax_coding(filter, &self.data.expanded.bytes))
            }
            // A region is only a part of what a wrapper holds.
            Some(_) if !wrappers.is_empty() => return Vec::new(),
            Some(_) => {
                let regions = jbig2::generic_regions(&self.data.expanded.bytes).into_iter();
                let inside =
                    regions.filter(|r| r.region.x < whole.width && r.region.y < whole.height);
                let streams = inside.map(|jbig2::GenericRegion { region, arithmetic, data }| {
                    let coding = arithmetic.map_or(Coding::Fax(fax::Coding::Group4), |generic| {
                        let jbig2::Generic { template, adaptive_pixels, has_typical_prediction } =
                            generic;
                        Coding::Jbig2 { template, adaptive_pixels, has_typical_prediction }
                    });
                    let in_file = extent.start + data.start as u64..extent.start + data.end as u64;
                    stream(in_file, coding, region)
                });
                return streams.collect();
            }
        };
        vec![stream(extent.clone(), coding, whole)]
    }

    /// `None` if recipes do not know one of them.
    fn wrappers(&self) -> Option<Vec<Wrapper>> {
        let cipher = match &self.data.cipher {
            None => None,
            Some(Cipher::Rc4(key)) => Some(Wrapper::Rc4(Key::new(key)?)),
            Some(Cipher::Aes(key)) => Some(Wrapper::AesCbc(Key::new(key)?)),
        };
        let filters = &self.image.wrappers;
        let wrapper = |(index, filter): (usize, &Filter)| {
            let holds_rows = index + 1 == filters.len() && self.image.codec.is_none();
            match filter.kind {
                _ if filter.integer("Predictor", 1) > 1
                    && !(holds_rows && has_png_filters(filter)) =>
                {
                    None
                }
                FilterKind::Ascii85 => Some(Wrapper::Ascii85),
                FilterKind::Flate => Some(Wrapper::Zlib),
                FilterKind::Lzw if filter.integer("EarlyChange", 1) == 1 => Some(Wrapper::Lzw),
                FilterKind::RunLength => Some(Wrapper::PackBits),
                _ => None,
            }
        };
        let others = filters.iter().enumerate().filter(|(_, f)| f.kind != FilterKind::Crypt);
        cipher.map(Some).into_iter().chain(others.map(wrapper)).collect()
    }
}

fn has_png_filters(filter: &Filter) -> bool {
    filter.integer("Predictor", 1) >= 10
}

/// The width of the coded rows, which fax data may pad.
pub(super) fn columns(image: &Image) -> u32 {
    const FAX_COLUMNS: i64 = 1728;
    match &image.codec {
        Some(filter) if filter.kind == FilterKind::Fax => {
            let columns = filter.integer("Columns", FAX_COLUMNS).try_into().ok();
            columns.filter(|&columns| columns > 0).unwrap_or(image.width)
        }
        _ => image.width,
    }
}

pub(super) fn fax_coding(filter: &Filter, data: &[u8]) -> fax::Coding {
    let is_aligned = matches!(filter.parameters.get("EncodedByteAlign"), Object::Boolean(true));
    // Whatever `EndOfLine` says, only that code starts with eleven zeros. Its fill does the aligning.
    let has_line_ends = matches!(data, [0, ..0x20, ..]);
    match (filter.integer("K", 0), is_aligned) {
        (..0, false) => fax::Coding::Group4,
        (..0, true) => fax::Coding::AlignedGroup4,
        (0, true) if !has_line_ends => fax::Coding::ModifiedHuffman(8),
        (0, _) => fax::Coding::Group3,
        (1.., true) if !has_line_ends => fax::Coding::AlignedGroup3TwoDimensional,
        (1.., _) => fax::Coding::Group3TwoDimensional,
    }
}
