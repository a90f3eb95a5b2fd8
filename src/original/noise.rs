//! Telling *noise*, which is data that is compressed already, from bytes with some order.
//!
//! LZMA is slowest on noise, and makes it longer. Damage to noise that is left as it is also stays
//! where it is, while damage to LZMA's output ruins all that follows.

use std::collections::HashSet;

/// Short enough that a PDF object's dictionary stands out between two streams.
const BLOCK: usize = 256;
/// Less noise than this is often a font or a table that LZMA still gains on.
const SHORTEST_RUN: usize = 4096;
/// Noise is worth LZMA's time if at least one part in so many repeats an earlier one.
const LEAST_REPEATS: usize = 32;

fn is_noise(block: &[u8]) -> bool {
    let mut counts = [0u32; 256];
    block.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    // This sum is about twice the length for random bytes, and ten times for text.
    counts.iter().map(|count| count * count).sum::<u32>() < 4 * block.len() as u32
}

/// The lengths of alternate runs of order and of noise. The first may be empty.
pub(super) fn runs(bytes: &[u8]) -> Vec<u32> {
    let kinds: Vec<bool> = bytes.chunks(BLOCK).map(is_noise).collect();
    let mut runs = vec![0];
    let mut left = bytes.len();
    for alike in kinds.chunk_by(|a, b| a == b) {
        let length = left.min(alike.len() * BLOCK);
        left -= length;
        let is_noise = alike[0] && length >= SHORTEST_RUN;
        match runs.len() {
            count if is_noise == (count % 2 == 0) => runs[count - 1] += length as u32,
            _ => runs.push(length as u32),
        }
    }
    runs
}

/// Whether much of some noise comes twice, as a logo on every sheet does.
pub(super) fn repeats(noise: &[u8]) -> bool {
    // Samples that start at a certain value are the same ones in every copy.
    const START: u8 = 0x5B;
    let starts = memchr::memchr_iter(START, noise);
    let samples: Vec<&[u8; 16]> = starts.filter_map(|at| noise[at..].first_chunk()).collect();
    let different = HashSet::<_>::from_iter(&samples).len();
    (samples.len() - different) * LEAST_REPEATS > samples.len()
}
