//! Decoding an image's data, and saying where the file keeps it.

use super::image::Image;
use super::syntax::{Cipher, Document, Filter, FilterKind, Object, StreamData};
use crate::formats::flaws::{Flaws, Padding};
use crate::formats::metadata::Notes;
use crate::formats::stream::{Coding, Key, Stream, Wrapper};
use crate::formats::{fax, jbig2};
use crate::{Bitmap, Error, Limits, Region, Result};

/// Noise takes a few times its size as fax codes, but no real image grows by this much.
const MAX_GROWTH: u64 = 64 << 20;

/// An image's data, out of its wrappers.
pub(super) struct Coded<'a> {
    image: &'a Image,
    data: StreamData,
}

impl<'a> Coded<'a> {
    pub fn read(document: &mut Document, image: &'a Image, limits: Limits) -> Result<Self> {
        let Image { width, height, .. } = *image;
        if width == 0 || height == 0 {
            return Err(Error::invalid(format!("an image of {width}x{height} pixels is empty")));
        }
        limits.check_size(width.max(columns(image)), height)?;
        // A byte a row for a filter type, and a little for headers and line ends.
        let rows = (u64::from(width.div_ceil(8)) + 1) * u64::from(height) + 1024;
        let limit = rows + MAX_GROWTH.min(8 * rows);
        let data = document.expand(&image.stream, &image.wrappers, limit.try_into().unwrap_or(!0));
        let data = data.ok_or_else(|| Error::invalid("the image's data cannot be read"))?;
        Ok(Self { image, data })
    }

    /// The bits as they are coded. `top` is the page's row that comes first, for warnings.
    pub fn decode(
        self,
        document: &mut Document,
        jbig2: &mut jbig2::Decoder,
        (top, limits): (u32, Limits),
        notes: &mut Notes,
    ) -> Result<Bitmap> {
        let Image { width, height, .. } = *self.image;
        let mut bytes = self.data.expanded.bytes;
        let bitmap = match &self.image.codec {
            None => {
                let length = u64::from(width.div_ceil(8)) * u64::from(height);
                if (bytes.len() as u64) < length {
                    return Err(Error::invalid("the image's data is damaged or cut short"));
                }
                bytes.truncate(length as usize);
                Bitmap::from_bytes(width, height, bytes)?
            }
            Some(filter) if filter.kind == FilterKind::Fax => {
                let mut bitmap = Bitmap::new(columns(self.image), height)?;
                decode_fax(&bytes, filter, top, &mut bitmap, notes)?;
                bitmap
            }
            Some(filter) => {
                let globals = filter.parameters.get("JBIG2Globals").stream();
                let globals = globals.and_then(|stream| document.contents(stream));
                let globals = globals.map(|data| data.expanded.bytes).unwrap_or_default();
                jbig2.decode(&bytes, &globals, limits)?
            }
        };
        if !self.data.expanded.is_whole {
            notes.warn("the image's compressed data is damaged, so some pixels may be wrong");
        }
        match (bitmap.width(), bitmap.height()) {
            size if size == (width, height) => Ok(bitmap),
            (columns, rows) if columns >= width && rows >= height => {
                bitmap.crop(Region { x: 0, y: 0, width, height })
            }
            (columns, rows) => Err(Error::invalid(format!(
                "an image of {width}x{height} pixels has data for {columns}x{rows}"
            ))),
        }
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
                bits_per_pixel: 1,
                row_bytes: whole.width.div_ceil(8).into(),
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
fn columns(image: &Image) -> u32 {
    const FAX_COLUMNS: i64 = 1728;
    match &image.codec {
        Some(filter) if filter.kind == FilterKind::Fax => {
            let columns = filter.integer("Columns", FAX_COLUMNS).try_into().ok();
            columns.filter(|&columns| columns > 0).unwrap_or(image.width)
        }
        _ => image.width,
    }
}

fn fax_coding(filter: &Filter, data: &[u8]) -> fax::Coding {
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

fn decode_fax(
    data: &[u8],
    filter: &Filter,
    top: u32,
    bitmap: &mut Bitmap,
    notes: &mut Notes,
) -> Result<()> {
    let (width, height) = (bitmap.width(), bitmap.height());
    let shape = fax::Shape { width, is_delimited: false };
    let found = fax::recover(data, fax_coding(filter, data), shape, bitmap.bytes_mut());
    bitmap.clear_padding();
    let mut flaws = Flaws::default();
    flaws.add(Region { x: 0, y: top, width, height }, Padding::Blank(0), &found.coverage);
    flaws.report(notes).map(drop)
}
