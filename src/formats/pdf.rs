//! Writing PDF: each page is one Group 4 image that fills a sheet of its true size.

use super::metadata::{self, Space, TEXT, XMP};
use super::samples::on_white;
use super::{fax, resolution, zlib};
use crate::{Attributes, Color, Error, Field, Page, Ratio, Result};
use std::collections::HashSet;
use std::io::Write;

/// Taken when a page does not say; the commonest resolution of scans.
const DEFAULT_DPI: f64 = 300.0;
/// Acrobat's longest side, in units. Larger sheets use a larger unit.
const MAX_SIDE: f64 = 14400.0;
/// The list of pages is written last, but every page refers to it.
const PAGE_LIST: usize = 1;

/// Text keywords that have other names among a document's properties.
const RENAMED: [(&str, &str); 2] = [("Description", "Subject"), ("Software", "Creator")];
/// Properties that are taken, or are not plain text.
const RESERVED: [&str; 6] =
    ["Subject", "Creator", "Producer", "CreationDate", "ModDate", "Trapped"];
/// Some readers refuse longer names and strings.
const MAX_NAME_BYTES: usize = 127;
const MAX_TEXT_BYTES: usize = 16_000;

#[derive(Default)]
pub(super) struct Writer {
    length: u64,
    /// Where each object starts; the first is object 1.
    offsets: Vec<u64>,
    pages: Vec<usize>,
    properties: String,
    /// The latest ICC profile and its object, since pages tend to share one.
    profile: Option<(Vec<u8>, usize)>,
}

pub(super) fn holds(attributes: &Attributes, field: &Field) -> bool {
    let has_place = field.key == XMP || property_name(field).is_some();
    has_place && metadata::find(attributes, &field.key) == Some(field)
        || metadata::profile(attributes).is_some_and(|(profile, _)| profile == field)
}

impl Writer {
    pub fn write(&mut self, output: &mut impl Write, page: &Page) -> Result<()> {
        let Page { bitmap, attributes } = page;
        if self.pages.is_empty() {
            self.put(output, b"%PDF-1.6\n%\xE2\xE3\xCF\xD3\n")?;
            self.offsets.push(0);
            self.properties = properties(attributes);
        }
        let (columns, rows) = (bitmap.width(), bitmap.height());
        let colors = self.colors(output, attributes)?;
        let entries = format!(
            "/Type/XObject/Subtype/Image/Width {columns}/Height {rows}/BitsPerComponent 1{colors}\
             /Filter/CCITTFaxDecode/DecodeParms<</K -1/Columns {columns}/Rows {rows}>>"
        );
        let image = self.stream(output, &entries, &fax::encode_group4(bitmap))?;

        let (x_dpi, y_dpi) = dpi(attributes);
        let points = [f64::from(columns) * 72.0 / x_dpi, f64::from(rows) * 72.0 / y_dpi];
        let unit = (points[0].max(points[1]) / MAX_SIDE).ceil();
        let [width, height] = points.map(|side| ((side / unit * 1e5).round() / 1e5).max(1e-5));
        let drawing = format!("{width} 0 0 {height} 0 0 cm /Scan Do");
        let contents = self.stream(output, "", drawing.as_bytes())?;
        let mut entries = format!(
            "/Type/Page/Parent {PAGE_LIST} 0 R/MediaBox[0 0 {width} {height}]\
             /Resources<</XObject<</Scan {image} 0 R>>>>/Contents {contents} 0 R"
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

        let (size, start) = (self.offsets.len() + 1, self.length);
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

    /// The image's entries for its colours. The fax filter gives zero for ink and one for paper.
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

fn dpi(attributes: &Attributes) -> (f64, f64) {
    let Some(given) = attributes.resolution.map(resolution::without_meters) else {
        return (DEFAULT_DPI, DEFAULT_DPI);
    };
    let value = |ratio: Ratio| f64::from(ratio.numerator) / f64::from(ratio.denominator);
    given.dpi().unwrap_or((DEFAULT_DPI, DEFAULT_DPI * value(given.y) / value(given.x)))
}

fn property_name(field: &Field) -> Option<&str> {
    let keyword = field.key.strip_prefix(TEXT)?;
    let fits = (1..=MAX_NAME_BYTES).contains(&keyword.len()) && field.value.len() <= MAX_TEXT_BYTES;
    let name = RENAMED.iter().find(|(known, _)| *known == keyword).map_or(keyword, |pair| pair.1);
    (fits && !keyword.contains('\0') && !RESERVED.contains(&keyword)).then_some(name)
}

/// Names are escaped and text is hexadecimal UTF-16, so nothing in them can be taken for syntax.
fn properties(attributes: &Attributes) -> String {
    let escape = |byte: u8| match byte.is_ascii_alphanumeric() {
        true => char::from(byte).to_string(),
        false => format!("#{byte:02X}"),
    };
    let mut written = HashSet::new();
    let property = |field: &Field| {
        let name: String = property_name(field)?.bytes().map(escape).collect();
        let text = metadata::text(&field.value);
        let digits: String = text.encode_utf16().map(|unit| format!("{unit:04X}")).collect();
        written.insert(name.clone()).then(|| format!("/{name}<FEFF{digits}>"))
    };
    attributes.metadata.iter().filter_map(property).collect()
}
