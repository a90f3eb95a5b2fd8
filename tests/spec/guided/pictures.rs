//! docs/format-guided.md: pictures.

use super::sequences::{TABLES, Tree, sequence, values};
use crate::codes::Bits;
use crate::picture::{Picture, must};
use std::collections::HashMap;

/// The context form's pixels, from bit 0 up, for each side.
#[rustfmt::skip]
const NEAR: [[(i64, i64); 16]; 2] = [
    [(-1, -1), (-2, -1), (5, -1), (4, -1), (-1, -2), (-2, -2), (5, -2), (4, -2),
     (3, -1), (2, -1), (1, -1), (0, -1), (3, -2), (2, -2), (1, -2), (0, -2)],
    [(-1, 1), (5, -1), (4, -1), (4, 1), (-1, 0), (-1, -1), (-2, -1), (4, 0),
     (3, -1), (2, -1), (1, -1), (0, -1), (3, -2), (2, -2), (1, -2), (0, -2)],
];

/// The guide's width must be a whole number of bytes. The picture may be a row taller.
pub fn picture(bits: &mut Bits, guide: &Picture) -> Option<Picture> {
    let stride = guide.width as usize / 8;
    let strips = (guide.height as usize).div_ceil(2);
    let exceptions = exceptions(bits, stride, 2 * strips * stride)?;
    let mut classes = (0..32).map(|_| sequence(bits)).collect::<Option<Vec<_>>>()?;
    let mut picture = Picture::new(8 * stride, 2 * strips);
    for position in 0..2 * strips * stride {
        let side = position / stride % 2;
        let x = (position % stride * 8 + 4 * side) as i64;
        let y = (position / stride / 2 * 2) as i64;
        let (mut chunk, context) =
            forecast(side, |i, j| picture.get(x + i, y + j), |i, j| guide.get(x + i, y + j));
        if let Some(context) = context {
            let mut tree = &TABLES.trees[side];
            while let Tree::Branch(bit, subtrees) = tree {
                tree = &subtrees[context >> bit & 1];
            }
            let &Tree::Leaf { class, order } = tree else { unreachable!() };
            chunk ^= usize::from(TABLES.orders[order][classes[class].pop_front()?]);
        }
        chunk ^= exceptions.get(&position).unwrap_or(&0);
        picture.mark_row(x, y, chunk >> 4, 4);
        picture.mark_row(x, y + 1, chunk & 15, 4);
    }
    must(classes.iter().all(|ranks| ranks.is_empty()))?;
    Some(picture)
}

fn exceptions(bits: &mut Bits, stride: usize, n: usize) -> Option<HashMap<usize, usize>> {
    let mut exceptions = HashMap::new();
    let mut next = 0;
    let mut last = 0;
    for (position, value) in values(bits, n)? {
        let order = if position == next { 2 } else { position / stride % 2 };
        match usize::from(TABLES.orders[order][(value + 255) % 256]) {
            0 => exceptions.extend((next..position).map(|position| (position, last))),
            residual => last = residual,
        }
        exceptions.insert(position, last);
        next = position + 1;
    }
    Some(exceptions)
}

/// A chunk's forecast and, if it is busy, its context.
fn forecast(
    side: usize,
    p: impl Fn(i64, i64) -> i64,
    g: impl Fn(i64, i64) -> i64,
) -> (usize, Option<usize>) {
    let row = |pixel: &dyn Fn(i64, i64) -> i64, y: i64| {
        (0..4).fold(0, |row, x| 2 * row + pixel(x, y) as usize)
    };
    let above = row(&p, -1);
    let chunk = 16 * row(&g, 0) + row(&g, 1);
    let beside = [(-1, 0), (-1, 1), (4, 1), (4, 0)];
    let number =
        |bits: &[bool]| bits.iter().rev().fold(0, |number, &bit| 2 * number + usize::from(bit));
    if chunk + row(&g, -1) + row(&g, 2) == 0 && beside.iter().all(|&(x, y)| g(x, y) == 0) {
        let near = number(&NEAR[side].map(|(x, y)| p(x, y) == 1));
        let contrasts = |first: i64| {
            let mut pixels =
                (-2..2 * side as i64).flat_map(|y| (first..first + 4).map(move |x| (x, y)));
            pixels.any(|(x, y)| !NEAR[side].contains(&(x, y)) && p(x, y) != p(0, -1))
        };
        let context = near + (number(&[contrasts(4), contrasts(-4)]) << 16);
        return (17 * above, (context != 0 && context != 0xFFFF).then_some(context));
    }
    let bends =
        |columns: std::ops::Range<i64>, y: i64| columns.into_iter().any(|x| g(x, y) != g(x, y + 1));
    let steps = |x: i64| (0..2).any(|y| g(x, y) != g(x + 1, y));
    let (four, bend) = match side {
        0 => ([steps(3), steps(-1), bends(2..4, 1), bends(0..2, 1)], bends(0..4, -2)),
        _ => (beside.map(|(x, y)| p(x, y) == 1), bends(0..4, 1)),
    };
    let strays = NEAR[side].iter().any(|&(x, y)| p(x, y) != g(x, y));
    (chunk, Some(above + 16 * number(&four) + 256 * chunk + (number(&[bend, strays, true]) << 16)))
}
