//! The busy chunks one by one, with their places, for explaining a tile.

use super::strip::{self, LEFT, RIGHT, Strip};
use super::tables::SideTables;
use crate::codec::Rows;
use crate::codec::lanes::{Lanes, Portable, WIDTH};
use crate::codec::ranks::Symbol;

/// For each side and each bit of a context, from the lowest: its pixel's column and row, counted
/// from the chunk's first.
#[rustfmt::skip]
pub(crate) const CONTEXT_PIXELS: [[(i32, i32); 16]; 2] = [
    [
        (-1, -1), (-2, -1), (5, -1), (4, -1), (-1, -2), (-2, -2), (5, -2), (4, -2),
        (3, -1), (2, -1), (1, -1), (0, -1), (3, -2), (2, -2), (1, -2), (0, -2),
    ],
    [
        (-1, 1), (5, -1), (4, -1), (4, 1), (-1, 0), (-1, -1), (-2, -1), (4, 0),
        (3, -1), (2, -1), (1, -1), (0, -1), (3, -2), (2, -2), (1, -2), (0, -2),
    ],
];

/// Calls `visit` with each busy chunk's side, position, context and value, and symbol.
/// The context and the value are as on the page, whatever `flip` is.
pub(crate) fn each_rank(
    rows: Rows<'_>,
    flip: u8,
    mut visit: impl FnMut(usize, usize, (u16, u8), Symbol),
) {
    let v = Portable;
    let stride = rows.stride();
    let lanes = v.load(&std::array::from_fn(|lane| lane as u8));
    let mut strips = Box::new([Strip::new(), Strip::new()]);
    let [mut above, mut current] = strips.each_mut();
    let mut pairs = [[0; 2]; WIDTH];
    for (index, pair) in rows.pairs().enumerate() {
        current.split(v, pair, flip);
        for (side, column) in (0..stride).step_by(WIDTH).flat_map(|at| [(LEFT, at), (RIGHT, at)]) {
            let around = above.surroundings(v, side, current, column);
            let planes = [around.low, around.high, lanes, current.0[side].load(v, column, 0)];
            let count = v.compress(planes, around.busy & strip::inside(column, stride), &mut pairs);
            for &[context, lane_and_chunk] in &pairs[..count] {
                let [lane, chunk] = lane_and_chunk.to_le_bytes();
                let state = SideTables::of(side).state(context);
                let symbol = SideTables::symbols(side)[usize::from(chunk)][usize::from(state)];
                let on_page = (context ^ u16::from_le_bytes([flip; 2]), chunk ^ flip);
                visit(side, index * stride + column + usize::from(lane), on_page, symbol);
            }
        }
        std::mem::swap(&mut above, &mut current);
    }
}
