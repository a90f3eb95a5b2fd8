//! Decoding an image to one bit a pixel.

use super::coded::{Coded, columns, fax_coding};
use super::image::{Image, Samples};
use super::syntax::{Cache, Document, Filter, FilterKind};
use crate::base::memory::zeroed;
use crate::formats::canvas::{Canvas, check_size};
use crate::formats::coverage::Coverage;
use crate::formats::metadata::Notes;
use crate::formats::options::ReadOptions;
use crate::formats::samples::SampleLayout;
use crate::formats::stream::Stream;
use crate::formats::{fax, jbig2};
use crate::{Bitmap, Color, Error, Region, Result};
use std::collections::HashSet;
use std::sync::Arc;

/// For images that are drawn again and again, as letters are.
pub(super) const CACHE_BYTES: u64 = 16 << 20;
/// Deep samples are held whole. This is a sheet of A3 in RGB at 900 dpi.
const MAX_DEEP_BYTES: u64 = 1 << 29;
/// Most photographs show a third colour within so many bytes.
const FIRST_LOOK_BYTES: u64 = 1 << 18;
/// About what a decoded image holds, and costs, besides its bits.
const DECODED_BYTES: u64 = 512;

#[derive(Clone)]
pub(super) struct Decoded {
    pub bitmap: Bitmap,
    /// Of the clear and the set bits.
    pub colors: [Color; 2],
    /// With regions in the image, and set bits taken for ink.
    pub streams: Vec<Stream>,
    pub coverage: Coverage,
    pub warnings: Vec<&'static str>,
}

/// A failure is remembered too, since it may have taken long.
type Outcome = std::result::Result<Arc<Decoded>, Arc<Error>>;

pub(super) struct Decoder {
    options: ReadOptions,
    jbig2: jbig2::Decoder,
    decoded_before: HashSet<u32>,
    repeated: Cache<Outcome>,
}

impl Decoded {
    /// Pixels that lack nothing, and that no stream holds as they are.
    pub fn new(bitmap: Bitmap, colors: [Color; 2]) -> Self {
        let coverage = Coverage { rows_found: bitmap.height(), ..Coverage::default() };
        Self { bitmap, colors, streams: Vec::new(), coverage, warnings: Vec::new() }
    }
}

impl Decoder {
    pub fn new(options: ReadOptions) -> Self {
        Self {
            options: options.threshold(None),
            jbig2: jbig2::Decoder::default(),
            decoded_before: HashSet::new(),
            repeated: Cache::new(CACHE_BYTES),
        }
    }

    /// An image of more than two colours gives `Error::Unsupported`.
    pub fn decode(&mut self, document: &mut Document, image: &Image) -> Result<Arc<Decoded>> {
        let number = image.stream.number().filter(|&number| !self.decoded_before.insert(number));
        let Some(number) = number else {
            return self.decode_afresh(document, image).map(Arc::new);
        };
        let outcome = self.repeated.get(number).unwrap_or_else(|| {
            let outcome = self.decode_afresh(document, image).map(Arc::new).map_err(Arc::new);
            let bytes =
                outcome.as_ref().map_or(0, |decoded| decoded.bitmap.as_bytes().len() as u64);
            // The first time is paid for by the image's own data.
            document.spend(DECODED_BYTES + bytes / 4);
            self.repeated.insert(number, outcome.clone(), DECODED_BYTES + bytes);
            outcome
        });
        outcome.map_err(|error| match &*error {
            Error::Unsupported(cause) => Error::Unsupported(cause.clone()),
            Error::Limit(cause) => Error::Limit(cause.clone()),
            other => Error::invalid(other.to_string()),
        })
    }

    fn decode_afresh(&mut self, document: &mut Document, image: &Image) -> Result<Decoded> {
        check_size(image.width, image.height, self.options)?;
        check_size(columns(image), image.height, self.options)?;
        let colors = match &image.samples {
            &Samples::Bits(colors) => colors,
            Samples::Deep(layout) if image.bytes() <= MAX_DEEP_BYTES => {
                self.take_first_look(document, image, layout)?;
                return decode_with(document, image, |_, rows| {
                    let coverage = row_coverage(&rows, image);
                    Ok(Decoded {
                        coverage,
                        ..self.sort_colors(&rows, image, layout, image.height)?
                    })
                });
            }
            _ => return Err(Error::Unsupported("the image is not black and white".into())),
        };
        decode_with(document, image, |document, data| match &image.codec {
            None => decode_rows(data, image, colors),
            Some(codec) if codec.kind == FilterKind::Fax => decode_fax(&data, image, codec, colors),
            Some(codec) => self.decode_jbig2(document, &data, codec, colors),
        })
    }

    /// Refuses a photograph without expanding all of it.
    fn take_first_look(
        &self,
        document: &mut Document,
        image: &Image,
        layout: &SampleLayout,
    ) -> Result<()> {
        let rows = FIRST_LOOK_BYTES.div_ceil(image.row_bytes());
        if rows < image.height.into() {
            let start = Coded::read_up_to(document, image, |_| rows * (image.row_bytes() + 1))?;
            self.sort_colors(&start.data.expanded.bytes, image, layout, rows as u32)?;
        }
        Ok(())
    }

    fn sort_colors(
        &self,
        bytes: &[u8],
        image: &Image,
        layout: &SampleLayout,
        rows: u32,
    ) -> Result<Decoded> {
        let canvas = Canvas::from_rows(image.width, rows, layout.clone(), bytes, self.options)?;
        let page = canvas.finish(Notes::default())?.page;
        Ok(Decoded::new(page.bitmap, [page.attributes.paper, page.attributes.ink]))
    }

    fn decode_jbig2(
        &mut self,
        document: &mut Document,
        data: &[u8],
        codec: &Filter,
        colors: [Color; 2],
    ) -> Result<Decoded> {
        let globals = codec.parameters.get("JBIG2Globals").stream();
        let globals = globals.and_then(|stream| document.contents(stream));
        let globals = globals.map(|data| data.expanded.bytes).unwrap_or_default();
        let page = self.jbig2.decode(data, &globals, self.options.limits)?;
        let mut decoded = Decoded::new(page.bitmap, colors);
        if page.is_damaged {
            decoded
                .warnings
                .push("the JBIG2 data is damaged, so some pixels may be missing or wrong");
        }
        Ok(decoded)
    }
}

/// Takes the data out of its wrappers for `decode`, and adds what they show of damage.
fn decode_with(
    document: &mut Document,
    image: &Image,
    decode: impl FnOnce(&mut Document, Vec<u8>) -> Result<Decoded>,
) -> Result<Decoded> {
    let coded = Coded::read(document, image)?;
    let streams = coded.streams();
    let expanded = coded.data.expanded;
    let mut decoded = decode(document, expanded.bytes)?;
    if !decoded.coverage.has_sound_row() {
        return Err(Error::invalid("the image's data is damaged or cut short"));
    }
    if expanded.is_damaged {
        decoded
            .warnings
            .push("the image's compressed data is damaged, so some pixels may be wrong");
    } else if expanded.has_reached_limit && decoded.coverage.surplus_rows == 0 {
        decoded.warnings.push("the image's data is far longer than its rows, and is left unread");
    }
    Ok(Decoded { bitmap: cropped(decoded.bitmap, image)?, streams, ..decoded })
}

fn decode_rows(mut rows: Vec<u8>, image: &Image, colors: [Color; 2]) -> Result<Decoded> {
    let coverage = row_coverage(&rows, image);
    if coverage.rows_found < image.height {
        let mut whole = zeroed(image.bytes())?;
        whole[..rows.len()].copy_from_slice(&rows);
        rows = whole;
    }
    rows.truncate(image.bytes() as usize);
    Ok(Decoded {
        coverage,
        ..Decoded::new(Bitmap::from_bytes(image.width, image.height, rows)?, colors)
    })
}

/// How far uncompressed rows go. A surplus of one value is only padding.
fn row_coverage(bytes: &[u8], image: &Image) -> Coverage {
    let rows = bytes.len() as u64 / image.row_bytes();
    let rows_found = rows.min(image.height.into());
    let surplus =
        &bytes[(rows_found * image.row_bytes()) as usize..(rows * image.row_bytes()) as usize];
    let has_drawn_surplus = surplus.trim_ascii_end().chunk_by(u8::eq).nth(1).is_some();
    let surplus_rows = if has_drawn_surplus { rows - rows_found } else { 0 };
    Coverage {
        rows_found: rows_found as u32,
        surplus_rows,
        has_drawn_surplus,
        ..Coverage::default()
    }
}

fn decode_fax(data: &[u8], image: &Image, codec: &Filter, colors: [Color; 2]) -> Result<Decoded> {
    let mut bitmap = Bitmap::new(columns(image), image.height)?;
    let shape = fax::Shape { width: bitmap.width(), is_delimited: false };
    let found = fax::recover(data, fax_coding(codec, data), shape, bitmap.bytes_mut());
    bitmap.clear_padding();
    Ok(Decoded { coverage: found.coverage, ..Decoded::new(bitmap, colors) })
}

/// Fax rows and JBIG2 pages have sizes of their own.
fn cropped(bitmap: Bitmap, &Image { width, height, .. }: &Image) -> Result<Bitmap> {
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
