//! Reads the tokens of a stream's first block, against which settings can be ruled out quickly.

use super::alphabet::*;

pub(super) struct FirstBlock {
    /// Empty for a stored block, whose tokens are lost.
    pub tokens: Vec<Token>,
    pub is_last: bool,
}

/// More than zlib puts in a block.
const MAX_TOKENS: usize = 1 << 15;

struct Input<'a> {
    bytes: &'a [u8],
    position: usize,
}

/// Sorted by length and word: a word's length, the word, and its symbol.
type Code = Vec<(u8, u32, usize)>;

fn code(lengths: &[u8]) -> Code {
    canonical(lengths).into_iter().map(|(symbol, word)| (lengths[symbol], word, symbol)).collect()
}

impl Input<'_> {
    fn bits(&mut self, count: u32) -> Option<u32> {
        (0..count).try_fold(0, |value, place| {
            let bit = self.bytes.get(self.position / 8)? >> (self.position % 8) & 1;
            self.position += 1;
            Some(value | u32::from(bit) << place)
        })
    }

    fn symbol(&mut self, mut code: &[(u8, u32, usize)]) -> Option<usize> {
        let mut word = 0;
        for length in 1..=LONGEST_CODE as u8 {
            word = word << 1 | self.bits(1)?;
            let words = code.split_off(..code.partition_point(|entry| entry.0 == length))?;
            let index = words.first().and_then(|first| word.checked_sub(first.1));
            if let Some(&(.., symbol)) = index.and_then(|index| words.get(index as usize)) {
                return Some(symbol);
            }
        }
        None
    }

    fn value<const N: usize>(&mut self, ranges: &Ranges<N>, symbol: usize) -> Option<u16> {
        let &(least, extra_bits) = ranges.0.get(symbol)?;
        Some(least + self.bits(extra_bits)? as u16)
    }

    fn own_lengths(&mut self) -> Option<[Vec<u8>; 2]> {
        let literals = self.bits(5)? as usize + 257;
        let distances = self.bits(5)? as usize + 1;
        let mut header_lengths = [0; HEADER_ORDER.len()];
        for &symbol in &HEADER_ORDER[..self.bits(4)? as usize + 4] {
            header_lengths[symbol] = self.bits(3)? as u8;
        }
        let header_code = code(&header_lengths);
        let mut lengths = Vec::new();
        while lengths.len() < literals + distances {
            let symbol = self.symbol(&header_code)?;
            match [REPEAT, FEW_ZEROS, MANY_ZEROS].iter().find(|repeat| repeat.symbol == symbol) {
                None => lengths.push(symbol as u8),
                Some(repeat) => {
                    let length = if symbol == REPEAT.symbol { *lengths.last()? } else { 0 };
                    let count = repeat.least + self.bits(repeat.extra_bits)? as usize;
                    lengths.resize(lengths.len() + count, length);
                }
            }
        }
        let for_distances = lengths.split_off(literals);
        Some([lengths, for_distances])
    }
}

/// `None` if the block is damaged, or too long to be zlib's.
pub(super) fn read(deflated: &[u8]) -> Option<FirstBlock> {
    let mut input = Input { bytes: deflated, position: 0 };
    let mut block = FirstBlock { tokens: Vec::new(), is_last: input.bits(1)? == 1 };
    let lengths = match input.bits(2)? {
        STORED => return Some(block),
        FIXED => fixed_lengths(),
        DYNAMIC => input.own_lengths()?,
        _ => return None,
    };
    let [literals, distances] = lengths.map(|lengths| code(&lengths));
    while block.tokens.len() < MAX_TOKENS {
        block.tokens.push(match input.symbol(&literals)? {
            END_OF_BLOCK => return Some(block),
            byte @ ..END_OF_BLOCK => Token::Literal(byte as u8),
            symbol => {
                let length = input.value(&LENGTHS, symbol - END_OF_BLOCK - 1)?;
                let symbol = input.symbol(&distances)?;
                Token::Match { length, distance: input.value(&DISTANCES, symbol)? }
            }
        });
    }
    None
}
