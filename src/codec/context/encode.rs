//! From pixels to ranks and marks.

use super::Scratch;
use super::lanes::Lanes;
use super::marks::{self, Mark};
use super::model::{Model, surprise_context};
use super::strip::Side;
use crate::codec::Rows;
use crate::codec::ranks::{Buffers, RankWriter};
use crate::huffman::BitWriter;

#[inline(always)]
pub(super) fn encode(
    v: impl Lanes,
    rows: Rows<'_>,
    scratch: &mut Scratch,
    buffers: &mut Buffers,
) -> Vec<u8> {
    let invert = is_mostly_ink(rows);
    let models = [Side::Left, Side::Right].map(Model::for_encoding);
    let mut ranks = RankWriter::new(buffers, rows.height().next_multiple_of(2) * rows.stride());
    walk(
        v,
        rows,
        invert,
        scratch,
        #[inline(always)]
        |side, _, context, chunk| {
            let (class, rank_of) = models[side as usize].look_up(context);
            ranks.push(class, rank_of[usize::from(chunk)]);
        },
    );

    let mut output = BitWriter::with_capacity(rows.bytes.len() / 8);
    output.put(invert.into(), 1);
    scratch.marks.iter().for_each(|marks| marks::write(&mut output, marks));
    ranks.write(&mut output);
    output.finish()
}

/// The tables expect thin ink on wide paper, so a white-on-black tile is coded as its inverse.
pub(super) fn is_mostly_ink(rows: Rows<'_>) -> bool {
    let sample = rows.bytes.iter().step_by((rows.bytes.len() / 512) | 1);
    sample.map(|&byte| i32::from(byte == 0xFF) - i32::from(byte == 0)).sum::<i32>() > 0
}

/// Leaves the tile's marks in `scratch`, and calls `visit` with the side, position, context and
/// value of each chunk that needs a rank, in coding order.
#[inline(always)]
pub(super) fn walk(
    v: impl Lanes,
    rows: Rows<'_>,
    invert: bool,
    scratch: &mut Scratch,
    mut visit: impl FnMut(Side, usize, usize, u8),
) {
    let stride = rows.stride();
    scratch.strip.reset(stride);
    scratch.marks.iter_mut().for_each(Vec::clear);
    let mut is_ink_above = false;
    for (index, pair) in rows.bytes.chunks(2 * stride).enumerate() {
        // A last row with no partner is doubled, which costs least.
        let pair = [&pair[..stride], &pair[pair.len() - stride..]];
        let has_ink = scratch.strip.split(v, pair, if invert { 0xFF } else { 0 });
        if has_ink || is_ink_above {
            walk_side(v, scratch, Side::Left, index * stride, &mut visit);
            walk_side(v, scratch, Side::Right, index * stride, &mut visit);
            is_ink_above = scratch.strip.advance(v);
        }
    }
}

#[inline(always)]
fn walk_side<L: Lanes>(
    v: L,
    Scratch { strip, marks }: &mut Scratch,
    side: Side,
    start: usize,
    visit: &mut impl FnMut(Side, usize, usize, u8),
) {
    strip.survey::<L, true>(v, side);
    let (chunks, marks) = (&strip.chunks[side as usize], &mut marks[side as usize]);
    for &column in strip.busy.as_slice() {
        let column = usize::from(column);
        visit(side, start + column, strip.context(column).into(), chunks.get(column, 0));
    }
    let mut next_column = usize::MAX;
    for &column in strip.surprises.as_slice() {
        let column = usize::from(column);
        let (previous, chunk) = (chunks.get(column, -1), chunks.get(column, 0));
        match marks.last_mut() {
            Some(mark) if (column == next_column) & (chunk == previous) => mark.repeats += 1,
            _ => {
                marks.push(Mark { position: (start + column) as u32, repeats: 0 });
                let pixel_above = (strip.context(column) >> 13) as u8;
                visit(side, start + column, surprise_context(pixel_above, previous), chunk);
            }
        }
        next_column = column + 1;
    }
}
