//! PDFs put together from their objects.

use super::negative;
use hcimg::Bitmap;
use std::io::Write;

pub const GRAY: &str = "/ColorSpace/DeviceGray/BitsPerComponent 1";

/// Object 1 is the catalog and 2 the list of sheets. Sheets know stream `n` by the name `/Xn`.
#[derive(Default)]
pub struct Builder {
    objects: Vec<Vec<u8>>,
    names: String,
    sheets: Vec<usize>,
    /// More entries for the list of sheets.
    pub inherited: &'static str,
}

impl Builder {
    pub fn next_number(&self) -> usize {
        self.objects.len() + 3
    }

    pub fn object(&mut self, body: impl Into<Vec<u8>>) -> usize {
        self.objects.push(body.into());
        self.next_number() - 1
    }

    /// A `Length` among the entries overrides the true one.
    pub fn stream(&mut self, entries: &str, data: &[u8]) -> usize {
        let start = format!("<</Length {}{entries}>>\nstream\n", data.len());
        let number = self.object([start.as_bytes(), data, b"\nendstream"].concat());
        self.names += &format!("/X{number} {number} 0 R");
        number
    }

    /// An image of the bitmap's size.
    pub fn coded(&mut self, bitmap: &Bitmap, entries: &str, data: &[u8]) -> usize {
        let width = bitmap.width();
        let height = bitmap.height();
        self.stream(&format!("/Subtype/Image/Width {width}/Height {height}{entries}"), data)
    }

    /// Uncompressed, with zero for ink.
    pub fn image(&mut self, bitmap: &Bitmap, entries: &str) -> usize {
        self.coded(bitmap, entries, negative(bitmap).as_bytes())
    }

    pub fn sheet(&mut self, entries: &str, content: impl AsRef<[u8]>) -> &mut Self {
        let content = self.stream("", content.as_ref());
        let sheet =
            self.object(format!("<</Type/Page/Parent 2 0 R/Contents {content} 0 R{entries}>>"));
        self.sheets.push(sheet);
        self
    }

    /// A sheet that only draws this stream.
    pub fn show(&mut self, number: usize) -> &mut Self {
        self.sheet("", format!("75 0 0 37 0 0 cm /X{number} Do"))
    }

    pub fn finish(&self) -> Vec<u8> {
        let Self { names, inherited, .. } = self;
        let kids: String = self.sheets.iter().map(|sheet| format!("{sheet} 0 R ")).collect();
        let count = self.sheets.len();
        let list = format!(
            "<</Type/Pages/Count {count}/Kids[{kids}]/MediaBox[0 0 75 37]\
             /Resources<</XObject<<{names}>>/ColorSpace<</Named/DeviceGray/Loop/Loop>>\
             /ExtGState<</Multiply<</BM/Multiply>>/Faint<</ca .1>>>>>>{inherited}>>"
        );
        let first = [&b"<</Type/Catalog/Pages 2 0 R>>"[..], list.as_bytes()];
        let mut file = b"%PDF-1.7\n".to_vec();
        let size = self.next_number();
        let mut table = format!("xref\n0 {size}\n0000000000 65535 f \n");
        for (number, body) in
            (1..).zip(first.into_iter().chain(self.objects.iter().map(|o| &o[..])))
        {
            table += &format!("{:010} 00000 n \n", file.len());
            file.extend([format!("{number} 0 obj\n").as_bytes(), body, b"\nendobj\n"].concat());
        }
        let start = file.len();
        write!(file, "{table}trailer\n<</Size {size}/Root 1 0 R>>\nstartxref\n{start}\n%%EOF\n")
            .unwrap();
        file
    }
}

pub fn zlib(data: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(data).unwrap();
    encoder.finish().unwrap()
}

pub fn ascii85(data: &[u8]) -> Vec<u8> {
    let mut text = Vec::new();
    for group in data.chunks(4) {
        let value = u32::from_be_bytes(std::array::from_fn(|i| *group.get(i).unwrap_or(&0)));
        match group {
            [0, 0, 0, 0] => text.push(b'z'),
            _ => text.extend(
                (0..=group.len() as u32).map(|i| (value / 85u32.pow(4 - i) % 85) as u8 + b'!'),
            ),
        }
    }
    [text.chunks(64).collect::<Vec<_>>().join(&b'\n'), b"~>".to_vec()].concat()
}

/// Binary digits, among any blanks, as bytes.
pub fn from_binary(text: &str) -> Vec<u8> {
    let digits: Vec<u8> = text.bytes().filter(u8::is_ascii_digit).collect();
    let byte = |digits: &[u8]| {
        digits.iter().zip(0..).map(|(digit, at)| (digit & 1) << (7 - at)).sum::<u8>()
    };
    digits.chunks(8).map(byte).collect()
}

pub fn position(bytes: &[u8], text: &str) -> usize {
    bytes.windows(text.len()).position(|window| window == text.as_bytes()).expect(text)
}

pub fn replaced(bytes: &[u8], old: &str, new: &str) -> Vec<u8> {
    let at = position(bytes, old);
    [&bytes[..at], new.as_bytes(), &bytes[at + old.len()..]].concat()
}
