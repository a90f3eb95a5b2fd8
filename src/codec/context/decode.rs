//! From ranks and marks to pixels.

use super::Scratch;
use super::lanes::Lanes;
use super::marks::{self, Mark};
use super::model::{Model, surprise_context};
use super::strip::{Side, Strip};
use crate::codec::ranks::{Buffers, RankReader};
use crate::huffman::BitReader;
use crate::{Error, Result};

#[inline(always)]
pub(super) fn decode(
    v: impl Lanes,
    data: &[u8],
    stride: usize,
    bytes: &mut [u8],
    Scratch { strip, marks }: &mut Scratch,
    buffers: &mut Buffers,
) -> Result<()> {
    let chunks_a_side = bytes.len().div_ceil(2 * stride) * stride;
    let mut input = BitReader::new(data);
    let invert = input.get(1) == 1;
    for marks in &mut *marks {
        marks::read(&mut input, marks, chunks_a_side)?;
    }
    let mut ranks = RankReader::read(&mut input, buffers, 2 * chunks_a_side)?;
    input.finish()?;

    strip.reset(stride);
    let [mut left_marks, mut right_marks] = marks.each_ref().map(Vec::as_slice);
    let mut is_ink_above = false;
    for (index, pair) in bytes.chunks_mut(2 * stride).enumerate() {
        let span = index * stride..(index + 1) * stride;
        if !is_ink_above && left_marks[0].position.min(right_marks[0].position) as usize >= span.end
        {
            continue;
        }
        decode_side(v, strip, Side::Left, span.clone(), &mut left_marks, &mut ranks)?;
        decode_side(v, strip, Side::Right, span, &mut right_marks, &mut ranks)?;
        is_ink_above = strip.advance(v);
        for (row, line) in pair.chunks_exact_mut(stride).zip(&mut strip.above) {
            row.copy_from_slice(line.columns(stride));
        }
    }
    if invert {
        bytes.iter_mut().for_each(|byte| *byte = !*byte);
    }
    ranks.finish()
}

#[inline(always)]
fn decode_side<L: Lanes>(
    v: L,
    strip: &mut Strip,
    side: Side,
    span: std::ops::Range<usize>,
    marks: &mut &[Mark],
    ranks: &mut RankReader<'_>,
) -> Result<()> {
    let model = Model::for_decoding(side);
    let mut next_chunk = |context: usize| {
        let (class, by_rank) = model.look_up(context);
        by_rank[usize::from(ranks.pop(class))]
    };
    strip.survey::<L, false>(v, side);
    for &column in strip.busy.as_slice() {
        let chunk = next_chunk(strip.context(column.into()).into());
        strip.chunks[side as usize].set(column.into(), chunk);
    }
    let chunks = &mut strip.chunks[side as usize];
    while let [Mark { position, repeats }, rest @ ..] = *marks
        && (*position as usize) < span.end
    {
        let column = *position as usize - span.start;
        let context = surprise_context(chunks.get(column, 0), chunks.get(column, -1));
        let chunk = next_chunk(context);
        chunks.set(column, chunk);
        if *repeats > 0 {
            let run = chunks.columns(span.len()).get_mut(column..=column + *repeats as usize);
            run.ok_or_else(|| Error::invalid("a tile has repeats past the end of a row"))?
                .fill(chunk);
        }
        *marks = rest;
    }
    Ok(())
}
