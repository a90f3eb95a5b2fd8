//! The fast coder. Filtered rows of a scan are nearly all zeros, so it looks for no other matches.

use super::block::{Codes, Counts, MAX_MATCH, MIN_MATCH, Output, Word};

/// A gap is a zero and then a match that repeats it.
const MAX_GAP: usize = 1 + MAX_MATCH;
/// Short enough for a gap and a byte to be written at once.
const LONGEST_CODE: u8 = 12;
const GROUP: usize = 64;

/// So many zeros, above the byte that follows them.
type Token = u32;

pub(in crate::formats) fn fast_blocks(data: &[u8]) -> Vec<u8> {
    #[cfg(target_arch = "x86_64")]
    if crate::base::simd::Avx2::detect().is_some() {
        // SAFETY: the processor has just been found to have every feature that this enables.
        #[allow(unsafe_code)]
        return unsafe { blocks_avx2(data) };
    }
    blocks(data, nonzero)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn blocks_avx2(data: &[u8]) -> Vec<u8> {
    use std::arch::x86_64::*;
    let zeros = |half: &[u8]| {
        let [a, b, c, d] = std::array::from_fn(|i| i64::from_le_bytes(half.as_chunks().0[i]));
        let equal = _mm256_cmpeq_epi8(_mm256_setr_epi64x(a, b, c, d), _mm256_setzero_si256());
        u64::from(_mm256_movemask_epi8(equal) as u32)
    };
    blocks(data, |group| !(zeros(&group[..32]) | zeros(&group[32..]) << 32))
}

#[inline(always)]
fn blocks(data: &[u8], nonzero: impl Fn(&[u8; GROUP]) -> u64) -> Vec<u8> {
    let tokens = tokens(data, nonzero);
    let (mut counts, mut gap_counts) = (Counts::new(), [0; 512]);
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

    let codes = Codes::new(&counts, LONGEST_CODE);
    let mut gaps = [Word::default(); 512];
    for gap in 1..=MAX_GAP {
        let rest = if gap > MIN_MATCH { codes.matched(gap - 1, 1) } else { gaps[gap - 1] };
        gaps[gap] = codes.literals[0].then(rest);
    }
    let word = |&token: &Token| {
        gaps[(token >> 8) as usize % 512].then(codes.literals[token as usize % 256])
    };
    let mut output = Output::default();
    output.block(&codes, &counts, tokens.iter().map(word));
    output.finish()
}

#[inline(always)]
fn tokens(data: &[u8], nonzero: impl Fn(&[u8; GROUP]) -> u64) -> Vec<Token> {
    let mut tokens = Vec::with_capacity(data.len() / 4);
    let (groups, tail) = data.as_chunks::<GROUP>();
    // The zeros since the last token start this far before the group.
    let mut carried = 0;
    for group in groups {
        let mut marks = nonzero(group);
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
fn nonzero(group: &[u8; GROUP]) -> u64 {
    // The compiler turns the first step into vector comparisons; a product gathers eight flags.
    let flags: [u8; GROUP] = std::array::from_fn(|i| u8::from(group[i] != 0));
    let gather = |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080);
    flags.as_chunks().0.iter().fold(0, |marks, eight| marks >> 8 | gather(eight) & 0xFF << 56)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vector_kernel_agrees_with_the_portable_one() {
        let mut random = fastrand::Rng::with_seed(1);
        for rarity in [1, 2, 9, 70, 300, 5000] {
            let byte = |_| if random.u32(..rarity) == 0 { random.u8(..) } else { 0 };
            let data: Vec<u8> = (0..20_000 + rarity).map(byte).collect();
            assert!(fast_blocks(&data) == blocks(&data, nonzero), "one byte in {rarity}");
        }
    }
}
