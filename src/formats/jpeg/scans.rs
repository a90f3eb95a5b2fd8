//! Checking that a JPEG's scans hold exactly the blocks that its header announces (ITU-T T.81).
//!
//! `zune-jpeg`, even when strict, makes up the blocks of a scan that ends early and ignores any
//! that are left over. So the codes are counted here, without working out their values.

use super::segments::{self, JpegSegment};
use crate::formats::byte_reader::from_big_endian;
use crate::{Error, Result};

const LONGEST_CODE: u32 = 16;
/// Nearly all codes are this short, and are found by one look-up.
const QUICK_BITS: u32 = 10;
const LAST_COEFFICIENT: u32 = 63;
/// Cameras leave a few bytes of rubbish after a scan.
const MOST_SPARE_BYTES: usize = 16;

/// Fails if blocks are missing, and says whether there are too many.
pub(super) fn has_surplus(image: &[u8]) -> Result<bool> {
    let mut frame = ScanChecker::default();
    let incomplete = || Error::invalid("the JPEG is damaged: part of its picture is missing");
    segments::walk(image, |segment| frame.take(segment).ok_or_else(incomplete))?;
    if frame.components.iter().any(|component| component.lowest_bits[0].is_none()) {
        return Err(incomplete());
    }
    Ok(frame.has_surplus)
}

#[derive(Default)]
struct ScanChecker {
    size: [usize; 2],
    is_progressive: bool,
    components: Vec<JpegComponent>,
    /// For the first coefficient of a block, and for the others.
    tables: [[Option<CodeTable>; 4]; 2],
    /// Units between restart markers; zero if there are none.
    restart_interval: usize,
    has_surplus: bool,
}

struct JpegComponent {
    id: u8,
    /// Its blocks across and down in one unit of an interleaved scan.
    sampling: [usize; 2],
    /// For each coefficient, the lowest bit that scans have given so far.
    lowest_bits: [Option<u8>; 64],
    /// For each block of a progressive image, a bit for each coefficient that is not zero.
    nonzero: Vec<u64>,
}

fn nibbles(byte: u8) -> [usize; 2] {
    [byte >> 4, byte & 15].map(usize::from)
}

impl ScanChecker {
    fn take(&mut self, JpegSegment { marker, data, following }: JpegSegment) -> Option<()> {
        match marker {
            0xC0..=0xC2 if self.components.is_empty() => {
                let (&[_, h1, h0, w1, w0, _], components) = data.split_first_chunk()?;
                self.size = [[w1, w0], [h1, h0]].map(|side| u16::from_be_bytes(side).into());
                self.is_progressive = marker == 0xC2;
                let component = |&[id, sampling, _]: &[u8; 3]| {
                    let sampling = nibbles(sampling).map(|factor| factor.max(1));
                    JpegComponent { id, sampling, lowest_bits: [None; 64], nonzero: Vec::new() }
                };
                self.components = components.as_chunks().0.iter().map(component).collect();
            }
            0xC4 => {
                let mut rest = data;
                while let Some((&[place, ref counts @ ..], after)) = rest.split_first_chunk::<17>()
                {
                    let symbols;
                    let total = counts.iter().map(|&count| usize::from(count)).sum();
                    (symbols, rest) = after.split_at_checked(total)?;
                    let [class, index] = nibbles(place);
                    *self.tables.get_mut(class)?.get_mut(index)? =
                        Some(CodeTable::new(counts, symbols)?);
                }
            }
            0xDD => self.restart_interval = from_big_endian(data.get(..2)?) as usize,
            0xDA => self.scan(data, following)?,
            _ => {}
        }
        Some(())
    }

    fn scan(&mut self, header: &[u8], data: &[u8]) -> Option<()> {
        let (members, &[first, last, bits]) = header.get(1..)?.split_last_chunk()?;
        let ([first, last], [high_bit, low_bit]) = match self.is_progressive {
            true => ([first, last].map(u32::from), [bits >> 4, bits & 15]),
            false => ([0, LAST_COEFFICIENT], [0, 0]),
        };
        let members = members.as_chunks::<2>().0;
        let largest = |axis: usize| self.components.iter().map(|c| c.sampling[axis]).max();
        let unit_pixels = [8 * largest(0)?, 8 * largest(1)?];
        // The tables of each block in a unit, and the component of the last.
        let mut blocks = Vec::new();
        let mut units = 0;
        let mut latest = None;
        for &[id, tables] in members {
            let index = self.components.iter().position(|component| component.id == id)?;
            let JpegComponent { sampling, lowest_bits, .. } = &mut self.components[index];
            for lowest in lowest_bits.get_mut(first as usize..=last as usize)? {
                // A refinement of bits that never came shows that a whole scan is lost.
                (high_bit == 0 || *lowest == Some(high_bit)).then_some(())?;
                *lowest = Some(low_bit);
            }
            // A component that is alone in its scan has each block as a unit.
            let (scale, count) = if members.len() == 1 {
                (*sampling, 1)
            } else {
                ([1, 1], sampling[0] * sampling[1])
            };
            units = (0..2).map(|i| (self.size[i] * scale[i]).div_ceil(unit_pixels[i])).product();
            let table = |class: usize| self.tables[class].get(nibbles(tables)[class])?.as_ref();
            blocks.extend(std::iter::repeat_n([table(0), table(1)], count));
            latest = Some(index);
        }
        // Frames of video leave out their tables, for the decoder to supply.
        if self.tables.as_flattened().iter().all(Option::is_none) {
            return Some(());
        }
        let nonzero = &mut self.components[latest?].nonzero;
        if first > 0 {
            nonzero.resize(units, 0);
        }
        let interval =
            if self.restart_interval == 0 { units.max(1) } else { self.restart_interval };
        let mut rest = data;
        let mut unstuffed = Vec::new();
        for start in (0..units).step_by(interval) {
            rest = next_interval(rest, &mut unstuffed);
            let mut codes = ScanCursor { bytes: &unstuffed, position: 0, empty_blocks: 0 };
            for unit in start..units.min(start + interval) {
                for &[first_table, other_table] in &blocks {
                    let nonzero = nonzero.get_mut(unit);
                    match (first, high_bit) {
                        (0, 0) => codes.first_coefficient(first_table?)?,
                        (0, _) => codes.position += 1,
                        (_, 0) => codes.band(other_table?, first, last, nonzero?)?,
                        _ => codes.refinement(other_table?, first, last, nonzero?)?,
                    }
                    if !self.is_progressive {
                        codes.sequential_band(other_table?)?;
                    }
                }
                (codes.position.div_ceil(8) <= unstuffed.len()).then_some(())?;
            }
            self.has_surplus |= is_more_than_rubbish(&unstuffed[codes.position.div_ceil(8)..]);
        }
        self.has_surplus |= is_more_than_rubbish(rest);
        Some(())
    }
}

fn is_more_than_rubbish(spare: &[u8]) -> bool {
    spare.iter().filter(|byte| !matches!(byte, 0 | 0xFF)).count() > MOST_SPARE_BYTES
}

/// Copies the data up to the next restart marker without its stuffing, and gives what follows.
fn next_interval<'a>(mut data: &'a [u8], unstuffed: &mut Vec<u8>) -> &'a [u8] {
    unstuffed.clear();
    while let Some(at) = data.iter().position(|&byte| byte == 0xFF) {
        unstuffed.extend_from_slice(&data[..at]);
        match &data[at + 1..] {
            [0, rest @ ..] => {
                unstuffed.push(0xFF);
                data = rest;
            }
            rest @ ([] | [0xFF, ..]) => data = rest,
            [_, rest @ ..] => return rest,
        }
    }
    unstuffed.extend_from_slice(data);
    &[]
}

/// A Huffman code.
struct CodeTable {
    /// By the next [`QUICK_BITS`]: the length, or zero if it is longer, and the symbol.
    quick: Vec<(u8, u8)>,
    /// For each longer code in order: the first 16 bits past it, its length and its symbol.
    long: Vec<(u32, u8, u8)>,
}

impl CodeTable {
    /// From the number of codes of each length, and their symbols.
    fn new(counts: &[u8], symbols: &[u8]) -> Option<Self> {
        let lengths =
            (1u8..).zip(counts).flat_map(|(length, &n)| std::iter::repeat_n(length, n.into()));
        let mut table = Self { quick: Vec::new(), long: Vec::new() };
        let mut end = 0;
        for (length, &symbol) in lengths.zip(symbols) {
            end += 1 << (LONGEST_CODE - u32::from(length));
            (end <= 1 << LONGEST_CODE).then_some(())?;
            if u32::from(length) <= QUICK_BITS {
                table.quick.resize(end as usize >> (LONGEST_CODE - QUICK_BITS), (length, symbol));
            } else {
                table.long.push((end, length, symbol));
            }
        }
        Some(table)
    }
}

/// A place in one restart interval.
struct ScanCursor<'a> {
    bytes: &'a [u8],
    /// In bits.
    position: usize,
    /// Blocks still to come that gain no new coefficients: T.81's EOBRUN.
    empty_blocks: u32,
}

impl ScanCursor<'_> {
    #[inline(always)]
    fn peek(&self, count: u32) -> u32 {
        let rest = self.bytes.get(self.position / 8..).unwrap_or_default();
        let padded = || std::array::from_fn(|i| rest.get(i).copied().unwrap_or(0));
        let word = u32::from_be_bytes(rest.first_chunk().copied().unwrap_or_else(padded));
        (u64::from(word << (self.position % 8)) >> (32 - count)) as u32
    }

    /// A symbol's two halves: a run of zeros, and the number of bits that follow.
    #[inline(always)]
    fn symbol(&mut self, table: &CodeTable) -> Option<(u32, u32)> {
        let bits = self.peek(LONGEST_CODE);
        let (length, symbol) = match table.quick.get(bits as usize >> (LONGEST_CODE - QUICK_BITS)) {
            Some(&found) => found,
            None => table.long.iter().find(|long| bits < long.0).map(|long| (long.1, long.2))?,
        };
        self.position += usize::from(length);
        Some((u32::from(symbol >> 4), u32::from(symbol & 15)))
    }

    fn first_coefficient(&mut self, table: &CodeTable) -> Option<()> {
        self.position += self.symbol(table)?.1 as usize;
        Some(())
    }

    fn sequential_band(&mut self, table: &CodeTable) -> Option<()> {
        let mut index = 1;
        while index <= LAST_COEFFICIENT {
            let (zeros, size) = self.symbol(table)?;
            if size == 0 && zeros < 15 {
                break;
            }
            self.position += size as usize;
            index += zeros + 1;
        }
        Some(())
    }

    fn start_empty_blocks(&mut self, size: u32) {
        self.empty_blocks = (1 << size) + self.peek(size);
        self.position += size as usize;
    }

    /// The first bits of a progressive block's coefficients from `index` to `last`.
    fn band(
        &mut self,
        table: &CodeTable,
        mut index: u32,
        last: u32,
        nonzero: &mut u64,
    ) -> Option<()> {
        while self.empty_blocks == 0 && index <= last {
            match self.symbol(table)? {
                (size @ ..15, 0) => self.start_empty_blocks(size),
                (zeros, size) => {
                    *nonzero |= u64::from(size > 0).unbounded_shl(index + zeros);
                    self.position += size as usize;
                    index += zeros + 1;
                }
            }
        }
        self.empty_blocks = self.empty_blocks.saturating_sub(1);
        Some(())
    }

    /// One more bit of them. Each that is not zero already takes a bit as it is passed.
    fn refinement(
        &mut self,
        table: &CodeTable,
        first: u32,
        last: u32,
        nonzero: &mut u64,
    ) -> Option<()> {
        let mut ahead = u64::MAX << first & u64::MAX >> (LAST_COEFFICIENT - last);
        while self.empty_blocks == 0 && ahead != 0 {
            match self.symbol(table)? {
                (size @ ..15, 0) => self.start_empty_blocks(size),
                (zeros, size) => {
                    let free =
                        (0..zeros).fold(ahead & !*nonzero, |free, _| free & free.wrapping_sub(1));
                    let target = free & free.wrapping_neg();
                    let passed = ahead & (target | target.wrapping_sub(1));
                    self.position += ((passed & *nonzero).count_ones() + size.min(1)) as usize;
                    *nonzero |= if size > 0 { target } else { 0 };
                    ahead &= !passed;
                }
            }
        }
        self.position += (ahead & *nonzero).count_ones() as usize;
        self.empty_blocks = self.empty_blocks.saturating_sub(1);
        Some(())
    }
}
