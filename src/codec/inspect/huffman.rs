//! The accounts of the stored and Huffman forms, found by walking the decoded pixels as an encoder
//! would.

use super::account::{Neighbor, Part, TileAccount};
use super::heat::Spend;
use super::leaves::{self, Example};
use super::ranks::{RankAccount, Ranked, read_marks};
use crate::Result;
use crate::codec::{Rows, context, periodic, plain, ranks};
use crate::huffman::BitReader;

/// Fills in a tile's account from its data and its pixels.
pub(super) type Fill = fn(&[u8], Rows<'_>, &mut TileAccount, Spend<'_>) -> Result<()>;

pub(super) fn stored(
    data: &[u8],
    rows: Rows<'_>,
    tile: &mut TileAccount,
    spend: Spend<'_>,
) -> Result<()> {
    let stride = rows.stride();
    (0..data.len()).for_each(|at| spend(at % stride * 8, at / stride, 8.0));
    tile.parts.push((Part::Pixels, 8 * data.len() as u64));
    Ok(())
}

pub(super) fn plain(
    data: &[u8],
    rows: Rows<'_>,
    tile: &mut TileAccount,
    spend: Spend<'_>,
) -> Result<()> {
    let mut input = BitReader::new(data);
    let (width, code) = plain::read_code(&mut input)?;
    let mut counts = vec![0; 1 << width];
    for (y, row) in rows.iter().enumerate() {
        let chunks = plain::chunks(row, rows.width, width as u8);
        for (x, chunk) in (0..).step_by(width as usize).zip(chunks) {
            counts[chunk] += 1;
            spend(x, y, code.words()[chunk].length as f32);
        }
    }
    tile.parts = vec![(Part::Tables, input.position() as u64), (Part::Symbols, code.cost(&counts))];
    let meaning =
        |chunk| (Example { chunk: chunk as u16, size: [width, 1], neighbors: Vec::new() }, None);
    tile.codes.push(leaves::describe(
        format!("chunks of {width} pixels"),
        &code,
        &counts,
        meaning,
    )?);
    Ok(())
}

pub(super) fn context(
    data: &[u8],
    rows: Rows<'_>,
    tile: &mut TileAccount,
    spend: Spend<'_>,
) -> Result<()> {
    let mut input = BitReader::new(data);
    let stride = rows.stride();
    let flip = (input.get(1) as u8).wrapping_neg();
    let chunks = rows.height().div_ceil(2) * stride;
    let place = |side: usize, at: usize| (at % stride * 8 + 4 * side, at / stride * 2);
    for side in 0..2 {
        let (marks, each) = read_marks(&mut input, chunks)?;
        for (x, y) in marks.iter().map(|mark| place(side, mark.position())) {
            spend(x, y, each);
        }
    }
    let exception_bits = input.position();
    let mut ranks = RankAccount::read(&mut input, 2, chunks)?;
    context::each_rank(rows, flip, |side, at, (context, chunk), symbol| {
        let ranked = Ranked { sequence: side as u8, context: context.into(), chunk };
        ranks.add(ranked, symbol, place(side, at), spend);
    });
    ranks.settle(tile, [0, exception_bits], context_example)
}

/// The sequence is the chunk's side.
fn context_example(Ranked { sequence, context, chunk }: Ranked) -> Example {
    let pixels = context::CONTEXT_PIXELS[usize::from(sequence)].iter().zip(0..);
    let neighbors = pixels.map(|(&(x, y), bit)| Neighbor { x, y, is_ink: context >> bit & 1 == 1 });
    Example { chunk: chunk.into(), size: [4, 2], neighbors: neighbors.collect() }
}

pub(super) fn periodic(
    data: &[u8],
    rows: Rows<'_>,
    tile: &mut TileAccount,
    spend: Spend<'_>,
) -> Result<()> {
    let mut input = BitReader::new(data);
    let stride = rows.stride();
    let (period, ranking) = periodic::read_ranking(&mut input)?;
    let order_bits = input.position();
    let symbols = ranks::symbols(&ranking.orders, &ranking.classes);
    let mut ranks = RankAccount::read(&mut input, 1, rows.bytes.len())?;
    for (at, &chunk) in rows.bytes.iter().enumerate() {
        let state = at.checked_sub(period * stride).map_or(0, |above| rows.bytes[above]);
        let symbol = symbols[usize::from(chunk)][usize::from(state)];
        let ranked = Ranked { sequence: 0, context: state.into(), chunk };
        ranks.add(ranked, symbol, (at % stride * 8, at / stride), spend);
    }
    ranks.settle(tile, [order_bits, 0], |Ranked { context, chunk, .. }| {
        let above = |x| Neighbor { x, y: -(period as i32), is_ink: context << x & 0x80 != 0 };
        Example { chunk: chunk.into(), size: [8, 1], neighbors: (0..8).map(above).collect() }
    })
}
