//! Chooses the stock codes, by k-means on the sequences' coded lengths.

use super::leaves::least;
use crate::codec::guided::sequence::symbols::SYMBOLS;
use crate::codec::guided::sequence::{LONGEST_WORD, STOCK_CODES};
use crate::huffman::Code;

type Counts = [u32; SYMBOLS];

/// A sequence that a stock code serves worse than this, in bits, takes a table of its own.
const TABLE_BITS: f64 = 400.0;

/// The codes' lengths, one code after another.
pub(super) fn learn(sequences: &[Counts]) -> Vec<u8> {
    let own_cost = |counts: &Counts| Code::optimal(counts, LONGEST_WORD).cost(counts) as f64;
    let own_costs: Vec<f64> = sequences.iter().map(own_cost).collect();
    let mut choices = vec![0; sequences.len()];
    let mut codes = Vec::new();
    for round in 0..48 {
        let mut sums = vec![[0; SYMBOLS]; (4 * round + 1).min(STOCK_CODES)];
        for (counts, &choice) in sequences.iter().zip(&choices) {
            sums[choice].iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        }
        codes = sums.iter().map(code_for_all).collect();
        let mut wastes = Vec::new();
        for (index, counts) in sequences.iter().enumerate() {
            let bits = |code: &Code| {
                code.lengths()
                    .iter()
                    .zip(counts)
                    .map(|(&length, count)| u32::from(length) * count)
                    .sum::<u32>()
            };
            let (choice, cost) = least(codes.iter().map(|code| f64::from(bits(code))));
            choices[index] = choice;
            wastes.push(((cost - own_costs[index]).min(TABLE_BITS), index));
        }
        wastes.sort_by(|a, b| b.0.total_cmp(&a.0));
        // Spread over the worst served, since the very worst are often alike.
        let seeds = wastes.iter().skip(round).step_by(sequences.len() / 32 + 1);
        (codes.len()..STOCK_CODES)
            .take(4)
            .zip(seeds)
            .for_each(|(code, seed)| choices[seed.1] = code);
    }
    codes.iter().flat_map(Code::lengths).copied().collect()
}

/// A code in which the symbols not seen have words too.
fn code_for_all(counts: &Counts) -> Code {
    Code::optimal(&counts.map(|count| 8 * count + 1), LONGEST_WORD)
}
