//! Where the surprises are: chunks that break surroundings of one colour.

use crate::huffman::table::Alphabet;
use crate::huffman::{BitReader, BitWriter, block};
use crate::{Error, Result};

/// A surprise, and how many of its side's next chunks are the same again, as along a ruled line.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    /// Counts one side's chunks in reading order.
    pub(super) position: u32,
    pub(super) repeats: u32,
}

/// A symbol is a gap's bucket, plus this if repeats follow. Gaps are below 2²⁴.
const BUCKETS: u8 = 48;
const ALPHABET: Alphabet = Alphabet::flat(2 * BUCKETS as usize);

/// Two buckets to each power of two; the gap's lower bits are written as they are.
fn extra_bits(bucket: u8) -> u32 {
    u32::from(bucket / 2).saturating_sub(1)
}

pub(super) fn write(output: &mut BitWriter, marks: &[Mark]) {
    let mut extras = BitWriter::with_capacity(marks.len() + 8);
    let mut next = 0;
    let symbol = |mark: &Mark| {
        let gap = mark.position - next;
        next = mark.position + mark.repeats + 1;
        let extra = (gap | 2).ilog2() - 1;
        extras.put((gap & ((1 << extra) - 1)).into(), extra);
        let bucket = (2 * extra + (gap >> extra)) as u8;
        if mark.repeats == 0 {
            return bucket;
        }
        extras.put_number(mark.repeats - 1);
        bucket + BUCKETS
    };
    let symbols: Vec<u8> = marks.iter().map(symbol).collect();
    block::write(output, &symbols, ALPHABET);
    output.append(extras);
}

/// Replaces `marks` with those of a side that has `chunks` chunks, and a last one past them all.
pub(super) fn read(input: &mut BitReader<'_>, marks: &mut Vec<Mark>, chunks: usize) -> Result<()> {
    let mut symbols = Vec::new();
    block::read(input, &mut symbols, ALPHABET, chunks)?;
    marks.clear();
    let mut next = 0;
    let mut extras = input.clone();
    for symbol in symbols {
        let (bucket, mut repeats) = (symbol % BUCKETS, 0);
        let extra = extra_bits(bucket);
        let gap = (u32::from(bucket) - 2 * extra) << extra | extras.get(extra);
        if symbol >= BUCKETS {
            repeats = extras.get_number(chunks)? as u32 + 1;
        }
        marks.push(Mark { position: next + gap, repeats });
        next += gap + repeats + 1;
        if next as usize > chunks {
            return Err(Error::invalid("a tile has marks past its end"));
        }
    }
    marks.push(Mark { position: u32::MAX, repeats: 0 });
    *input = extras;
    Ok(())
}
