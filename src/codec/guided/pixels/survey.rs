//! Finds a picture's busy chunks and exceptions, for the encoder and for the program that learns.

use super::nearby_strips::{NearbyStrips, StripMemory};
use crate::codec::Rows;
use crate::codec::context::strip::{self, LEFT, RIGHT};
use crate::codec::guided::tables::{CONTEXT_BITS, CONTEXTS};
use crate::codec::lanes::{Lanes, Pair, WIDTH};
use crate::codec::marks::Mark;

/// Busy chunks are gathered into batches, so that the loops over them are long.
pub(super) const BATCH: usize = 1 << 11;

/// Memory that is kept from tile to tile.
pub(crate) struct Survey {
    strips: StripMemory,
    busy: Vec<Pair>,
    pub(crate) exceptions: Vec<Mark>,
}

/// The context's slot, with the side above it, and the residual of a busy chunk that `Survey::run` gave.
#[inline(always)]
pub(crate) fn slot_and_residual([low, high]: Pair) -> (usize, u8) {
    let both = u32::from(low) | u32::from(high) << 16;
    (both as usize % (2 * CONTEXTS), (both >> 24) as u8)
}

impl Survey {
    pub(crate) fn new() -> Self {
        Self { strips: StripMemory::new(), busy: Vec::new(), exceptions: Vec::new() }
    }

    /// Shows `visit` the busy chunks in coding order, and leaves the exceptions in `self`.
    #[inline(always)]
    pub(crate) fn run(
        &mut self,
        v: impl Lanes,
        picture: Rows<'_>,
        guide: &[u8],
        mut visit: impl FnMut(&[Pair]),
    ) {
        let Self { strips, busy, exceptions } = self;
        let stride = picture.stride();
        let mut nearby = strips.open(v, guide, stride);
        let mut is_ink_above = false;
        let mut count = 0;
        busy.resize(BATCH + stride + WIDTH, [0; 2]);
        exceptions.clear();
        for (index, pair) in picture.pairs().enumerate() {
            nearby.picture.swap(0, 1);
            let has_ink = nearby.picture[1].split(v, pair, 0);
            let has_guide =
                nearby.move_guide(v, guide.get(2 * (index + 1) * stride..).unwrap_or_default());
            if has_guide || has_ink || is_ink_above {
                let first = 2 * index * stride;
                let middle = first + stride;
                let end = first + 2 * stride;
                count = sort_side(v, &nearby, LEFT, first..middle, (busy, count), exceptions);
                if count >= BATCH * 3 / 4 {
                    visit(&busy[..std::mem::take(&mut count)]);
                }
                count = sort_side(v, &nearby, RIGHT, middle..end, (busy, count), exceptions);
                if count >= BATCH * 3 / 4 {
                    visit(&busy[..std::mem::take(&mut count)]);
                }
            }
            is_ink_above = has_ink;
        }
        visit(&busy[..count]);
    }
}

/// Adds a side's busy chunks and exceptions to those so far, and gives the new count of the former.
#[inline(always)]
fn sort_side(
    v: impl Lanes,
    nearby: &NearbyStrips<'_>,
    side: usize,
    positions: std::ops::Range<usize>,
    (busy, mut count): (&mut [Pair], usize),
    exceptions: &mut Vec<Mark>,
) -> usize {
    let mut column = 0;
    while column < positions.len() {
        let mut residuals = nearby.picture[1].0[side].load(v, column, 0);
        let mut unranked = strip::inside(column, positions.len());
        if let Some(contexts) = nearby.contexts(v, side, column) {
            residuals = v.xor(residuals, contexts.forecast);
            let [low, middle, high] = contexts.slots(v);
            let high = v.or(high, v.splat((side as u8) << (CONTEXT_BITS - 16)));
            let room = busy[count..].first_chunk_mut().expect("there is room");
            count += v.compress([low, middle, high, residuals], contexts.busy & unranked, room);
            unranked &= !contexts.busy;
        }
        let mut unforeseen = v.nonzero(residuals) & unranked;
        while unforeseen != 0 {
            let lane = unforeseen.trailing_zeros() as usize;
            let mut bytes = [0; WIDTH];
            v.store(residuals, &mut bytes);
            exceptions.push(Mark::new(positions.start + column + lane, bytes[lane]));
            unforeseen &= unforeseen - 1;
        }
        column += WIDTH;
    }
    count
}
