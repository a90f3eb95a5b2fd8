//! Reading a Netpbm file's images in order.

use super::lexer::{LONGEST_LINE, Lexer};
use crate::base::memory::zeroed;
use crate::formats::byte_reader::{ByteReader, cut_short};
use crate::formats::canvas::{Canvas, Span, check_size};
use crate::formats::footprint::{Survey, canvas_bytes};
use crate::formats::metadata::{Notes, PageReader};
use crate::formats::options::ReadOptions;
use crate::formats::samples::{Alpha, ColorModel, SampleLayout};
use crate::formats::signatures::{BYTE_ORDER_MARK, is_space, netpbm_kind};
use crate::formats::source_page::SourcePage;
use crate::formats::stream::{Coding, Stream};
use crate::formats::trailing::Trailing;
use crate::{Error, Result};
use std::io::{BufRead, Read};

pub(in crate::formats) struct NetpbmPages<'a> {
    lexer: Lexer<'a>,
    options: ReadOptions,
}

struct NetpbmHeader {
    width: u32,
    height: u32,
    layout: SampleLayout,
    /// Samples are in decimal digits.
    is_plain: bool,
}

impl NetpbmHeader {
    fn bits_per_pixel(&self) -> u32 {
        (self.layout.depth * self.layout.channels) as u32
    }

    /// For the plain forms, the least that the pixels can take.
    fn pixel_bytes(&self) -> u64 {
        let row = if self.is_plain { self.width.into() } else { self.layout.row_bytes(self.width) };
        row.saturating_mul(self.height.into())
    }
}

impl PageReader for NetpbmPages<'_> {
    fn next_page(&mut self, _: &mut Notes) -> Option<Result<SourcePage>> {
        (self.lexer.input.remaining() > 0).then(|| self.page())
    }
}

pub(in crate::formats) fn survey(input: ByteReader, options: ReadOptions) -> Result<Survey> {
    let mut pages = NetpbmPages::new(input, options);
    let mut survey = Survey::default();
    while pages.lexer.input.remaining() > 0 {
        let header = pages.header()?;
        let NetpbmHeader { width, height, is_plain, .. } = header;
        survey.add_page(canvas_bytes(width, height, header.bits_per_pixel(), options)?);
        pages.lexer.input.skip(header.pixel_bytes())?;
        while is_plain && pages.lexer.skip_blanks()?.is_some_and(|byte| byte.is_ascii_digit()) {
            let count = count_digits(pages.lexer.input.fill_buf()?);
            pages.lexer.input.consume(count);
        }
        pages.end_page(&header)?;
        pages.lexer.notes = Notes::default();
    }
    Ok(survey)
}

/// How many digits and spaces come first.
fn count_digits(bytes: &[u8]) -> usize {
    let is_passed = |byte: &u8| byte.is_ascii_digit() | is_space(*byte);
    // A group that is tested whole takes a few vector instructions.
    let groups = bytes.as_chunks::<64>().0.iter();
    let passed =
        64 * groups.take_while(|g| g.iter().fold(true, |all, b| all & is_passed(b))).count();
    passed + bytes[passed..].iter().take_while(|byte| is_passed(byte)).count()
}

impl<'a> NetpbmPages<'a> {
    pub fn new(input: ByteReader<'a>, options: ReadOptions) -> Self {
        Self { lexer: Lexer { input, notes: Notes::default() }, options }
    }

    fn page(&mut self) -> Result<SourcePage> {
        let header = self.header()?;
        let NetpbmHeader { width, height, is_plain, ref layout } = header;
        let row_bytes = layout.row_bytes(width);
        let start = self.lexer.input.position();
        self.lexer.input.require(header.pixel_bytes())?;
        let mut canvas = Canvas::new(width, height, layout.clone(), self.options)?;
        let mut refusal = None;
        if let Some(rows) = canvas.packed_rows().filter(|_| !is_plain) {
            self.lexer.input.read_exact(rows)?;
        } else {
            let mut row = zeroed(row_bytes)?;
            for y in 0..height {
                match (is_plain, layout.depth) {
                    (true, 1) => self.plain_bits(width, &mut row)?,
                    (true, _) => self.plain_samples(layout, &mut row)?,
                    (false, _) => self.lexer.input.read_exact(&mut row)?,
                }
                // The next image can only be found from the end of this one.
                canvas.put_or_defer(
                    Span::row(y, width),
                    &row,
                    self.options.passes_over,
                    &mut refusal,
                )?;
            }
        }
        let coding = match (is_plain, layout.depth) {
            (true, 1) => Some(Coding::Digits),
            (true, _) => None,
            (false, _) => Some(Coding::top_down_rows(header.bits_per_pixel(), row_bytes)),
        };
        let extent = start..self.lexer.input.position();
        let region = canvas.region();
        canvas.streams.extend(coding.map(|coding| Stream::bare(extent, coding, region)));
        self.end_page(&header)?;
        let notes = std::mem::take(&mut self.lexer.notes);
        refusal.map_or_else(|| canvas.finish(notes), Err)
    }

    /// Reads up to the first pixel.
    fn header(&mut self) -> Result<NetpbmHeader> {
        let lexer = &mut self.lexer;
        if lexer.input.peek()? == Some(BYTE_ORDER_MARK[0]) {
            lexer.input.skip(BYTE_ORDER_MARK.len() as u64)?;
        }
        lexer.skip_blanks()?;
        let [b'P', kind @ b'1'..=b'7'] = lexer.input.array()? else {
            return Err(Error::invalid("not a Netpbm image"));
        };
        let [width, height, channels, maximum] = match kind {
            b'1' | b'4' => [lexer.number()?, lexer.number()?, 1, 1],
            b'2' | b'5' => [lexer.number()?, lexer.number()?, 1, lexer.number()?],
            b'3' | b'6' => [lexer.number()?, lexer.number()?, 3, lexer.number()?],
            _ => pam_header(lexer)?,
        };
        if !(1..=4).contains(&channels) || !(1..=0xFFFF).contains(&maximum) {
            return Err(Error::invalid("the header's depth or maximum value is out of range"));
        }
        check_size(width, height, self.options)?;
        match kind {
            b'1'..=b'3' => _ = lexer.skip_blanks()?,
            // Exactly one space comes before raw pixels, which may themselves look like spaces.
            b'4'..=b'6' => {
                if lexer.input.peek()? == Some(b'#') {
                    lexer.comment()?;
                }
                lexer.input.skip(1)?;
            }
            _ => _ = lexer.line()?,
        }
        let model = if channels < 3 { ColorModel::Gray } else { ColorModel::Rgb };
        let alpha = if channels % 2 == 0 { Alpha::Straight } else { Alpha::None };
        let samples = SampleLayout::new(model, alpha, if maximum < 256 { 8 } else { 16 });
        let layout = match kind {
            b'1' | b'4' => SampleLayout::set_is_black(),
            _ => SampleLayout { maximum: Some(maximum.into()), ..samples },
        };
        Ok(NetpbmHeader { width, height, layout, is_plain: kind <= b'3' })
    }

    /// Moves to the next image, or to the end of the file.
    fn end_page(&mut self, header: &NetpbmHeader) -> Result<()> {
        let extra = self.lexer.input.remaining();
        self.lexer.skip_blanks()?;
        let Lexer { input, notes } = &mut self.lexer;
        let next = input.look_ahead(LONGEST_LINE)?;
        if next.is_empty() || next[0] == b'P' && netpbm_kind(&next).is_some() {
            return Ok(());
        }
        // Any text may follow a plain image. More pixels suggest a wrong size, or line ends that
        // were changed in transit.
        let largest_digit = if header.layout.depth == 1 { b'1' } else { b'9' };
        let mut word = next.iter().take_while(|&&byte| !is_space(byte));
        if !header.is_plain || word.all(|byte| (b'0'..=largest_digit).contains(byte)) {
            return Err(Error::invalid(format!(
                "{extra} bytes follow the pixels that the header announces"
            )));
        }
        Trailing::read(input)?.report(notes);
        Ok(())
    }

    fn plain_bits(&mut self, width: u32, row: &mut [u8]) -> Result<()> {
        row.fill(0);
        let mut x = 0;
        let width = width as usize;
        while x < width {
            let next = self.lexer.skip_blanks()?.ok_or_else(cut_short)?;
            if !matches!(next, b'0' | b'1') {
                return Err(self.lexer.unexpected(next, "0 or 1"));
            }
            let mut used = 0;
            for &byte in self.lexer.input.fill_buf()? {
                if x == width {
                    break;
                } else if matches!(byte, b'0' | b'1') {
                    row[x / 8] |= (byte & 1) << (7 - x % 8);
                    x += 1;
                } else if !is_space(byte) {
                    break;
                }
                used += 1;
            }
            self.lexer.input.consume(used);
        }
        Ok(())
    }

    fn plain_samples(&mut self, layout: &SampleLayout, row: &mut [u8]) -> Result<()> {
        for sample in row.chunks_exact_mut(layout.depth / 8) {
            let value = self.lexer.number()?;
            if Some(value.into()) > layout.maximum {
                return Err(Error::invalid(format!("the sample {value} is above the maximum")));
            }
            sample.copy_from_slice(&value.to_be_bytes()[4 - sample.len()..]);
        }
        Ok(())
    }
}

/// The width, height, channels and maximum value.
fn pam_header(lexer: &mut Lexer) -> Result<[u32; 4]> {
    let mut values = [0; 4];
    loop {
        match &lexer.word()?[..] {
            b"WIDTH" => values[0] = lexer.number()?,
            b"HEIGHT" => values[1] = lexer.number()?,
            b"DEPTH" => values[2] = lexer.number()?,
            b"MAXVAL" => values[3] = lexer.number()?,
            b"TUPLTYPE" => {
                let name = lexer.line()?;
                let name = name.strip_suffix(b"_ALPHA").unwrap_or(&name);
                if !matches!(name, b"" | b"BLACKANDWHITE" | b"GRAYSCALE" | b"RGB") {
                    return Err(Error::invalid("the PAM is neither grey nor RGB"));
                }
            }
            b"ENDHDR" => return Ok(values),
            _ => return Err(Error::invalid("the PAM header has an unknown line")),
        }
    }
}
