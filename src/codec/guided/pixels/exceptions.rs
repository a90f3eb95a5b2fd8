//! The chunks that are not busy, and yet differ from their forecasts.
//!
//! They are one sequence, with a place for every chunk. An exception's value is its rank in one of
//! three orders, or a sign that the last one goes on, as it does along a ruled line.

use crate::Result;
use crate::codec::guided::sequence;
use crate::codec::guided::tables::Tables;
use crate::codec::marks::Mark;
use crate::huffman::{BitReader, BitWriter};

/// The orders for a left chunk, a right one, and one that directly follows another exception.
pub(crate) const ORDERS: usize = 3;
/// No exception has this residual, so it stands for the last one's, at every place since.
pub(crate) const REPEAT: u8 = 0;

/// Follows the sides of the strips down a tile.
struct Sides {
    stride: usize,
    /// The place after the last exception.
    next: usize,
}

impl Sides {
    #[inline(always)]
    fn order(&mut self, position: usize) -> usize {
        let is_adjacent = std::mem::replace(&mut self.next, position + 1) == position;
        if is_adjacent { ORDERS - 1 } else { (position as u32 / self.stride as u32) as usize % 2 }
    }
}

/// Each exception, or the last of a series of repeats, with its order.
pub(crate) fn shortened(exceptions: &[Mark], stride: usize) -> Vec<(Mark, usize)> {
    let mut sides = Sides { stride, next: 0 };
    let mut list = Vec::with_capacity(exceptions.len());
    for series in
        exceptions.chunk_by(|a, b| a.position() + 1 == b.position() && a.value() == b.value())
    {
        list.push((series[0], sides.order(series[0].position())));
        if let [_, .., last] = series {
            list.push((Mark::new(last.position(), REPEAT), sides.order(last.position())));
        }
    }
    list
}

pub(crate) fn ranked(exceptions: &[Mark], stride: usize, tables: &Tables) -> Vec<Mark> {
    let ranks = tables.ranks;
    let rank = |(mark, order): (Mark, usize)| {
        Mark::new(mark.position(), ranks[usize::from(mark.value())][order].wrapping_add(1))
    };
    shortened(exceptions, stride).into_iter().map(rank).collect()
}

#[inline(always)]
pub(super) fn write(
    output: &mut BitWriter,
    exceptions: &[Mark],
    stride: usize,
    chunks: usize,
    tables: &Tables,
) {
    sequence::write_values(output, &ranked(exceptions, stride, tables), chunks, &tables.stock);
}

/// Adds to `exceptions` those of a tile, and a last one past its end.
#[inline(always)]
pub(super) fn read(
    input: &mut BitReader<'_>,
    exceptions: &mut Vec<Mark>,
    stride: usize,
    chunks: usize,
    tables: &Tables,
) -> Result<()> {
    let mut sides = Sides { stride, next: 0 };
    let mut last = 0;
    sequence::read_values(
        input,
        chunks,
        &tables.stock,
        #[inline(always)]
        |position, value| {
            let first = sides.next;
            match tables.residuals[usize::from(value.wrapping_sub(1))][sides.order(position)] {
                REPEAT => {
                    exceptions.extend((first..position).map(|position| Mark::new(position, last)))
                }
                residual => last = residual,
            }
            exceptions.push(Mark::new(position, last));
        },
    )?;
    exceptions.push(Mark::new(chunks, 0));
    Ok(())
}
