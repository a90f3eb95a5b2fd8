//! Writing PDF: each page is a Group 4 or JBIG2 image that fills a sheet of its true size.

use super::properties;
use super::sheet_size::SheetSize;
use crate::formats::metadata::{self, Notes, Space, XMP};
use crate::formats::samples::on_white;
use crate::formats::{fax, jbig2, zlib};
use crate::{Attributes, Bitmap, Color, Error, Page, Region, Result};
use std::io::Write;

/// PDFium and MuPDF show no image with a longer side.
const MAX_IMAGE_SIDE: u32 = 65_535;
/// What a longer side is cut into. Parts side by side must start on a byte.
const TILE_SIDE: u32 = 1 << 15;
/// The list of pages is written last, but every page refers to it.
const PAGE_LIST: usize = 1;

#[derive(Default)]
pub(in crate::formats) struct Writer {
    length: u64,
    /// Where each object starts; the first is object 1.
    offsets: Vec<u64>,
    pages: Vec<usize>,
    properties: String,
    /// The latest ICC profile and its object, since pages tend to share one.
    profile: Option<(Vec<u8>, usize)>,
}

impl Writer {
    pub fn write(
        &mut self,
        output: &mut impl Write,
        page: &Page,
        uses_jbig2: bool,
        notes: &mut Notes,
    ) -> Result<()> {
        let Page { bitmap, attributes } = page;
        if self.pages.is_empty() {
            self.put(output, b"%PDF-1.6\n%\xE2\xE3\xCF\xD3\n")?;
            self.offsets.push(0);
            self.properties = properties::entries(attributes);
        }
        let colors = self.colors(output, attributes)?;
        let SheetSize { unit, sheet, image: [width, height], adjustment } = SheetSize::of(page);
        if let Some(adjustment) = adjustment {
            notes.warn(format!("page {} is {adjustment}", self.pages.len() + 1));
        }
        let mut images = String::new();
        let mut drawing = String::new();
        for tile in tiles(bitmap) {
            let image = match (tile.width, tile.height) == (bitmap.width(), bitmap.height()) {
                true => self.image(output, bitmap, &colors, uses_jbig2)?,
                false => self.image(output, &bitmap.crop(tile)?, &colors, uses_jbig2)?,
            };
            let rows_below = bitmap.height() - tile.y - tile.height;
            let [x, a] = span(tile.x, tile.width, bitmap.width(), width);
            let [y, d] = span(rows_below, tile.height, bitmap.height(), height);
            images += &format!("/Scan{image} {image} 0 R");
            drawing += &format!("q {a} 0 0 {d} {x} {y} cm /Scan{image} Do Q\n");
        }
        let contents = self.stream(output, "", drawing.as_bytes())?;
        let mut entries = format!(
            "/Type/Page/Parent {PAGE_LIST} 0 R/MediaBox[0 0 {} {}]\
             /Resources<</XObject<<{images}>>>>/Contents {contents} 0 R",
            sheet[0], sheet[1]
        );
        if unit > 1.0 {
            entries += &format!("/UserUnit {unit}");
        }
        if let Some(xmp) = metadata::find(attributes, XMP) {
            let object = self.stream(output, "/Type/Metadata/Subtype/XML", &xmp.value)?;
            entries += &format!("/Metadata {object} 0 R");
        }
        let object = self.dictionary(output, &entries)?;
        self.pages.push(object);
        Ok(())
    }

    pub fn finish(&mut self, output: &mut impl Write) -> Result<()> {
        self.offsets[PAGE_LIST - 1] = self.length;
        let kids: String = self.pages.iter().map(|page| format!("{page} 0 R\n")).collect();
        let count = self.pages.len();
        let list =
            format!("{PAGE_LIST} 0 obj\n<</Type/Pages/Count {count}/Kids[{kids}]>>\nendobj\n");
        self.put(output, list.as_bytes())?;
        let root = self.dictionary(output, &format!("/Type/Catalog/Pages {PAGE_LIST} 0 R"))?;
        let info = self.dictionary(output, &format!("/Producer(hcimg){}", self.properties))?;

        let size = self.offsets.len() + 1;
        let start = self.length;
        if start >= 10u64.pow(10) {
            return Err(Error::Limit("a PDF holds 10 GB; pick fewer pages with --pages".into()));
        }
        let table: String = self.offsets.iter().map(|at| format!("{at:010} 00000 n \n")).collect();
        let end = format!(
            "xref\n0 {size}\n0000000000 65535 f \n{table}\
             trailer\n<</Size {size}/Root {root} 0 R/Info {info} 0 R>>\nstartxref\n{start}\n%%EOF\n"
        );
        self.put(output, end.as_bytes())
    }

    fn image(
        &mut self,
        output: &mut impl Write,
        bitmap: &Bitmap,
        colors: &str,
        uses_jbig2: bool,
    ) -> Result<usize> {
        let columns = bitmap.width();
        let rows = bitmap.height();
        let (filter, data) = match uses_jbig2 {
            true => ("JBIG2Decode".into(), jbig2::encode(bitmap)?),
            false => (
                format!("CCITTFaxDecode/DecodeParms<</K -1/Columns {columns}/Rows {rows}>>"),
                fax::encode_group4(bitmap),
            ),
        };
        let entries = format!(
            "/Type/XObject/Subtype/Image/Width {columns}/Height {rows}/BitsPerComponent 1{colors}\
             /Filter/{filter}"
        );
        self.stream(output, &entries, &data)
    }

    /// The image's entries for its colours. Both filters give zero for ink and one for paper.
    fn colors(&mut self, output: &mut impl Write, attributes: &Attributes) -> Result<String> {
        let colors = [attributes.ink, attributes.paper];
        let is_plain = colors == [Color::BLACK, Color::WHITE];
        let profile = metadata::profile(attributes);
        let is_gray = profile.map_or(is_plain, |(_, space)| space == Space::Gray);
        let channels = if is_gray { 1 } else { 3 };
        let base = match profile {
            Some((field, _)) => {
                format!("[/ICCBased {} 0 R]", self.profile(output, &field.value, channels)?)
            }
            None => if is_gray { "/DeviceGray" } else { "/DeviceRGB" }.into(),
        };
        if is_plain && is_gray {
            return Ok(format!("/ColorSpace{base}"));
        }
        let samples =
            colors.iter().flat_map(|&c| on_white(c).to_rgba8().into_iter().take(channels));
        let table: String = samples.map(|sample| format!("{sample:02X}")).collect();
        let clear = colors.iter().rposition(|color| color.0[3] == 0);
        let mask = clear.map(|index| format!("/Mask[{index} {index}]")).unwrap_or_default();
        Ok(format!("/ColorSpace[/Indexed{base} 1<{table}>]{mask}"))
    }

    fn profile(&mut self, output: &mut impl Write, icc: &[u8], channels: usize) -> Result<usize> {
        if let Some((_, object)) = self.profile.as_ref().filter(|(latest, _)| latest == icc) {
            return Ok(*object);
        }
        let entries = format!("/N {channels}/Filter/FlateDecode");
        let object = self.stream(output, &entries, &zlib::compress(icc))?;
        self.profile = Some((icc.to_vec(), object));
        Ok(object)
    }

    fn dictionary(&mut self, output: &mut impl Write, entries: &str) -> Result<usize> {
        self.object(output, &format!("<<{entries}>>"), &[], "")
    }

    fn stream(&mut self, output: &mut impl Write, entries: &str, data: &[u8]) -> Result<usize> {
        let start = format!("<<{entries}/Length {}>>\nstream\n", data.len());
        self.object(output, &start, data, "\nendstream")
    }

    fn object(
        &mut self,
        output: &mut impl Write,
        start: &str,
        data: &[u8],
        end: &str,
    ) -> Result<usize> {
        self.offsets.push(self.length);
        let number = self.offsets.len();
        self.put(output, format!("{number} 0 obj\n{start}").as_bytes())?;
        self.put(output, data)?;
        self.put(output, format!("{end}\nendobj\n").as_bytes())?;
        Ok(number)
    }

    fn put(&mut self, output: &mut impl Write, bytes: &[u8]) -> Result<()> {
        self.length += bytes.len() as u64;
        Ok(output.write_all(bytes)?)
    }
}

/// The whole bitmap, or else its parts row by row.
fn tiles(bitmap: &Bitmap) -> impl Iterator<Item = Region> {
    let cut = |side: u32| {
        let step = if side > MAX_IMAGE_SIDE { TILE_SIDE } else { side };
        (0..side).step_by(step as usize).map(move |start| (start, step.min(side - start)))
    };
    cut(bitmap.height()).flat_map(move |(y, height)| {
        cut(bitmap.width()).map(move |(x, width)| Region { x, y, width, height })
    })
}

/// The start and length in units of `count` pixels from `first`, on a side of so many `units`.
fn span(first: u32, count: u32, pixels: u32, units: f64) -> [f64; 2] {
    /// Viewers widen an image to whole pixels. At a seam, this much of a pixel is held back, so
    /// that their rounding does not add a row.
    const INSET: f64 = 1.0 / 32.0;
    /// Enough for that on the longest page, without the noise of binary fractions.
    const PRECISION: f64 = 1e9;
    let start = if first == 0 { 0.0 } else { f64::from(first) + INSET };
    let end = f64::from(first + count) - if first + count == pixels { 0.0 } else { INSET };
    [start, end - start].map(|at| (at / f64::from(pixels) * units * PRECISION).round() / PRECISION)
}
