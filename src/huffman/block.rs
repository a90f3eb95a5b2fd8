//! A block of byte symbols with a Huffman table of its own.
//!
//! A long block is coded as four streams, because each word's end is known only after a table
//! look-up, and a processor can wait for four look-ups at once.

use super::code::Word;
use super::limits::FAST_LENGTH;
use super::{BitReader, BitWriter, Code, Decoder, table};
use crate::{Error, Result};

/// Shorter blocks would not gain back the cost of saying where the streams start.
const FOUR_STREAMS_FROM: usize = 512;
/// So many of the longest words fit in the 57 bits of one load.
const WORDS_PER_LOAD: usize = 5;
/// Rounding rare symbols up to one in so many nearly always keeps Huffman's own code within the
/// length limit, which spares the slower search for the best limited one.
const RAREST_SHARE: usize = 1500;

#[inline(always)]
pub(crate) fn write(output: &mut BitWriter, symbols: &[u8], alphabet: usize) {
    output.put_number(symbols.len() as u32);
    if symbols.is_empty() {
        return;
    }
    let least = (symbols.len() / RAREST_SHARE) as u32;
    let frequencies = count(symbols).map(|n| if n > 0 { n.max(least) } else { 0 });
    let code = Code::optimal(&frequencies[..alphabet], FAST_LENGTH);
    table::write(output, &code);
    if code.cost(&frequencies) == 0 {
        return;
    }
    let mut words = [Word::default(); 256];
    words[..alphabet].copy_from_slice(code.words());
    if symbols.len() < FOUR_STREAMS_FROM {
        return write_stream(output, symbols, &words);
    }
    let (quarter, size_bits) = stream_shape(symbols.len());
    let sizes_at = output.position();
    (0..3).for_each(|_| output.put(0, size_bits));
    for (index, stream) in symbols.chunks_exact(quarter).take(3).enumerate() {
        let start = output.position();
        write_stream(output, stream, &words);
        output.patch(sizes_at + index * size_bits as usize, output.position() - start, size_bits);
    }
    write_stream(output, &symbols[3 * quarter..], &words);
}

/// Reads a block of at most `most` symbols.
#[inline(always)]
pub(crate) fn read(input: &mut BitReader<'_>, alphabet: usize, most: usize) -> Result<Vec<u8>> {
    let mut symbols = vec![0; input.get_number(most)?];
    if symbols.is_empty() {
        return Ok(symbols);
    }
    let decoder = Decoder::new(&table::read(input, alphabet, FAST_LENGTH)?);
    let is_lone_symbol = decoder.fast_entry(0) as u8 == 0;
    if is_lone_symbol || symbols.len() < FOUR_STREAMS_FROM {
        read_stream(input, &decoder, &mut symbols);
    } else {
        read_four_streams(input, &decoder, &mut symbols)?;
    }
    Ok(symbols)
}

/// How often each byte occurs.
pub(crate) fn count(bytes: &[u8]) -> [u32; 256] {
    // With one array, a run of equal bytes would wait on one counter.
    let mut counts = [[0u32; 256]; 4];
    let (groups, rest) = bytes.as_chunks::<4>();
    for group in groups {
        for (counts, &byte) in counts.iter_mut().zip(group) {
            counts[usize::from(byte)] += 1;
        }
    }
    rest.iter().for_each(|&byte| counts[0][usize::from(byte)] += 1);
    std::array::from_fn(|byte| counts.iter().map(|counts| counts[byte]).sum())
}

/// The symbols in each of the first three streams, and the bits that hold such a stream's size.
fn stream_shape(symbols: usize) -> (usize, u32) {
    let quarter = symbols / 4;
    (quarter, (quarter * usize::from(FAST_LENGTH)).ilog2() + 1)
}

#[inline(always)]
fn write_stream(output: &mut BitWriter, symbols: &[u8], words: &[Word; 256]) {
    // A local writer stays in registers.
    let mut writer = std::mem::take(output);
    let mut put = |group: &[u8]| {
        let mut bits = 0;
        let mut length = 0;
        for &symbol in group {
            let word = words[usize::from(symbol)];
            bits = bits << word.length | u64::from(word.bits);
            length += word.length;
        }
        writer.put(bits, length);
    };
    let (groups, rest) = symbols.as_chunks::<WORDS_PER_LOAD>();
    groups.iter().for_each(|group| put(group));
    put(rest);
    *output = writer;
}

fn read_stream(input: &mut BitReader<'_>, decoder: &Decoder, symbols: &mut [u8]) {
    for group in symbols.chunks_mut(WORDS_PER_LOAD) {
        let mut bits = input.peek();
        for symbol in group {
            let entry = decoder.fast_entry(bits);
            *symbol = (entry >> 8) as u8;
            bits = bits.wrapping_shl(entry);
            input.skip(usize::from(entry as u8));
        }
    }
}

#[inline(always)]
fn read_four_streams(
    input: &mut BitReader<'_>,
    decoder: &Decoder,
    symbols: &mut [u8],
) -> Result<()> {
    let (quarter, size_bits) = stream_shape(symbols.len());
    let sizes = [(); 3].map(|()| input.get(size_bits) as usize);
    let mut starts = [input.position(); 4];
    for stream in 0..3 {
        starts[stream + 1] = starts[stream] + sizes[stream];
    }
    let (front, back) = symbols.split_at_mut(2 * quarter);
    let (a, b) = front.split_at_mut(quarter);
    let (c, d) = back.split_at_mut(quarter);
    let mut streams = [a, b, c, d];

    let mut positions = starts;
    let [a, b, c, d] = streams.each_mut().map(|stream| stream.as_chunks_mut::<WORDS_PER_LOAD>().0);
    for ((a, b), (c, d)) in a.iter_mut().zip(b).zip(c.iter_mut().zip(d)) {
        let mut groups = [a, b, c, d];
        // The low bit moves up with each word, and so counts the bits used.
        let mut bits = [1; 4];
        for stream in 0..4 {
            bits[stream] |= input.peek_at(positions[stream]);
        }
        for word in 0..WORDS_PER_LOAD {
            for (group, bits) in groups.iter_mut().zip(&mut bits) {
                let entry = decoder.fast_entry(*bits);
                group[word] = (entry >> 8) as u8;
                *bits = bits.wrapping_shl(entry);
            }
        }
        for stream in 0..4 {
            positions[stream] += bits[stream].trailing_zeros() as usize;
        }
    }

    let done = quarter - quarter % WORDS_PER_LOAD;
    for stream in 0..4 {
        if input.position() != starts[stream] {
            return Err(Error::invalid("a Huffman stream has the wrong length"));
        }
        input.skip(positions[stream] - starts[stream]);
        read_stream(input, decoder, &mut streams[stream][done..]);
    }
    Ok(())
}
