//! The fast coder. Filtered rows of a scan are nearly all zeros, so it looks for no other matches.

use super::block::{BitString, BlockCodes, BlockWriter, MAX_MATCH, MIN_MATCH, SymbolCounts};
use crate::codec::lanes::{Lanes, WIDTH, with_lanes};

/// A gap is a zero and then a match that repeats it.
const MAX_GAP: usize = 1 + MAX_MATCH;
/// Short enough for a gap and a byte to be written at once.
const LONGEST_CODE: u8 = 12;
const GROUP: usize = 2 * WIDTH;

/// So many zeros, above the byte that follows them.
type Token = u32;

pub(in crate::formats) fn fast_blocks(data: &[u8]) -> Vec<u8> {
    with_lanes!(lanes => blocks(lanes, data))
}

#[inline(always)]
fn blocks(lanes: impl Lanes, data: &[u8]) -> Vec<u8> {
    let tokens = tokens(lanes, data);
    let mut counts = SymbolCounts::new();
    let mut gap_counts = [0; 512];
    for &token in &tokens {
        counts.literals[token as usize % 256] += 1;
        gap_counts[(token >> 8) as usize % 512] += 1;
    }
    for (gap, &count) in gap_counts[..=MAX_GAP].iter().enumerate() {
        if gap > MIN_MATCH {
            counts.add_matches(gap - 1, 1, count);
        }
        counts.literals[0] += count * if gap > MIN_MATCH { 1 } else { gap as u32 };
    }

    let codes = BlockCodes::new(&counts, LONGEST_CODE);
    let mut gaps = [BitString::default(); 512];
    for gap in 1..=MAX_GAP {
        let rest = if gap > MIN_MATCH { codes.matched(gap - 1, 1) } else { gaps[gap - 1] };
        gaps[gap] = codes.literals[0].then(rest);
    }
    let word = |&token: &Token| {
        gaps[(token >> 8) as usize % 512].then(codes.literals[token as usize % 256])
    };
    let mut output = BlockWriter::default();
    output.block(&codes, &counts, tokens.iter().map(word));
    output.finish()
}

#[inline(always)]
fn tokens(lanes: impl Lanes, data: &[u8]) -> Vec<Token> {
    let mut tokens = Vec::with_capacity(data.len() / 4);
    let (groups, tail) = data.as_chunks::<GROUP>();
    // The zeros since the last token start this far before the group.
    let mut carried = 0;
    for group in groups {
        let mut marks = nonzero(lanes, group);
        if carried + marks.trailing_zeros() as usize > MAX_GAP {
            // A zero ends the longest gap.
            marks |= 1 << (MAX_GAP - carried);
        }
        let mut start = carried.wrapping_neg();
        tokens.extend((0..marks.count_ones()).map(|_| {
            let at = marks.trailing_zeros() as usize % GROUP;
            marks &= marks - 1;
            let gap = at.wrapping_sub(start);
            start = at + 1;
            (gap as Token) << 8 | Token::from(group[at])
        }));
        carried = GROUP.wrapping_sub(start);
    }
    if carried > 0 {
        tokens.push((carried as Token - 1) << 8);
    }
    tokens.extend(tail.iter().map(|&byte| Token::from(byte)));
    tokens
}

/// A bit for each byte that is not zero, the first lowest.
#[inline(always)]
fn nonzero(lanes: impl Lanes, group: &[u8; GROUP]) -> u64 {
    let halves = group.as_chunks::<WIDTH>().0;
    let low = lanes.nonzero(lanes.load(&halves[0]));
    let high = lanes.nonzero(lanes.load(&halves[1]));
    u64::from(low) | u64::from(high) << WIDTH
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::lanes::Portable;

    #[test]
    fn the_vector_kernel_agrees_with_the_portable_one() {
        let mut random = fastrand::Rng::with_seed(1);
        for rarity in [1, 2, 9, 70, 300, 5000] {
            let byte = |_| if random.u32(..rarity) == 0 { random.u8(..) } else { 0 };
            let data: Vec<u8> = (0..20_000 + rarity).map(byte).collect();
            assert!(fast_blocks(&data) == blocks(Portable, &data), "one byte in {rarity}");
        }
    }
}
