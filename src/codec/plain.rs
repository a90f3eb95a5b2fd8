//! The textbook form: each row is cut into chunks of N pixels, and the tile has one Huffman code.

use super::Rows;
use crate::Result;
use crate::huffman::{BitReader, BitWriter, Code, Decoder, MAX_LENGTH, block, table};

/// Holds the pixels in a chunk, less one.
const WIDTH_BITS: u32 = 4;

/// Codes the tile, unless that takes `to_beat` bytes or more.
pub(super) fn encode(rows: Rows<'_>, chunk_bits: u8, to_beat: usize) -> Option<Vec<u8>> {
    let frequencies = frequencies(rows, chunk_bits);
    let code = Code::optimal(&frequencies, MAX_LENGTH);
    let mut output = BitWriter::default();
    output.put(u64::from(chunk_bits - 1), WIDTH_BITS);
    table::write(&mut output, &code);
    if (output.position() + code.cost(&frequencies) as usize).div_ceil(8) >= to_beat {
        return None;
    }
    for row in rows.iter() {
        for chunk in chunks(row, rows.width, chunk_bits) {
            let word = code.words()[chunk];
            output.put(word.bits.into(), word.length);
        }
    }
    Some(output.finish())
}

/// Whether coding is worth a try, judged on a sample of rows.
pub(super) fn may_beat(rows: Rows<'_>, chunk_bits: u8, to_beat: usize) -> bool {
    // Prime, so that the sample meets every phase of a dither.
    const EVERY: usize = 17;
    const LEAST_ROWS_SAMPLED: usize = 16;
    if rows.height() < LEAST_ROWS_SAMPLED * EVERY {
        return true;
    }
    // Past the lone-symbol case, which the other forms code well too, a chunk takes a bit.
    if rows.bytes.len() / usize::from(chunk_bits) >= to_beat {
        return false;
    }
    let sample = rows.iter().step_by(EVERY).collect::<Vec<_>>().concat();
    let frequencies = frequencies(Rows { bytes: &sample, ..rows }, chunk_bits);
    let estimate = Code::optimal(&frequencies, MAX_LENGTH).cost(&frequencies) as usize * EVERY / 8;
    // An eighth allows for the sample's error.
    estimate < to_beat + to_beat / 8
}

pub(super) fn decode(data: &[u8], width: u32, bytes: &mut [u8]) -> Result<()> {
    let mut input = BitReader::new(data);
    let (chunk_bits, code) = read_code(&mut input)?;
    let decoder = Decoder::new(&code);
    for row in bytes.chunks_exact_mut(width.div_ceil(8) as usize) {
        let mut pixels = BitWriter::with_capacity(row.len() + 16);
        for _ in 0..width.div_ceil(chunk_bits) {
            pixels.put(decoder.read(&mut input).into(), chunk_bits);
        }
        row.copy_from_slice(&pixels.finish()[..row.len()]);
    }
    input.finish(0).map(drop)
}

/// The pixels in a chunk, and the chunks' code.
pub(super) fn read_code(input: &mut BitReader<'_>) -> Result<(u32, Code)> {
    let chunk_bits = input.get(WIDTH_BITS) + 1;
    Ok((chunk_bits, table::read(input, 1 << chunk_bits, MAX_LENGTH)?))
}

fn frequencies(rows: Rows<'_>, chunk_bits: u8) -> Vec<u32> {
    if chunk_bits == 8 {
        return block::count(rows.bytes).to_vec();
    }
    let mut frequencies = vec![0; 1 << chunk_bits];
    for row in rows.iter() {
        chunks(row, rows.width, chunk_bits).for_each(|chunk| frequencies[chunk] += 1);
    }
    frequencies
}

/// A row's chunks; the last is padded with paper.
pub(super) fn chunks(row: &[u8], width: u32, chunk_bits: u8) -> impl Iterator<Item = usize> {
    let mut pixels = BitReader::new(row);
    (0..width.div_ceil(chunk_bits.into())).map(move |_| pixels.get(chunk_bits.into()) as usize)
}
