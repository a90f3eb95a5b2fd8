//! Fax streams: what goes between the rows' codes, and how to tell that from the data.

use super::stream_pixels::StreamPixels;
use crate::Result;
use crate::container::fields::Fields;
use crate::container::newer;
use crate::formats::fax::{Coding, Dialect, RowEncoder};
use crate::huffman::{BitReader, BitWriter};
use crate::original::bounds::check_length;
use crate::original::lists::{endless, put_list, read_list, shortest_cycle};

/// An end-of-line code is so many zeros and a one.
const END_OF_LINE_ZEROS: usize = 11;
const END_OF_LINE_BITS: usize = END_OF_LINE_ZEROS + 1;

const ENDS_OF_LINE: u8 = 1;
const TAGS: u8 = 2;
const ADOBE: u8 = 4;
const VERTICAL_FIRST: u8 = 128;
/// The flags of the dialects. The older come first, so that more releases can restore a file.
const DIALECTS: [u8; 3] = [0, ADOBE, VERTICAL_FIRST];
/// The four bits between the flags are the index of the alignment.
const ALIGNMENT_SHIFT: u32 = 3;

/// Zeros go before a row until its position in bits, plus `lead`, is a multiple of `unit`.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Alignment {
    unit: usize,
    lead: usize,
}

const UNALIGNED: Alignment = Alignment { unit: 1, lead: 0 };
const BYTES: Alignment = Alignment { unit: 8, lead: 0 };
const WORDS: Alignment = Alignment { unit: 16, lead: 0 };
const AFTER_END_OF_LINE: Alignment = Alignment { unit: 8, lead: END_OF_LINE_BITS };
const AFTER_TAG: Alignment = Alignment { unit: 8, lead: END_OF_LINE_BITS + 1 };
const ALIGNMENTS: [Alignment; 5] = [UNALIGNED, BYTES, WORDS, AFTER_END_OF_LINE, AFTER_TAG];

impl Alignment {
    fn zeros_at(self, position: usize) -> usize {
        position.wrapping_add(self.lead).wrapping_neg() & (self.unit - 1)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::original) struct Fax {
    flags: u8,
    alignment: Alignment,
    /// A cycle with an item for each row: twice the zeros that fill up to it, plus one if it is
    /// coded in two dimensions.
    rows: Vec<u32>,
    /// How many end-of-line codes follow the last row.
    closing_codes: u8,
}

impl Fax {
    /// The layouts that `data` may have, the likeliest first, each with what it makes.
    pub fn candidates<'a>(
        coding: Coding,
        pixels: StreamPixels<'a>,
        data: &'a [u8],
        most: usize,
    ) -> impl Iterator<Item = (Self, Vec<u8>)> + 'a {
        let is_two_dimensional = matches!(coding, Coding::Group4 | Coding::AlignedGroup4);
        let (tags, rules): (u8, &[u8]) = match coding {
            Coding::Group4 | Coding::AlignedGroup4 => (0, &DIALECTS),
            Coding::Group3TwoDimensional | Coding::AlignedGroup3TwoDimensional => (TAGS, &DIALECTS),
            Coding::Group3 | Coding::ModifiedHuffman(_) => (0, &[0]),
        };
        let mut framings = vec![(0, UNALIGNED), (0, BYTES)];
        if !matches!(coding, Coding::Group4 | Coding::Group3TwoDimensional) {
            framings.reverse();
        }
        if !is_two_dimensional {
            framings.push((0, WORDS));
        }
        match end_of_line_at(data, 0) {
            Some(_) => framings.insert(0, (ENDS_OF_LINE, UNALIGNED)),
            // Some programs put the code after each row instead of before it.
            None if !is_two_dimensional => framings.push((ENDS_OF_LINE, UNALIGNED)),
            None => {}
        }
        let choices = framings.into_iter().flat_map(move |(framing, alignment)| {
            rules.iter().map(move |rule| (framing | tags | rule, alignment))
        });
        choices.filter_map(move |(flags, alignment)| {
            let rows = vec![is_two_dimensional.into()];
            let mut fax = Self { flags, alignment, rows, closing_codes: 0 };
            if fax.has(ENDS_OF_LINE | TAGS) {
                fax.learn_rows(pixels, data);
            }
            let bits = fax.put_rows(pixels, most).ok()?;
            fax.learn_closing(data, bits.position());
            let made = fax.close(bits);
            Some((fax, made))
        })
    }

    pub fn run(&self, pixels: StreamPixels, most: usize) -> Result<Vec<u8>> {
        Ok(self.close(self.put_rows(pixels, most)?))
    }

    fn has(&self, flags: u8) -> bool {
        self.flags & flags != 0
    }

    fn dialect(&self) -> Dialect {
        match self.flags & (ADOBE | VERTICAL_FIRST) {
            ADOBE => Dialect::Adobe,
            VERTICAL_FIRST => Dialect::VerticalFirst,
            _ => Dialect::Standard,
        }
    }

    fn put_rows(&self, pixels: StreamPixels, most: usize) -> Result<BitWriter> {
        let mut encoder = RowEncoder::new(pixels.region.width);
        let mut scratch = Vec::new();
        let mut bits = BitWriter::default();
        for (y, row) in (0..pixels.region.height).zip(endless(&self.rows)) {
            let fill = row as usize / 2;
            let is_two_dimensional = row % 2 == 1;
            check_length((bits.position() as u64 + fill as u64) / 8, most)?;
            put_zeros(&mut bits, fill);
            let zeros = self.alignment.zeros_at(bits.position());
            put_zeros(&mut bits, zeros);
            if self.has(ENDS_OF_LINE) {
                bits.put(1, END_OF_LINE_BITS as u32);
            }
            if self.has(TAGS) {
                bits.put((!is_two_dimensional).into(), 1);
            }
            encoder.advance(pixels.row(y, &mut scratch));
            self.put_codes(&encoder, is_two_dimensional, &mut bits);
        }
        Ok(bits)
    }

    fn put_codes(&self, encoder: &RowEncoder, is_two_dimensional: bool, bits: &mut BitWriter) {
        match is_two_dimensional {
            true => encoder.put_two_dimensional(bits, self.dialect()),
            false => encoder.put_one_dimensional(bits),
        }
    }

    /// An end-of-line code after the last row, with its tag, and its length.
    fn closing_code(&self) -> (u64, u32) {
        let length = END_OF_LINE_BITS as u32;
        if self.has(TAGS) { (0b11, length + 1) } else { (1, length) }
    }

    fn close(&self, mut bits: BitWriter) -> Vec<u8> {
        let (code, length) = self.closing_code();
        (0..self.closing_codes).for_each(|_| bits.put(code, length));
        bits.finish()
    }

    fn learn_closing(&mut self, data: &[u8], position: usize) {
        let (code, length) = self.closing_code();
        let places = (position..).step_by(length as usize).take(u8::MAX.into());
        let is_code = |&at: &usize| BitReader::new(data).peek_at(at) >> (64 - length) == code;
        self.closing_codes = places.take_while(is_code).count() as u8;
    }

    /// Reads each row's fill and tag from `data`. End-of-line codes keep it in step after a row
    /// whose codes are not the expected ones.
    fn learn_rows(&mut self, pixels: StreamPixels, data: &[u8]) {
        let mut encoder = RowEncoder::new(pixels.region.width);
        let mut scratch = Vec::new();
        let mut rows = Vec::new();
        let mut code_starts = Vec::new();
        let tag_bits = usize::from(self.has(TAGS));
        // Only its position is of use.
        let mut codes = BitWriter::default();
        // Where the last row's codes start, and where they should end.
        let mut start = 0;
        let mut end = 0;
        for y in 0..pixels.region.height {
            let mut fill = 0;
            if !self.has(ENDS_OF_LINE) {
                start = end + self.alignment.zeros_at(end);
            } else if y > 0 || end_of_line_at(data, 0).is_some() {
                let Some((zeros, after)) = next_end_of_line(data, start) else { break };
                fill = (after - END_OF_LINE_BITS).saturating_sub(end.max(zeros));
                start = after;
                code_starts.push(after - END_OF_LINE_BITS);
                // A page may open with several.
                while let Some(after) = end_of_line_at(data, start + tag_bits).filter(|_| y == 0) {
                    start = after;
                }
            }
            let is_two_dimensional = match self.has(TAGS) {
                true => BitReader::new(data).peek_at(start) >> 63 == 0,
                false => self.rows == [1],
            };
            start += tag_bits;
            encoder.advance(pixels.row(y, &mut scratch));
            let before = codes.position();
            self.put_codes(&encoder, is_two_dimensional, &mut codes);
            end = start + codes.position() - before;
            rows.push((fill, is_two_dimensional));
        }
        let holds_for_most = |alignment: &Alignment| {
            let aligned = code_starts.iter().filter(|&&at| alignment.zeros_at(at) == 0);
            2 * aligned.count() > code_starts.len()
        };
        if 4 * rows.iter().filter(|(fill, _)| *fill > 0).count() > rows.len() {
            let usual = [AFTER_END_OF_LINE, AFTER_TAG, BYTES].into_iter().find(holds_for_most);
            self.alignment = usual.unwrap_or(UNALIGNED);
        }
        let unit = self.alignment.unit;
        let item = |(fill, tag): (usize, bool)| (fill / unit * unit * 2) as u32 + u32::from(tag);
        self.rows = shortest_cycle(rows.into_iter().map(item).collect());
    }

    pub fn write(&self, output: &mut Vec<u8>) {
        let alignment = ALIGNMENTS.iter().take_while(|&&other| other != self.alignment).count();
        output.extend([self.flags | (alignment as u8) << ALIGNMENT_SHIFT, self.closing_codes]);
        put_list(output, &self.rows);
    }

    pub fn read(fields: &mut Fields) -> Result<Self> {
        let flags = fields.byte()?;
        let closing_codes = fields.byte()?;
        let alignment = *ALIGNMENTS
            .get(usize::from((flags & !VERTICAL_FIRST) >> ALIGNMENT_SHIFT))
            .filter(|_| DIALECTS.contains(&(flags & (ADOBE | VERTICAL_FIRST))))
            .ok_or_else(|| newer(format_args!("fax flags {flags}")))?;
        let flags = flags & (ENDS_OF_LINE | TAGS | ADOBE | VERTICAL_FIRST);
        Ok(Self { flags, alignment, rows: read_list(fields)?, closing_codes })
    }
}

fn put_zeros(bits: &mut BitWriter, count: usize) {
    (0..count).step_by(32).for_each(|done| bits.put(0, (count - done).min(32) as u32));
}

/// The position of the first set bit from `position` on.
fn next_one(data: &[u8], position: usize) -> Option<usize> {
    let bits = BitReader::new(data);
    let mut words = (position..data.len() * 8).step_by(56).map(|at| (at, bits.peek_at(at)));
    words.find(|&(_, word)| word != 0).map(|(at, word)| at + word.leading_zeros() as usize)
}

/// Where an end-of-line code ends, if only fill lies between it and `position`.
fn end_of_line_at(data: &[u8], position: usize) -> Option<usize> {
    next_one(data, position).filter(|one| one - position >= END_OF_LINE_ZEROS).map(|one| one + 1)
}

/// Where the zeros of the next end-of-line code start, and where it ends.
fn next_end_of_line(data: &[u8], mut position: usize) -> Option<(usize, usize)> {
    loop {
        let one = next_one(data, position)?;
        if one - position >= END_OF_LINE_ZEROS {
            return Some((position, one + 1));
        }
        position = one + 1;
    }
}
