//! The slow coder: the cheapest path through all matches, with prices from the path before.

use super::block::{
    BlockCodes, BlockWriter, MAX_MATCH, MIN_MATCH, SymbolCounts, distance_symbol, length_symbol,
};
use super::matches::{Match, MatchFinder};

const BLOCK_BYTES: usize = 1 << 17;
const ROUNDS: usize = 4;
const LONGEST_CODE: u8 = 15;
/// Prices are in sixteenths of a bit.
const BIT: u32 = 16;
const LITERAL: Match = Match { length: 1, distance: 0 };

pub(in crate::formats) fn smallest_blocks(data: &[u8]) -> Vec<u8> {
    let mut finder = MatchFinder::new(data);
    let mut output = BlockWriter::default();
    let mut counts = SymbolCounts::new();
    for (index, bytes) in data.chunks(BLOCK_BYTES).enumerate() {
        let mut block = Block { bytes, matches: Vec::new(), starts: vec![0] };
        for position in 0..bytes.len() {
            finder.advance(index * BLOCK_BYTES + position, &mut block.matches);
            block.starts.push(block.matches.len());
        }
        let rounds = (0..ROUNDS).map(|_| {
            let path = block.cheapest_path(&counts);
            counts = count(&path);
            (BlockCodes::new(&counts, LONGEST_CODE).cost(&counts), path)
        });
        let (_, path) = rounds.min_by_key(|(cost, _)| *cost).unwrap_or_default();
        counts = count(&path);
        let codes = BlockCodes::new(&counts, LONGEST_CODE);
        let words = path.iter().map(|&(byte, step)| match step.length {
            1 => codes.literals[usize::from(byte)],
            length => codes.matched(length.into(), step.distance.into()),
        });
        output.block(&codes, &counts, words);
    }
    output.finish()
}

/// Each step, with the first byte that it covers.
type Parse = Vec<(u8, Match)>;

fn count(path: &Parse) -> SymbolCounts {
    let mut counts = SymbolCounts::new();
    for &(byte, step) in path {
        match step.length {
            1 => counts.literals[usize::from(byte)] += 1,
            length => counts.add_matches(length.into(), step.distance.into(), 1),
        }
    }
    counts
}

/// Each symbol's information, in integers so that every machine finds the same path.
fn prices<const N: usize>(counts: &[u32; N]) -> [u32; N] {
    let log = |value: u32| {
        let whole = value.ilog2();
        let mantissa = (u128::from(value) << 6) >> whole;
        BIT * whole + mantissa.pow(BIT).ilog2() - 6 * BIT
    };
    let total = log(counts.iter().map(|count| 2 * count + 1).sum());
    counts.map(|count| (total - log(2 * count + 1)).max(BIT))
}

struct Block<'a> {
    bytes: &'a [u8],
    matches: Vec<Match>,
    /// Where each position's matches start.
    starts: Vec<usize>,
}

impl Block<'_> {
    fn cheapest_path(&self, counts: &SymbolCounts) -> Parse {
        let literals = prices(&counts.literals);
        let distances = prices(&counts.distances);
        let lengths: [u32; MAX_MATCH + 1] = std::array::from_fn(|length| {
            let (symbol, extra) = length_symbol(length.max(MIN_MATCH));
            literals[symbol] + BIT * extra.length
        });
        // From each position: the price of reaching the end, and the first step.
        let size = self.bytes.len();
        let mut to_end = vec![0; size + 1];
        let mut steps = vec![LITERAL; size];
        for at in (0..size).rev() {
            let mut best = literals[usize::from(self.bytes[at])] + to_end[at + 1];
            let mut length = MIN_MATCH;
            for found in &self.matches[self.starts[at]..self.starts[at + 1]] {
                let (symbol, extra) = distance_symbol(found.distance.into());
                let distance = distances[symbol] + BIT * extra.length;
                let longest = usize::from(found.length).min(size - at);
                // Within a long run, stopping early never pays.
                if longest == MAX_MATCH {
                    length = length.max(MAX_MATCH - 1);
                }
                while length <= longest {
                    // Of the lengths that share a symbol, the longest is as good as any.
                    let extra = length_symbol(length).1;
                    let rest = (1 << extra.length) - 1 - extra.bits as usize;
                    length = (length + rest).min(longest).min(length.max(MAX_MATCH - 1));
                    let price = distance + lengths[length] + to_end[at + length];
                    if price < best {
                        best = price;
                        steps[at] = Match { length: length as u16, ..*found };
                    }
                    length += 1;
                }
            }
            to_end[at] = best;
        }
        let next = |&at: &usize| Some(at + usize::from(steps[at].length)).filter(|&at| at < size);
        std::iter::successors(Some(0), next).map(|at| (self.bytes[at], steps[at])).collect()
    }
}
