//! Writes tokens in whichever kind of block zlib would choose.

use super::alphabet::*;
use super::lengths::code_lengths;

const LONGEST_HEADER_CODE: usize = 7;
/// The flag for the last block, and the kind.
const OPENING_BITS: u32 = 3;

/// Bits, the first one lowest.
#[derive(Default)]
pub(super) struct Output {
    pub bytes: Vec<u8>,
    pending: u32,
    pending_bits: u32,
}

/// A symbol of some alphabet, the value of its extra bits, and their number.
type Symbol = (usize, u32, u32);

impl Output {
    fn put(&mut self, value: u32, bits: u32) {
        self.pending |= value << self.pending_bits;
        self.pending_bits += bits;
        while self.pending_bits >= 8 {
            self.bytes.push(self.pending as u8);
            self.pending >>= 8;
            self.pending_bits -= 8;
        }
    }

    pub fn align(&mut self) {
        self.put(0, self.pending_bits.wrapping_neg() % 8);
    }

    fn put_symbol(&mut self, words: &[(u32, u32)], (symbol, extra, extra_bits): Symbol) {
        self.put(words[symbol].0, words[symbol].1);
        self.put(extra, extra_bits);
    }

    /// Writes the tokens, which stand for `bytes`.
    pub fn put_block(&mut self, tokens: &[Token], bytes: &[u8], is_last: bool) {
        // Each with its alphabet: 0 for literals and lengths, 1 for distances.
        let mut symbols: Vec<(usize, Symbol)> = Vec::with_capacity(2 * tokens.len() + 1);
        for &token in tokens {
            match token {
                Token::Literal(byte) => symbols.push((0, (byte.into(), 0, 0))),
                Token::Match { length, distance } => {
                    let (index, extra, extra_bits) = LENGTHS.split(length);
                    symbols.push((0, (END_OF_BLOCK + 1 + index, extra, extra_bits)));
                    symbols.push((1, DISTANCES.split(distance)));
                }
            }
        }
        symbols.push((0, (END_OF_BLOCK, 0, 0)));
        let mut counts = [vec![0; LITERAL_SYMBOLS], vec![0; DISTANCE_SYMBOLS]];
        symbols.iter().for_each(|&(alphabet, (symbol, ..))| counts[alphabet][symbol] += 1);

        let own = counts.map(|c| code_lengths(&c, LONGEST_CODE));
        let fixed = fixed_lengths();
        let header = header(&own);
        let size = |lengths: &[Vec<u8>; 2], header_bits: u32| {
            let bits = |&(alphabet, (symbol, _, extra_bits)): &(usize, Symbol)| {
                u32::from(lengths[alphabet][symbol]) + extra_bits
            };
            (OPENING_BITS + header_bits + symbols.iter().map(bits).sum::<u32>()).div_ceil(8)
        };
        let own_size = size(&own, header.iter().map(|&(_, bits)| bits).sum());
        let fixed_size = size(&fixed, 0);

        self.put(is_last.into(), 1);
        if let Ok(length) = u16::try_from(bytes.len())
            && u32::from(length) + 4 <= own_size.min(fixed_size)
        {
            self.put(STORED, 2);
            self.align();
            self.bytes.extend([length, !length].into_iter().flat_map(u16::to_le_bytes));
            self.bytes.extend(bytes);
            return;
        }
        let lengths = if fixed_size <= own_size {
            self.put(FIXED, 2);
            fixed
        } else {
            self.put(DYNAMIC, 2);
            header.into_iter().for_each(|(value, bits)| self.put(value, bits));
            own
        };
        let words = lengths.map(|lengths| words(&lengths));
        symbols
            .into_iter()
            .for_each(|(alphabet, symbol)| self.put_symbol(&words[alphabet], symbol));
    }
}

/// Each symbol's word, ready to write, and its length.
fn words(lengths: &[u8]) -> Vec<(u32, u32)> {
    let mut words = vec![(0, 0); lengths.len()];
    for (symbol, word) in canonical(lengths) {
        let length = u32::from(lengths[symbol]);
        words[symbol] = (word.reverse_bits() >> (32 - length), length);
    }
    words
}

/// What describes a block's own codes, as values and their numbers of bits.
fn header([literals, distances]: &[Vec<u8>; 2]) -> Vec<(u32, u32)> {
    let symbols = [abridge(literals), abridge(distances)].concat();
    let mut counts = [0; HEADER_ORDER.len()];
    symbols.iter().for_each(|&(symbol, ..)| counts[symbol] += 1);
    let lengths = code_lengths(&counts, LONGEST_HEADER_CODE);
    let ordered = HEADER_ORDER.map(|symbol| lengths.get(symbol).copied().unwrap_or(0));
    let listed = ordered.iter().rposition(|&length| length > 0).map_or(0, |last| last + 1).max(4);

    let sizes = [(literals.len() - 257, 5), (distances.len() - 1, 5), (listed - 4, 4)];
    let mut header = sizes.map(|(value, bits)| (value as u32, bits)).to_vec();
    header.extend(ordered[..listed].iter().map(|&length| (length.into(), 3)));
    let words = words(&lengths);
    header.extend(symbols.iter().flat_map(|&(symbol, extra, bits)| [words[symbol], (extra, bits)]));
    header
}

/// Code lengths, with their runs shortened.
fn abridge(lengths: &[u8]) -> Vec<Symbol> {
    let mut symbols = Vec::new();
    for run in lengths.chunk_by(|a, b| a == b) {
        let plain = (usize::from(run[0]), 0, 0);
        let mut left = run.len();
        if run[0] > 0 {
            symbols.push(plain);
            left -= 1;
        }
        while left >= REPEAT.least {
            let Repeat { symbol, least, extra_bits } = match run[0] {
                0 if left >= MANY_ZEROS.least => MANY_ZEROS,
                0 => FEW_ZEROS,
                _ => REPEAT,
            };
            let extra = (left - least).min((1 << extra_bits) - 1);
            symbols.push((symbol, extra as u32, extra_bits));
            left -= least + extra;
        }
        symbols.extend(std::iter::repeat_n(plain, left));
    }
    symbols
}
