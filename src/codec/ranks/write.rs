//! From classes and ranks to Huffman tables and streams.
//!
//! Symbols are gathered first, since the codes depend on all of them. The misses are then found
//! with vectors, and each stream is written in a pass of its own, eight words to a store.

use super::alphabet::{BUCKETS, CLASSES, LONGEST_BUCKET_WORD, STREAMS};
use super::symbols::{Symbol, Symbols};
use crate::codec::buckets;
use crate::codec::lanes::{Lanes, WIDTH};
use crate::codec::marks::{self, Mark};
use crate::huffman::{BitWriter, Code, table};

const SYMBOLS: usize = CLASSES * 256;
/// So many words nearly always fit in one store.
const GROUP: usize = 8;
/// A group for each stream: two vectors, and a line of the cache.
type Packet = [Symbol; GROUP * STREAMS];
/// Codes made from so many of a sequence's packets are nearly as short as those from all.
const PACKETS_COUNTED: usize = 256;
/// No bucket is taken to be rarer than one in so many, when codes are made from a sample.
const RAREST_SHARE: u32 = 4096;
/// Room is made for so many at a time, since they seldom need a tenth of what they might.
const PACKETS_AT_ONCE: usize = 256;
/// Holds the longest word with its extra bits.
const MOST_BYTES_A_WORD: usize = 3;

/// One sequence. It is kept from tile to tile, since fresh memory costs more than the coding.
#[derive(Default)]
pub(crate) struct RankWriter {
    packets: Vec<Packet>,
    length: usize,
    misses: Vec<Mark>,
    streams: Vec<u8>,
}

impl RankWriter {
    /// Takes room for so many symbols at once. It costs nothing until it is used, unlike moving them.
    pub(crate) fn start(&mut self, most: usize) {
        self.length = 0;
        self.packets.reserve_exact((most / (GROUP * STREAMS)).saturating_sub(self.packets.len()));
    }

    /// Adds a symbol for each item, whose `key` is a chunk above its state.
    #[inline(always)]
    pub(crate) fn extend<T>(&mut self, items: &[T], symbols: &Symbols, key: impl Fn(&T) -> u16) {
        let packets = (self.length + items.len()).div_ceil(GROUP * STREAMS);
        if self.packets.len() < packets {
            self.packets.resize(packets, [[0; 2]; _]);
        }
        let slots = &mut self.packets.as_flattened_mut()[self.length..][..items.len()];
        for (slot, item) in slots.iter_mut().zip(items) {
            *slot = symbols.as_flattened()[usize::from(key(item))];
        }
        self.length += items.len();
    }

    fn packets(&self) -> &[Packet] {
        &self.packets[..self.length.div_ceil(GROUP * STREAMS)]
    }

    /// Adds to `counts`, and gives whether that was from a sample only.
    fn count(&mut self, counts: &mut [u32; SYMBOLS]) -> bool {
        // Sparse zeros fill the last packet, and take no bits.
        let padded = self.length.next_multiple_of(GROUP * STREAMS);
        self.packets.as_flattened_mut()[self.length..padded].fill([0; 2]);
        let every = (self.packets().len() / PACKETS_COUNTED).max(1);
        for packet in self.packets().iter().step_by(every) {
            packet.iter().for_each(|&symbol| counts[index(symbol)] += every as u32);
        }
        every > 1
    }

    #[inline(always)]
    fn find_misses(&mut self, v: impl Lanes) {
        /// In a mask of a packet's bytes, those that hold classes. Ranks lie between them.
        const CLASS_BYTES: u64 = 0xAAAA_AAAA_AAAA_AAAA;
        let mut misses = std::mem::take(&mut self.misses);
        let mut sparse_count = 0;
        misses.clear();
        for packet in self.packets() {
            let halves = packet.as_flattened().as_chunks::<WIDTH>().0;
            let low = v.nonzero(v.load(&halves[0]));
            let high = v.nonzero(v.load(&halves[1]));
            let nonzero = u64::from(low) | u64::from(high) << WIDTH;
            let sparse = !nonzero & CLASS_BYTES;
            let mut rest = sparse >> 1 & nonzero;
            while rest != 0 {
                let before = (sparse & (rest ^ (rest - 1))).count_ones() as usize;
                let rank = packet.as_flattened()[rest.trailing_zeros() as usize];
                misses.push(Mark::new(sparse_count + before, rank));
                rest &= rest - 1;
            }
            sparse_count += sparse.count_ones() as usize;
        }
        self.misses = misses;
    }

    /// Gives the streams' lengths in bytes.
    #[inline(always)]
    fn write_streams(&mut self, words: &Words) -> [usize; STREAMS] {
        let mut bytes = std::mem::take(&mut self.streams);
        let mut end = 0;
        let mut lengths = [0; STREAMS];
        for (stream, length) in lengths.iter_mut().enumerate() {
            *length = write_stream(self.packets(), stream, words, &mut bytes, end);
            end += *length;
        }
        self.streams = bytes;
        lengths
    }
}

#[inline(always)]
fn index(symbol: Symbol) -> usize {
    usize::from(u16::from_le_bytes(symbol)) % SYMBOLS
}

/// Ends a tile with the classes' tables, and each sequence's misses and streams.
pub(crate) fn write(v: impl Lanes, mut output: BitWriter, sequences: &mut [RankWriter]) -> Vec<u8> {
    let mut counts = [0; SYMBOLS];
    let mut is_sampled = false;
    sequences.iter_mut().for_each(|sequence| is_sampled |= sequence.count(&mut counts));
    let mut words = [0; SYMBOLS];
    for (counts, words) in counts.as_chunks().0.iter().zip(words.as_chunks_mut().0).skip(1) {
        write_table(&mut output, counts, is_sampled, words);
    }
    let mut sizes = Vec::new();
    for sequence in &mut *sequences {
        v.apart(
            #[inline(always)]
            || sequence.find_misses(v),
        );
        marks::write(v, &mut output, &sequence.misses);
        let lengths = v.apart(
            #[inline(always)]
            || sequence.write_streams(&words),
        );
        for (length, previous) in lengths.into_iter().zip([0].into_iter().chain(lengths)) {
            output.put_signed(length as i32 - previous as i32);
        }
        sizes.push(lengths.iter().sum());
    }
    let mut bytes = output.finish();
    bytes.reserve_exact(sizes.iter().sum());
    for (sequence, size) in sequences.iter().zip(sizes) {
        bytes.extend_from_slice(&sequence.streams[..size]);
    }
    bytes
}

/// For each symbol: its bucket's word and its extra bits at the top, their length in the low byte.
type Words = [u64; SYMBOLS];

fn write_table(
    output: &mut BitWriter,
    counts: &[u32; 256],
    is_sampled: bool,
    words: &mut [u64; 256],
) {
    let mut counts: [u32; BUCKETS] =
        std::array::from_fn(|bucket| counts[buckets::numbers(bucket as u8)].iter().sum());
    if is_sampled {
        // What the sample missed needs a word too.
        let least = counts.iter().sum::<u32>() / RAREST_SHARE + 1;
        counts = counts.map(|count| count.max(least));
    }
    let is_used = counts.iter().any(|&count| count > 0);
    output.put(is_used.into(), 1);
    if !is_used {
        return;
    }
    let code = Code::optimal(&counts, LONGEST_BUCKET_WORD);
    table::write(output, &code);
    for (bucket, word) in (0..).zip(code.words()) {
        let extra = buckets::extra_bits(bucket);
        let length = word.length + extra;
        for (slot, bits) in words[buckets::numbers(bucket)].iter_mut().zip(word.bits << extra..) {
            *slot = u64::from(bits).wrapping_shl(64 - length) | u64::from(length);
        }
    }
}

/// Writes from `start` on, and gives the stream's length in bytes.
#[inline(always)]
fn write_stream(
    packets: &[Packet],
    stream: usize,
    words: &Words,
    bytes: &mut Vec<u8>,
    start: usize,
) -> usize {
    let mut recent = 0u64;
    let mut pending = 0;
    let mut end = start;
    for packets in packets.chunks(PACKETS_AT_ONCE) {
        let room = end + packets.len() * GROUP * MOST_BYTES_A_WORD + size_of::<u64>();
        bytes.resize(room.max(bytes.len()), 0);
        let bytes = &mut bytes[..];
        let mut put = |bits: u64, length: u8| {
            recent |= (bits & !0xFF) >> pending;
            pending += u32::from(length);
            bytes[end..][..8].copy_from_slice(&recent.to_be_bytes());
            end += pending as usize / 8;
            recent <<= pending & 56;
            pending %= 8;
        };
        for packet in packets {
            let word = |round: usize| words[index(packet[round * STREAMS + stream % STREAMS])];
            // From the last word to the first, each pushes the others down. Lengths stay in the low byte.
            let mut bits = 0u64;
            let mut sum = 0u64;
            for word in (0..GROUP).rev().map(word) {
                bits = bits.wrapping_shr(word as u32) | word;
                sum = sum.wrapping_add(word);
            }
            if sum as u8 <= BitWriter::MOST_BITS as u8 {
                put(bits, sum as u8);
            } else {
                std::hint::cold_path();
                (0..GROUP).map(word).for_each(|word| put(word, word as u8));
            }
        }
    }
    end + usize::from(pending > 0) - start
}
