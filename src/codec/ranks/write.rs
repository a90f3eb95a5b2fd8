//! From classes and ranks to Huffman tables and streams.

use super::{BUCKETS, CLASSES, LONGEST_BUCKET_WORD, STREAMS};
use crate::codec::buckets;
use crate::codec::lanes::{Lanes, WIDTH};
use crate::codec::marks::{self, Mark};
use crate::huffman::{BitWriter, Code, table};

const SYMBOLS: usize = CLASSES * 256;
/// The most symbols in one call of `extend`.
pub(crate) const BATCH: usize = 2048;

/// One sequence. It is kept from tile to tile, since fresh memory costs more than the coding.
pub(crate) struct RankWriter {
    symbols: Vec<u16>,
    length: usize,
    counts: Counts,
    calm_ranks: [u8; BATCH + 2 * WIDTH],
    calm_count: usize,
    misses: Vec<Mark>,
}

pub(crate) type Counts = [u32; SYMBOLS];

impl Default for RankWriter {
    fn default() -> Self {
        Self {
            symbols: Vec::new(),
            length: 0,
            counts: [0; _],
            calm_ranks: [0; _],
            calm_count: 0,
            misses: Vec::new(),
        }
    }
}

impl RankWriter {
    pub(crate) fn clear(&mut self) {
        (self.length, self.calm_count) = (0, 0);
        self.counts.fill(0);
        self.misses.clear();
    }

    /// Adds a symbol for each of up to `BATCH` items.
    #[inline(always)]
    pub(crate) fn extend<T>(&mut self, v: impl Lanes, items: &[T], symbol: impl Fn(&T) -> u16) {
        if self.symbols.len() < self.length + BATCH {
            self.symbols.resize(self.length + 4 * BATCH, 0);
        }
        let mut calm = 0;
        for (slot, item) in self.symbols[self.length..][..items.len()].iter_mut().zip(items) {
            let symbol = symbol(item);
            *slot = symbol;
            self.counts[usize::from(symbol) % SYMBOLS] += 1;
            self.calm_ranks[calm % BATCH] = symbol as u8;
            calm += usize::from(symbol < 256);
        }
        self.length += items.len();

        self.calm_ranks[calm..][..2 * WIDTH].fill(0);
        let blocks = self.calm_ranks.as_chunks::<WIDTH>().0.as_chunks::<2>().0;
        for (start, [low, high]) in (0..calm).step_by(2 * WIDTH).zip(blocks) {
            let mut mask =
                u64::from(v.nonzero(v.load(low))) | u64::from(v.nonzero(v.load(high))) << WIDTH;
            while mask != 0 {
                let at = start + mask.trailing_zeros() as usize;
                self.misses.push(Mark::new(self.calm_count + at, self.calm_ranks[at % BATCH]));
                mask &= mask - 1;
            }
        }
        self.calm_count += calm;
    }
}

/// Ends a tile with the classes' tables, and each sequence's misses and streams.
#[inline(always)]
pub(crate) fn write(mut output: BitWriter, sequences: &mut [&mut RankWriter]) -> Vec<u8> {
    let mut words = Words { bits: [0; _], lengths: [0; _] };
    let mut total_bits = 0;
    for class in 1..CLASSES {
        let count = |bucket: usize| -> u32 {
            let ranks = buckets::numbers(bucket as u8);
            sequences.iter().flat_map(|one| &one.counts[class * 256..][ranks.clone()]).sum()
        };
        total_bits += words.add_class(&mut output, class, &std::array::from_fn(count));
    }
    let mut streams = vec![0; total_bits.div_ceil(8) + STREAMS * sequences.len() + 8];
    let mut end = 0;
    for sequence in sequences {
        marks::write(&mut output, &sequence.misses);
        // Symbol 0 has no bits.
        let padded = sequence.length.next_multiple_of(GROUP * STREAMS);
        sequence.symbols.resize(sequence.symbols.len().max(padded), 0);
        sequence.symbols[sequence.length..padded].fill(0);
        let rounds = sequence.symbols[..padded].as_chunks().0.as_chunks().0;
        let mut previous = 0;
        for stream in 0..STREAMS {
            let length = write_stream(rounds, stream, &words, &mut streams[end..]);
            output.put_signed(length as i32 - previous as i32);
            (end, previous) = (end + length, length);
        }
    }
    let mut bytes = output.finish();
    bytes.extend_from_slice(&streams[..end]);
    bytes
}

/// Each symbol's bucket word and extra bits, together.
struct Words {
    bits: [u32; SYMBOLS],
    lengths: [u8; SYMBOLS],
}

impl Words {
    /// Writes the class's table, and gives the bits that its ranks will take.
    fn add_class(&mut self, output: &mut BitWriter, class: usize, counts: &[u32; BUCKETS]) -> usize {
        let is_used = counts.iter().any(|&count| count > 0);
        output.put(is_used.into(), 1);
        if !is_used {
            return 0;
        }
        let code = Code::optimal(counts, LONGEST_BUCKET_WORD);
        table::write(output, &code);
        let mut total = 0;
        for ((bucket, word), &count) in (0..).zip(code.words()).zip(counts) {
            let (extra, ranks) = (buckets::extra_bits(bucket), buckets::numbers(bucket));
            self.lengths[class * 256..][ranks.clone()].fill((word.length + extra) as u8);
            let slots = self.bits[class * 256..][ranks].iter_mut();
            slots.zip(word.bits << extra..).for_each(|(slot, bits)| *slot = bits);
            total += count as usize * (word.length + extra) as usize;
        }
        total
    }

    /// The words' bits, of which the first are lost past 64, and their length.
    #[inline(always)]
    fn join<const N: usize>(&self, symbols: [u16; N]) -> (u64, u32) {
        let (mut bits, mut total) = (0u64, 0);
        for symbol in symbols {
            let symbol = usize::from(symbol) % SYMBOLS;
            let length = u32::from(self.lengths[symbol]);
            bits = bits.wrapping_shl(length) | u64::from(self.bits[symbol]);
            total += length;
        }
        (bits, total)
    }
}

/// So many words nearly always fit in one store.
const GROUP: usize = 6;

/// Gives the stream's length in bytes. `bytes` has eight to spare.
#[inline(always)]
fn write_stream(
    rounds: &[[[u16; STREAMS]; GROUP]],
    stream: usize,
    words: &Words,
    bytes: &mut [u8],
) -> usize {
    let (mut recent, mut pending, mut end) = (0u64, 0, 0);
    let mut put = |(bits, length): (u64, u32)| {
        recent = recent.wrapping_shl(length) | bits;
        pending += length;
        bytes[end..][..8].copy_from_slice(&recent.wrapping_shl(64 - pending).to_be_bytes());
        end += pending as usize / 8;
        pending %= 8;
    };
    for group in rounds {
        let symbols: [u16; GROUP] = std::array::from_fn(|i| group[i][stream % STREAMS]);
        let joined = words.join(symbols);
        if joined.1 <= 56 {
            put(joined);
        } else {
            std::hint::cold_path();
            symbols.into_iter().for_each(|symbol| put(words.join([symbol])));
        }
    }
    end + usize::from(pending > 0)
}
