//! Reading PCX, and DCX, which is a list of PCX pages.
//!
//! The `pcx` crate gives a byte for each one-bit pixel, and does not say where a page's data ends.

use super::byte_reader::{ByteReader, cut_short, from_little_endian};
use super::canvas::{Canvas, Span};
use super::footprint::{Survey, canvas_bytes};
use super::metadata::{Notes, PageReader};
use super::options::ReadOptions;
use super::resolution;
use super::samples::{Alpha, ColorModel, SampleLayout};
use super::signatures::{DCX_SIGNATURE, is_pcx};
use super::source_page::SourcePage;
use crate::{Color, Error, Result, Unit};
use std::io::{self, BufRead, Read};
use std::ops::Range;

const MOST_DCX_PAGES: usize = 1024;
const HEADER_BYTES: usize = 128;
/// An 8-bit page ends with this byte and 256 colours.
const PALETTE_MARK: u8 = 12;
const PALETTE_BYTES: u64 = 1 + 3 * 256;
/// A byte from this one up is a count, for the byte after it.
const RUN: u8 = 0xC0;
/// DOS filled a file's last block with these.
const FILLERS: [u8; 2] = [0, 0x1A];

pub(super) struct PcxPages<'a> {
    input: ByteReader<'a>,
    /// Where the pages still to read are.
    places: std::vec::IntoIter<Range<u64>>,
    options: ReadOptions,
}

impl PageReader for PcxPages<'_> {
    fn next_page(&mut self, _: &mut Notes) -> Option<Result<SourcePage>> {
        self.places.next().map(|place| read(&mut self.input, place, self.options))
    }
}

impl<'a> PcxPages<'a> {
    pub fn new(mut input: ByteReader<'a>, options: ReadOptions) -> Result<Self> {
        Ok(Self { places: places(&mut input)?.into_iter(), input, options })
    }
}

pub(super) fn survey(mut input: ByteReader, options: ReadOptions) -> Result<Survey> {
    let mut survey = Survey::default();
    for place in places(&mut input)? {
        let header = PcxHeader::read(&mut input, place.start)?;
        let bits_per_pixel = (header.depth * header.planes) as u32;
        survey.add_page(canvas_bytes(header.width, header.height, bits_per_pixel, options)?);
    }
    Ok(survey)
}

/// Each page reaches as far as the next one in the file.
fn places(input: &mut ByteReader) -> Result<Vec<Range<u64>>> {
    let mut starts = Vec::new();
    if input.array()? != DCX_SIGNATURE {
        starts.push(0);
    } else {
        while starts.len() < MOST_DCX_PAGES
            && let start @ 1.. = u32::from_le_bytes(input.array()?)
        {
            starts.push(u64::from(start));
        }
    }
    if starts.is_empty() {
        return Err(Error::invalid("the DCX has no pages"));
    }
    let end =
        |start| starts.iter().copied().filter(|&next| next > start).fold(input.length(), u64::min);
    Ok(starts.iter().map(|&start| start..end(start)).collect())
}

struct PcxHeader {
    bytes: [u8; HEADER_BYTES],
    width: u32,
    height: u32,
    depth: usize,
    planes: usize,
    /// Bytes in a row of one plane.
    plane_bytes: usize,
}

impl PcxHeader {
    fn read(input: &mut ByteReader, start: u64) -> Result<Self> {
        input.go_to(start)?;
        let bytes: [u8; HEADER_BYTES] = input.array()?;
        let side = |first, last| (number(&bytes, last) + 1).saturating_sub(number(&bytes, first));
        let width = side(4, 8);
        let height = side(6, 10);
        let plane_bytes = number(&bytes, 66) as usize;
        let depth = usize::from(bytes[3]);
        let planes = usize::from(bytes[65]);
        if !is_pcx(&bytes) || plane_bytes * 8 < width as usize * depth {
            return Err(Error::invalid("the PCX header is damaged"));
        }
        Ok(Self { bytes, width, height, depth, planes, plane_bytes })
    }

    fn palette(&self) -> Vec<Color> {
        colors(&self.bytes[16..64])
    }

    /// ImageMagick 6 writes and reads set bits as black, against its own palette. Other programs may
    /// have the same header, with its last version and no screen size, and mean it.
    fn may_be_imagemagick(&self) -> bool {
        let has_plain_palette = self.palette()[..2] == [Color::BLACK, Color::WHITE];
        self.bytes[1] == 5 && self.bytes[70..74] == [0; 4] && has_plain_palette
    }

    /// One-bit pages often carry a stock palette of sixteen colours that they do not mean.
    fn two_colors(&self) -> Vec<Color> {
        let palette = self.palette();
        let is_meant = palette[0] != palette[1] && palette[2..].iter().all(|&c| c == palette[2]);
        if is_meant { palette } else { vec![Color::BLACK, Color::WHITE] }
    }
}

fn number(header: &[u8], at: usize) -> u32 {
    from_little_endian(&header[at..at + 2]) as u32
}

fn colors(bytes: &[u8]) -> Vec<Color> {
    bytes.as_chunks().0.iter().map(|&[r, g, b]| Color::from_rgba8([r, g, b, 255])).collect()
}

fn read(input: &mut ByteReader, mut place: Range<u64>, options: ReadOptions) -> Result<SourcePage> {
    let header = PcxHeader::read(input, place.start)?;
    let PcxHeader { width, height, depth, planes, plane_bytes, .. } = header;
    let start = input.position();
    let indexed =
        |palette, depth| SampleLayout::new(ColorModel::Palette(palette), Alpha::None, depth);
    let layout = match (depth, planes) {
        (1, 1) => indexed(header.two_colors(), 1),
        (1, _) => indexed(header.palette(), 8),
        (2 | 4, 1) => indexed(header.palette(), depth),
        (8, 1) => match last_palette(input, start, &mut place.end)? {
            Some(palette) => indexed(palette, 8),
            None => SampleLayout::new(ColorModel::Gray, Alpha::None, 8),
        },
        (8, 3) => SampleLayout::new(ColorModel::Rgb, Alpha::None, 8),
        (8, 4) => SampleLayout::new(ColorModel::Rgb, Alpha::Straight, 8),
        _ => {
            return Err(Error::Unsupported(format!(
                "hcimg does not read PCX with {planes} planes of {depth} bits; convert it first"
            )));
        }
    };
    let mut merged = vec![0; layout.row_bytes(width) as usize];
    let mut canvas = Canvas::new(width, height, layout, options)?;
    input.go_to(start)?;
    let data = input.take(place.end.saturating_sub(start));
    let mut runs = PcxRuns { data, is_coded: header.bytes[2] == 1, left: 0, byte: 0 };
    let mut row = vec![0; planes * plane_bytes];
    for y in 0..height {
        runs.fill(&mut row)?;
        if planes > 1 {
            merge_planes(&row, &header, &mut merged);
        }
        canvas.put(Span::row(y, width), if planes > 1 { &merged } else { &row })?;
    }
    let mut notes = Notes::default();
    let [x, y] = [12, 14].map(|at| number(&header.bytes, at));
    // Old programs put the size of the screen or of the picture there.
    let is_a_size =
        [(width, height), (320, 200), (640, 200), (640, 350), (640, 480)].contains(&(x, y));
    notes.resolution = resolution::from_whole(x, y, Unit::Inch).filter(|_| x == y || !is_a_size);
    let rest = runs.data.limit();
    // Some programs end every page with the 256 colours, whatever its depth.
    let is_palette = rest == PALETTE_BYTES && runs.next_byte()? == PALETTE_MARK;
    if !is_palette && runs.has_more()? {
        notes.warn(format!(
            "{rest} bytes after row {}, which may be more rows, are left out",
            height - 1
        ));
    }
    let is_suspect = place.start > 0 && header.may_be_imagemagick();
    let is_negative = is_suspect && canvas.packed_rows().is_some_and(|rows| is_mostly_clear(rows));
    if is_negative {
        notes.warn(
            "taken for a negative, as ImageMagick writes DCX pages, and shown black on white",
        );
    }
    let mut read = canvas.finish(notes)?;
    if is_negative {
        read.page.bitmap.invert();
    }
    Ok(read)
}

/// Whether three quarters of the bits are clear, and so black, as on hardly any real fax.
fn is_mostly_clear(rows: &[u8]) -> bool {
    rows.iter().map(|byte| u64::from(byte.count_zeros())).sum::<u64>() >= 6 * rows.len() as u64
}

/// The palette at the end of a page whose data begins at `start`. Moves the end to before it.
fn last_palette(input: &mut ByteReader, start: u64, end: &mut u64) -> Result<Option<Vec<Color>>> {
    let Some(at) = end.checked_sub(PALETTE_BYTES).filter(|&at| at >= start) else {
        return Ok(None);
    };
    input.go_to(at)?;
    let [PALETTE_MARK, bytes @ ..] = input.array::<{ PALETTE_BYTES as usize }>()? else {
        return Ok(None);
    };
    *end = at;
    Ok(Some(colors(&bytes)))
}

/// Gives each pixel its samples side by side or, from one-bit planes, a byte for its index.
fn merge_planes(row: &[u8], header: &PcxHeader, merged: &mut [u8]) {
    merged.fill(0);
    for (index, plane) in row.chunks_exact(header.plane_bytes).enumerate() {
        if header.depth == 8 {
            let samples = merged.iter_mut().skip(index).step_by(header.planes);
            samples.zip(plane).for_each(|(target, sample)| *target = *sample);
        } else {
            let bit = |x: usize| plane[x / 8] >> (7 - x % 8) & 1;
            merged.iter_mut().enumerate().for_each(|(x, pixel)| *pixel |= bit(x) << index);
        }
    }
}

/// The run-length coding, in which a run may go on into the next row.
struct PcxRuns<R> {
    data: R,
    is_coded: bool,
    left: usize,
    byte: u8,
}

impl<R: BufRead> PcxRuns<R> {
    fn next_byte(&mut self) -> Result<u8> {
        let byte = *self.data.fill_buf()?.first().ok_or_else(cut_short)?;
        self.data.consume(1);
        Ok(byte)
    }

    fn fill(&mut self, mut row: &mut [u8]) -> Result<()> {
        while !row.is_empty() {
            if self.left == 0 {
                (self.left, self.byte) = match self.next_byte()? {
                    count @ RUN.. if self.is_coded => (usize::from(count - RUN), self.next_byte()?),
                    byte => (1, byte),
                };
            }
            let (run, rest) = row.split_at_mut(self.left.min(row.len()));
            run.fill(self.byte);
            self.left -= run.len();
            row = rest;
        }
        Ok(())
    }

    fn has_more(self) -> io::Result<bool> {
        let other = self.data.bytes().find(|byte| !matches!(byte, Ok(b) if FILLERS.contains(b)));
        Ok(other.transpose()?.is_some())
    }
}
