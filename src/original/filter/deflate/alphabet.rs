//! Deflate's tokens, symbols and canonical codes (RFC 1951).

pub(super) const SHORTEST_MATCH: usize = 3;
pub(super) const LONGEST_MATCH: usize = 258;
pub(super) const END_OF_BLOCK: usize = 256;
pub(super) const LITERAL_SYMBOLS: usize = 286;
pub(super) const DISTANCE_SYMBOLS: usize = 30;
pub(super) const LONGEST_CODE: usize = 15;

pub(super) const STORED: u32 = 0;
pub(super) const FIXED: u32 = 1;
pub(super) const DYNAMIC: u32 = 2;

/// The order in which a block's header gives the lengths of the code for code lengths.
pub(super) const HEADER_ORDER: [usize; 19] =
    [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
/// In that code: the last length again, a few zeros, and many zeros.
pub(super) const REPEAT: Repeat = Repeat { symbol: 16, least: 3, extra_bits: 2 };
pub(super) const FEW_ZEROS: Repeat = Repeat { symbol: 17, least: 3, extra_bits: 3 };
pub(super) const MANY_ZEROS: Repeat = Repeat { symbol: 18, least: 11, extra_bits: 7 };

#[derive(Clone, Copy)]
pub(super) struct Repeat {
    pub symbol: usize,
    pub least: usize,
    pub extra_bits: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token {
    Literal(u8),
    Match { length: u16, distance: u16 },
}

/// The values that each of some symbols stands for: the least, and its number of extra bits.
pub(super) struct Ranges<const N: usize>(pub [(u16, u32); N]);

/// For the symbols after the end of a block.
pub(super) const LENGTHS: Ranges<29> = {
    let mut lengths = Ranges::doubling(SHORTEST_MATCH as u16, 4);
    lengths.0[28] = (LONGEST_MATCH as u16, 0);
    lengths
};
pub(super) const DISTANCES: Ranges<DISTANCE_SYMBOLS> = Ranges::doubling(1, 2);

impl<const N: usize> Ranges<N> {
    /// Ranges that double in size after each `period` symbols, but not after the first so many.
    const fn doubling(mut least: u16, period: usize) -> Self {
        let mut ranges = [(0, 0); N];
        let mut symbol = 0;
        while symbol < N {
            let extra_bits = (symbol / period).saturating_sub(1) as u32;
            ranges[symbol] = (least, extra_bits);
            least += 1 << extra_bits;
            symbol += 1;
        }
        Self(ranges)
    }

    /// A value's symbol, the value of its extra bits, and their number.
    pub fn split(&self, value: u16) -> (usize, u32, u32) {
        let symbol = self.0.partition_point(|&(least, _)| least <= value) - 1;
        (symbol, u32::from(value - self.0[symbol].0), self.0[symbol].1)
    }
}

/// The code lengths of a fixed block: for literals and lengths, and for distances.
pub(super) fn fixed_lengths() -> [Vec<u8>; 2] {
    [[&[8; 144][..], &[9; 112], &[7; 24], &[8; 8]].concat(), vec![5; DISTANCE_SYMBOLS]]
}

/// The symbols that have a length, in the order of their canonical words, each with its word.
pub(super) fn canonical(lengths: &[u8]) -> Vec<(usize, u32)> {
    let mut symbols: Vec<usize> = (0..lengths.len()).filter(|&s| lengths[s] > 0).collect();
    symbols.sort_by_key(|&symbol| lengths[symbol]);
    let mut next = 0;
    let mut length = 0;
    let with_word = |symbol: usize| {
        let word = next << (lengths[symbol] - length);
        next = word + 1;
        length = lengths[symbol];
        (symbol, word)
    };
    symbols.into_iter().map(with_word).collect()
}
