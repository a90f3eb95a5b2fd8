//! The Netpbm family: PBM, PGM, PPM and PAM in, raw PBM out. A file may hold several images.
//!
//! `image` reads only the first of them, without its comments and at a byte a pixel.

use super::byte_reader::{ByteReader, cut_short};
use super::canvas::{Canvas, Span, check_size};
use super::metadata::{COMMENT, Notes, PageReader};
use super::samples::{Alpha, ColorModel, SampleLayout};
use super::{ReadOptions, SourcePage};
use crate::base::limits::MAX_METADATA_BYTES;
use crate::base::memory::zeroed;
use crate::page::two_tone::is_darker;
use crate::{Error, Field, Page, Result};
use std::io::{BufRead, Read, Write};

/// Editors put this before plain files.
const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// The digit after the `P`. It must lead on to a size or a comment, since notes may begin with "P1" too.
pub(super) fn kind(start: &[u8]) -> Option<u8> {
    let start = start.strip_prefix(BYTE_ORDER_MARK).unwrap_or(start);
    match start.trim_ascii_start() {
        [b'P', b'7', b'\n', b'A'..=b'Z' | b'#', ..] => Some(b'7'),
        [b'P', kind @ b'1'..=b'6', rest @ ..]
            if rest.first().is_some_and(|&b| is_space(b) || b == b'#') =>
        {
            let words = rest.split(|&byte| is_space(byte)).filter(|word| !word.is_empty());
            let mut size = words.take(2).flatten().take_while(|&&byte| byte != b'#');
            size.all(u8::is_ascii_digit).then_some(*kind)
        }
        _ => None,
    }
}

pub(super) struct NetpbmPages<'a> {
    input: ByteReader<'a>,
    options: ReadOptions,
    notes: Notes,
}

impl PageReader for NetpbmPages<'_> {
    fn next_page(&mut self, _: &mut Notes) -> Option<Result<SourcePage>> {
        (self.input.remaining() > 0).then(|| self.page())
    }
}

impl<'a> NetpbmPages<'a> {
    pub fn new(input: ByteReader<'a>, options: ReadOptions) -> Self {
        Self { input, options, notes: Notes::default() }
    }

    fn page(&mut self) -> Result<SourcePage> {
        if self.input.peek()? == Some(BYTE_ORDER_MARK[0]) {
            self.input.skip(BYTE_ORDER_MARK.len() as u64)?;
        }
        self.skip_blanks()?;
        let [b'P', kind @ b'1'..=b'7'] = self.input.array()? else {
            return Err(Error::invalid("not a Netpbm image"));
        };
        let is_plain = kind <= b'3';
        let (width, height, layout) = self.header(kind)?;
        check_size(width, height, self.options)?;
        if !is_plain {
            self.end_header()?;
        }
        let row_bytes = layout.row_bytes(width);
        let least_bytes = if is_plain { width.into() } else { row_bytes };
        self.input.require(least_bytes.saturating_mul(height.into()))?;

        let mut canvas = Canvas::new(width, height, layout.clone(), self.options)?;
        if let (b'4', Some(rows)) = (kind, canvas.packed_rows()) {
            self.input.read_exact(rows)?;
        } else {
            let mut row = zeroed(row_bytes)?;
            for y in 0..height {
                match kind {
                    b'1' => self.plain_bits(width, &mut row)?,
                    b'2' | b'3' => self.plain_samples(&layout, &mut row)?,
                    _ => self.input.read_exact(&mut row)?,
                }
                canvas.put(Span::row(y, width), &row)?;
            }
        }
        self.end_page(is_plain)?;
        canvas.finish(std::mem::take(&mut self.notes))
    }

    fn header(&mut self, kind: u8) -> Result<(u32, u32, SampleLayout)> {
        let [width, height, channels, maximum] = match kind {
            b'1' | b'4' => {
                let layout = SampleLayout::new(ColorModel::InvertedGray, Alpha::None, 1);
                return Ok((self.number()?, self.number()?, layout));
            }
            b'2' | b'5' => [self.number()?, self.number()?, 1, self.number()?],
            b'3' | b'6' => [self.number()?, self.number()?, 3, self.number()?],
            _ => self.pam_header()?,
        };
        if !(1..=4).contains(&channels) || !(1..=0xFFFF).contains(&maximum) {
            return Err(Error::invalid("the header's depth or maximum value is out of range"));
        }
        let model = if channels < 3 { ColorModel::Gray } else { ColorModel::Rgb };
        let alpha = if channels % 2 == 0 { Alpha::Straight } else { Alpha::None };
        let layout = SampleLayout::new(model, alpha, if maximum < 256 { 8 } else { 16 });
        Ok((width, height, SampleLayout { maximum: Some(maximum.into()), ..layout }))
    }

    fn pam_header(&mut self) -> Result<[u32; 4]> {
        let mut values = [0; 4];
        loop {
            match &self.word()?[..] {
                b"WIDTH" => values[0] = self.number()?,
                b"HEIGHT" => values[1] = self.number()?,
                b"DEPTH" => values[2] = self.number()?,
                b"MAXVAL" => values[3] = self.number()?,
                b"TUPLTYPE" => {
                    let name = self.word()?;
                    let name = name.strip_suffix(b"_ALPHA").unwrap_or(&name);
                    if !matches!(name, b"BLACKANDWHITE" | b"GRAYSCALE" | b"RGB") {
                        return Err(Error::Unsupported("the PAM is neither grey nor RGB".into()));
                    }
                }
                b"ENDHDR" => return Ok(values),
                _ => return Err(Error::invalid("the PAM header has an unknown line")),
            }
        }
    }

    /// Exactly one space comes before raw pixels, which may themselves look like spaces.
    fn end_header(&mut self) -> Result<()> {
        if self.input.peek()? == Some(b'#') {
            self.comment()?;
        }
        self.input.skip(1)
    }

    /// Moves to the next image, or to the end of the file.
    fn end_page(&mut self, is_plain: bool) -> Result<()> {
        let end = self.input.position();
        let next = self.skip_blanks()?;
        match next {
            Some(b'P') => {}
            // Anything else here suggests a wrong size, or line ends changed in transit.
            Some(byte) if !is_plain || byte.is_ascii_digit() => {
                let extra = self.input.length() - end;
                return Err(Error::invalid(format!(
                    "{extra} bytes follow the pixels that the header announces"
                )));
            }
            _ => self.notes.skip_trailing(&mut self.input)?,
        }
        Ok(())
    }

    fn plain_bits(&mut self, width: u32, row: &mut [u8]) -> Result<()> {
        row.fill(0);
        let (mut x, width) = (0, width as usize);
        while x < width {
            let next = self.skip_blanks()?.ok_or_else(cut_short)?;
            if !matches!(next, b'0' | b'1') {
                return Err(self.unexpected(next, "0 or 1"));
            }
            let mut used = 0;
            for &byte in self.input.fill_buf()? {
                if matches!(byte, b'0' | b'1') && x < width {
                    row[x / 8] |= (byte & 1) << (7 - x % 8);
                    x += 1;
                } else if !is_space(byte) {
                    break;
                }
                used += 1;
            }
            self.input.consume(used);
        }
        Ok(())
    }

    fn plain_samples(&mut self, layout: &SampleLayout, row: &mut [u8]) -> Result<()> {
        for sample in row.chunks_exact_mut(layout.depth / 8) {
            let value = self.number()?;
            if Some(value.into()) > layout.maximum {
                return Err(Error::invalid(format!("the sample {value} is above the maximum")));
            }
            sample.copy_from_slice(&value.to_be_bytes()[4 - sample.len()..]);
        }
        Ok(())
    }

    fn number(&mut self) -> Result<u32> {
        self.skip_blanks()?.ok_or_else(cut_short)?;
        let mut value = 0u32;
        while let Some(byte) = self.input.peek()? {
            if is_space(byte) || byte == b'#' {
                break;
            }
            if !byte.is_ascii_digit() {
                return Err(self.unexpected(byte, "a digit"));
            }
            let grown = value.checked_mul(10).and_then(|v| v.checked_add((byte - b'0').into()));
            value = grown.ok_or_else(|| Error::Limit("a number is past 32 bits".into()))?;
            self.input.consume(1);
        }
        Ok(value)
    }

    fn word(&mut self) -> Result<Vec<u8>> {
        self.skip_blanks()?.ok_or_else(cut_short)?;
        self.take_until(32, is_space)
    }

    fn comment(&mut self) -> Result<()> {
        self.input.consume(1);
        let line = self.take_until(MAX_METADATA_BYTES, |byte| matches!(byte, b'\n' | b'\r'))?;
        self.notes.keep(COMMENT, line.strip_prefix(b" ").unwrap_or(&line))
    }

    fn take_until(&mut self, most: usize, is_end: impl Fn(u8) -> bool) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        while let Some(byte) = self.input.peek()?.filter(|&b| !is_end(b) && bytes.len() < most) {
            bytes.push(byte);
            self.input.consume(1);
        }
        Ok(bytes)
    }

    /// Passes spaces and comments, and shows the byte after them.
    fn skip_blanks(&mut self) -> Result<Option<u8>> {
        loop {
            match self.input.peek()? {
                Some(b'#') => self.comment()?,
                Some(byte) if is_space(byte) => self.input.consume(1),
                other => return Ok(other),
            }
        }
    }

    fn unexpected(&self, byte: u8, wanted: &str) -> Error {
        let (found, position) = (byte.escape_ascii(), self.input.position());
        Error::invalid(format!("found '{found}' at byte {position}, where {wanted} belongs"))
    }
}

pub(super) fn holds(field: &Field) -> bool {
    field.key == COMMENT
}

pub(super) fn write(output: &mut impl Write, page: &Page) -> Result<()> {
    write_header(output, page, page.bitmap.height())?;
    write_rows(output, page)
}

pub(super) fn write_header(output: &mut impl Write, page: &Page, height: u32) -> Result<()> {
    let mut header = b"P4\n".to_vec();
    for field in page.attributes.metadata.iter().filter(|field| holds(field)) {
        for line in field.value.split(|byte| matches!(byte, b'\n' | b'\r')) {
            header.extend([b"# ", line, b"\n"].concat());
        }
    }
    writeln!(header, "{} {height}", page.bitmap.width())?;
    Ok(output.write_all(&header)?)
}

/// Writes the darker colour as black.
pub(super) fn write_rows(output: &mut impl Write, page: &Page) -> Result<()> {
    if is_darker(page.attributes.paper, page.attributes.ink) {
        let mut inverse = page.bitmap.clone();
        inverse.invert();
        return Ok(output.write_all(inverse.as_bytes())?);
    }
    Ok(output.write_all(page.bitmap.as_bytes())?)
}
