//! Deflate's alphabets, and blocks with their own Huffman codes (RFC 1951).

use crate::huffman::Code;

pub(super) const MIN_MATCH: usize = 3;
pub(super) const MAX_MATCH: usize = 258;
const END_OF_BLOCK: usize = 256;

/// Bits to write, the first one lowest.
#[derive(Clone, Copy, Default)]
pub(super) struct BitString {
    pub bits: u64,
    pub length: u32,
}

impl BitString {
    fn new(bits: usize, length: u32) -> Self {
        Self { bits: bits as u64, length }
    }

    #[inline(always)]
    pub fn then(self, next: Self) -> Self {
        Self { bits: self.bits | next.bits << self.length, length: self.length + next.length }
    }
}

/// Splits a value into a symbol and extra bits, with `2^precision` symbols for each doubling.
fn split(value: usize, precision: u32) -> (usize, BitString) {
    let extra = (value | 1).ilog2().saturating_sub(precision);
    (
        ((extra as usize) << precision) + (value >> extra),
        BitString::new(value & ((1 << extra) - 1), extra),
    )
}

pub(super) fn length_symbol(length: usize) -> (usize, BitString) {
    let (symbol, extra) = split(length - MIN_MATCH, 2);
    if length == MAX_MATCH { (285, BitString::default()) } else { (257 + symbol, extra) }
}

pub(super) fn distance_symbol(distance: usize) -> (usize, BitString) {
    split(distance - 1, 1)
}

pub(super) struct SymbolCounts {
    /// Bytes, the end of the block, then lengths.
    pub literals: [u32; 286],
    pub distances: [u32; 30],
}

impl SymbolCounts {
    pub fn new() -> Self {
        let mut counts = Self { literals: [0; 286], distances: [0; 30] };
        counts.literals[END_OF_BLOCK] = 1;
        counts
    }

    pub fn add_matches(&mut self, length: usize, distance: usize, count: u32) {
        self.literals[length_symbol(length).0] += count;
        self.distances[distance_symbol(distance).0] += count;
    }
}

/// The best code within a limit. Some decoders insist on two words at least.
fn words<const N: usize>(mut counts: [u32; N], limit: u8) -> [BitString; N] {
    if counts.iter().filter(|&&count| count > 0).count() < 2 {
        counts[..2].iter_mut().for_each(|count| *count += 1);
    }
    let code = Code::optimal(&counts, limit);
    std::array::from_fn(|symbol| {
        let word = code.words()[symbol];
        BitString {
            bits: u64::from(word.bits.reverse_bits()) >> (32 - word.length),
            length: word.length,
        }
    })
}

pub(super) struct BlockCodes {
    pub literals: [BitString; 286],
    distances: [BitString; 30],
}

impl BlockCodes {
    pub fn new(counts: &SymbolCounts, limit: u8) -> Self {
        Self { literals: words(counts.literals, limit), distances: words(counts.distances, limit) }
    }

    pub fn matched(&self, length: usize, distance: usize) -> BitString {
        let length = length_symbol(length);
        let distance = distance_symbol(distance);
        self.literals[length.0].then(length.1).then(self.distances[distance.0]).then(distance.1)
    }

    /// What starts a block that is not the last.
    fn header(&self) -> Vec<BitString> {
        /// In which the lengths of the code for code lengths are listed.
        const ORDER: [usize; 19] =
            [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
        let used =
            |words: &[BitString]| words.iter().rposition(|w| w.length > 0).map_or(0, |i| i + 1);
        let literals = used(&self.literals);
        let distances = used(&self.distances);
        let listed = self.literals[..literals].iter().chain(&self.distances[..distances]);
        let steps = run_lengths(&listed.map(|word| word.length as usize).collect::<Vec<_>>());
        let mut counts = [0; 19];
        steps.iter().for_each(|&(symbol, _)| counts[symbol] += 1);
        let code = words(counts, 7);
        let ordered = ORDER.map(|symbol| code[symbol]);
        let ordered = &ordered[..used(&ordered).max(4)];

        let sizes = [(0b100, 3), (literals - 257, 5), (distances - 1, 5), (ordered.len() - 4, 4)];
        let mut header = sizes.map(|(bits, length)| BitString::new(bits, length)).to_vec();
        header.extend(ordered.iter().map(|word| BitString::new(word.length as usize, 3)));
        header.extend(steps.iter().map(|&(symbol, extra)| code[symbol].then(extra)));
        header
    }

    /// The bits of a whole block with these counts.
    pub fn cost(&self, counts: &SymbolCounts) -> usize {
        let literal = |symbol: usize| match symbol {
            265..285 => self.literals[symbol].length as usize + (symbol - 261) / 4,
            _ => self.literals[symbol].length as usize,
        };
        let distance = |s: usize| self.distances[s].length as usize + s.saturating_sub(2) / 2;
        let literals = counts.literals.iter().enumerate().map(|(s, &n)| literal(s) * n as usize);
        let distances = counts.distances.iter().enumerate().map(|(s, &n)| distance(s) * n as usize);
        literals.chain(distances).chain(self.header().iter().map(|w| w.length as usize)).sum()
    }
}

/// Code lengths as symbols: themselves, 16 to repeat one, and 17 or 18 for zeros.
fn run_lengths(lengths: &[usize]) -> Vec<(usize, BitString)> {
    let mut steps = Vec::new();
    for run in lengths.chunk_by(|a, b| a == b) {
        let mut left = run.len();
        while left > 0 {
            let (symbol, least, extra) = match (run[0], left) {
                (0, 11..) => (18, 11, 7),
                (0, 3..) => (17, 3, 3),
                (_, 3..) if left < run.len() => (16, 3, 2),
                (length, _) => (length, 1, 0),
            };
            let taken = left.min(least + (1 << extra) - 1);
            steps.push((symbol, BitString::new(taken - least, extra)));
            left -= taken;
        }
    }
    steps
}

#[derive(Default)]
pub(super) struct BlockWriter {
    bytes: Vec<u8>,
    /// Fewer than eight bits.
    pending: BitString,
}

impl BlockWriter {
    /// Writes a block whose words have 56 bits at most, and use each symbol as often as counted.
    #[inline(always)]
    pub fn block(
        &mut self,
        codes: &BlockCodes,
        counts: &SymbolCounts,
        words: impl Iterator<Item = BitString>,
    ) {
        let mut end = self.bytes.len();
        let mut pending = self.pending;
        self.bytes.resize(end + codes.cost(counts) / 8 + 16, 0);
        let bytes = &mut self.bytes[..];
        let mut put = |word: BitString| {
            let BitString { bits, length } = pending.then(word);
            bytes[end..end + 8].copy_from_slice(&bits.to_le_bytes());
            end += length as usize / 8;
            pending = BitString { bits: bits >> (length & !7), length: length % 8 };
        };
        codes.header().into_iter().for_each(&mut put);
        for word in words {
            put(word);
        }
        put(codes.literals[END_OF_BLOCK]);
        self.bytes.truncate(end);
        self.pending = pending;
    }

    /// Reaches a byte boundary with an empty stored block.
    pub fn finish(mut self) -> Vec<u8> {
        let length = (self.pending.length + 3).div_ceil(8) as usize;
        self.bytes.extend(&self.pending.bits.to_le_bytes()[..length]);
        self.bytes.extend([0, 0, 0xFF, 0xFF]);
        self.bytes
    }
}
