//! Sequences of bytes that are mostly small, each with a Huffman code of its own.
//!
//! As in JPEG, one word stands for a run of zeros and the value that ends it. So a likely zero
//! costs well under a bit, and takes no time to decode. A short sequence cannot pay for a table,
//! and names one of the built-in *stock codes* instead.

mod lookup;
pub(crate) mod symbols;

use super::lookup_table::{LookupTable, lookup_table};
use crate::codec::marks::Mark;
use crate::huffman::{BitReader, BitWriter, Code, table};
use crate::{Error, Result};
use std::sync::OnceLock;
use symbols::{MEANINGS, SYMBOLS};

pub(crate) use super::lookup_table::LONGEST_WORD;
pub(crate) use super::unfold::STOCK_CODES;

/// The bits that choose a code. Their highest value stands for a table that follows.
const CHOICE_BITS: u32 = (STOCK_CODES + 1).ilog2();
/// The bits that give the number of bits in a sequence's length.
const WIDTH_BITS: u32 = 5;

/// The built-in codes. Their words are worked out when they are first written.
pub(crate) struct StockCodes {
    lengths: &'static [[u8; SYMBOLS]; STOCK_CODES],
    /// The same lengths, for each symbol in every code.
    by_symbol: &'static [[u8; STOCK_CODES + 1]; SYMBOLS],
    codes: Vec<OnceLock<Code>>,
    lookups: &'static [LookupTable; STOCK_CODES],
}

impl StockCodes {
    pub(crate) fn new(
        by_symbol: &'static [[u8; STOCK_CODES + 1]; SYMBOLS],
        lengths: &'static [[u8; SYMBOLS]; STOCK_CODES],
        lookups: &'static [LookupTable; STOCK_CODES],
    ) -> Self {
        Self {
            lengths,
            by_symbol,
            codes: lengths.iter().map(|_| OnceLock::new()).collect(),
            lookups,
        }
    }

    fn code(&self, choice: usize) -> &Code {
        let make = || Code::from_lengths(self.lengths[choice].to_vec());
        self.codes[choice].get_or_init(|| make().expect("the built-in codes are complete"))
    }

    /// The bits that the best of them takes, and its number.
    #[inline(always)]
    fn cheapest(&self, counts: &[u32; SYMBOLS]) -> (u32, usize) {
        let mut costs = [0; STOCK_CODES + 1];
        for (&count, lengths) in counts.iter().zip(self.by_symbol).filter(|(count, _)| **count > 0)
        {
            for (cost, &length) in costs.iter_mut().zip(lengths) {
                *cost += count * u32::from(length);
            }
        }
        let least = costs[..STOCK_CODES].iter().fold(u32::MAX, |least, &cost| least.min(cost));
        (least, costs.iter().position(|&cost| cost == least).expect("there are codes"))
    }
}

/// Writes a sequence of `length` bytes, of which those that are not zero are `marks`.
#[inline(always)]
pub(crate) fn write(output: &mut BitWriter, marks: &[Mark], length: usize, stock: &StockCodes) {
    let width = usize::BITS - length.leading_zeros();
    output.put(width.into(), WIDTH_BITS);
    if length == 0 {
        return;
    }
    output.put((length - (1 << (width - 1))) as u64, width - 1);
    write_values(output, marks, length, stock);
}

/// Likewise, for a reader that knows the length.
#[inline(always)]
pub(crate) fn write_values(
    output: &mut BitWriter,
    marks: &[Mark],
    length: usize,
    stock: &StockCodes,
) {
    let tokens = symbols::tokens(marks, length);
    let counts = symbols::count(&tokens);
    let (stock_cost, number) = stock.cheapest(&counts);
    let choice = own_code(&counts, stock_cost).map_or(Choice::Stock(number), Choice::Own);
    choice.write(output);
    let words = choice.code(stock).words().first_chunk::<SYMBOLS>().expect("each has a place");
    // A local writer stays in registers.
    let mut writer = std::mem::take(output);
    for (symbol, extra) in tokens {
        let word = words[usize::from(symbol)];
        let extra_bits = MEANINGS[usize::from(symbol)].extra_bits;
        let length = word.length + u32::from(extra_bits);
        writer.put(u64::from(word.bits) << extra_bits | u64::from(extra), length);
    }
    *output = writer;
}

/// The optimal code, if with its table it takes fewer bits than `to_beat`.
fn own_code(counts: &[u32; SYMBOLS], to_beat: u32) -> Option<Code> {
    // A table takes about four bits a symbol, and seldom saves a twentieth.
    const WORTH_TRYING: u32 = 80;
    if counts.iter().filter(|&&count| count > 0).count() as u32 * WORTH_TRYING > to_beat {
        return None;
    }
    let code = Code::optimal(counts, LONGEST_WORD);
    let mut table = BitWriter::default();
    table::write(&mut table, &code);
    (code.cost(counts) + (table.position() as u64) < to_beat.into()).then_some(code)
}

/// Reads a sequence onto the end of `values`, which may grow to `most` bytes.
#[inline(always)]
pub(crate) fn read(
    input: &mut BitReader<'_>,
    values: &mut Vec<u8>,
    most: usize,
    stock: &StockCodes,
) -> Result<()> {
    let start = values.len();
    let length = read_length(input);
    if length == 0 {
        return Ok(());
    }
    if length > most - start {
        return Err(malformed());
    }
    values.resize(start + length, 0);
    let values = &mut values[start..][..length];
    read_values(
        input,
        length,
        stock,
        #[inline(always)]
        |position, value| values[position] = value,
    )
}

/// Reads what `write_values` wrote, and visits each value with its position.
#[inline(always)]
pub(crate) fn read_values(
    input: &mut BitReader<'_>,
    length: usize,
    stock: &StockCodes,
    visit: impl FnMut(usize, u8),
) -> Result<()> {
    let own;
    let table = match Choice::read(input)? {
        Choice::Stock(number) => {
            lookup::fetch(&stock.lookups[number], length);
            &stock.lookups[number]
        }
        Choice::Own(code) => {
            own = lookup_table(code.lengths());
            &own
        }
    };
    lookup::read(table, input, length, visit).then_some(()).ok_or_else(malformed)
}

pub(crate) fn read_length(input: &mut BitReader<'_>) -> usize {
    let low_bits = input.get(WIDTH_BITS).checked_sub(1);
    low_bits.map_or(0, |low_bits| (1 << low_bits | input.get(low_bits)) as usize)
}

/// The code that a sequence is written in.
pub(crate) enum Choice {
    Stock(usize),
    Own(Code),
}

impl Choice {
    pub(crate) fn read(input: &mut BitReader<'_>) -> Result<Self> {
        match input.get(CHOICE_BITS) as usize {
            STOCK_CODES => table::read(input, SYMBOLS, LONGEST_WORD).map(Self::Own),
            number => Ok(Self::Stock(number)),
        }
    }

    fn write(&self, output: &mut BitWriter) {
        match self {
            Self::Stock(number) => output.put(*number as u64, CHOICE_BITS),
            Self::Own(code) => {
                output.put(STOCK_CODES as u64, CHOICE_BITS);
                table::write(output, code);
            }
        }
    }

    pub(crate) fn code<'a>(&'a self, stock: &'a StockCodes) -> &'a Code {
        match self {
            Self::Stock(number) => stock.code(*number),
            Self::Own(code) => code,
        }
    }
}

fn malformed() -> Error {
    Error::invalid("a coded sequence has the wrong length")
}
