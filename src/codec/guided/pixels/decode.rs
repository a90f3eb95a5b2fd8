//! From exceptions and sequences of ranks, and the guide, to the picture.

use super::exceptions;
use super::nearby_strips::{NearbyStrips, StripMemory};
use crate::codec::byte_row::ByteRow;
use crate::codec::context::strip::{self, LEFT, RIGHT};
use crate::codec::guided::sequence;
use crate::codec::guided::tables::{
    CLASS_SLOTS, CLASSES, CONTEXT_BITS, CONTEXTS, Tables, class_and_order,
};
use crate::codec::lanes::{Lanes, Pair, WIDTH};
use crate::codec::marks::Mark;
use crate::huffman::BitReader;
use crate::{Error, Result};

/// Each lane's number, above the bits that a context has in its third byte.
const LANES: [u8; WIDTH] = {
    let mut bytes = [0; WIDTH];
    let mut lane = 0;
    while lane < WIDTH {
        bytes[lane] = (lane as u8) << (CONTEXT_BITS - 16);
        lane += 1;
    }
    bytes
};

/// A picture's data with its Huffman codes undone, which needs no guide.
pub(crate) struct Sequences {
    exceptions: Vec<Mark>,
    /// The classes' sequences end to end, and where each starts. The last ends where they all do.
    values: Vec<u8>,
    starts: [usize; CLASSES + 1],
}

impl Sequences {
    /// For a picture of so many bytes.
    pub(crate) fn read(
        v: impl Lanes,
        input: &mut BitReader<'_>,
        stride: usize,
        length: usize,
    ) -> Result<Self> {
        /// Few pictures have more, so the sequences seldom move as they grow.
        const RANKS_A_BYTE: usize = 12;
        let tables = Tables::built_in();
        let chunks = length.next_multiple_of(2 * stride);
        let mut exceptions = Vec::new();
        v.apart(
            #[inline(always)]
            || exceptions::read(input, &mut exceptions, stride, chunks, tables),
        )?;
        let mut values = Vec::with_capacity(chunks.min(RANKS_A_BYTE * input.bytes_left()));
        let mut starts = [0; CLASSES + 1];
        for end in &mut starts[1..] {
            v.apart(
                #[inline(always)]
                || sequence::read(input, &mut values, chunks, &tables.stock),
            )?;
            *end = values.len();
        }
        Ok(Self { exceptions, values, starts })
    }
}

struct Ranks<'a> {
    values: &'a [u8],
    /// Where each class has got to.
    next: [usize; CLASS_SLOTS],
    /// The chunks in hand: each one's column above its context's slot, and its leaf.
    busy: &'a mut [Pair],
    leaves: &'a mut [u16],
}

/// Replaces the guide in `bytes` with the picture.
#[inline(always)]
pub(super) fn draw(
    strips: &mut StripMemory,
    v: impl Lanes,
    Sequences { exceptions, values, starts }: &Sequences,
    stride: usize,
    bytes: &mut [u8],
) -> Result<()> {
    let busy = &mut vec![[0; 2]; stride + WIDTH];
    let leaves = &mut vec![0; stride + WIDTH];
    let tables = Tables::built_in();
    let chunks = bytes.len().next_multiple_of(2 * stride);
    let mut ranks = Ranks { values, next: [0; _], busy, leaves };
    ranks.next[..CLASSES].copy_from_slice(&starts[..CLASSES]);

    let mut nearby = strips.open(v, bytes, stride);
    let mut exceptions = &exceptions[..];
    let mut is_ink_above = false;
    let mut spare_row = Vec::new();
    for first in (0..chunks).step_by(2 * stride) {
        let middle = first + stride;
        let end = first + 2 * stride;
        let has_guide = nearby.move_guide(v, bytes.get(end..).unwrap_or_default());
        if !has_guide && !is_ink_above && exceptions[0].position() >= end {
            continue;
        }
        ranks.side(v, &mut nearby, LEFT, first..middle, &mut exceptions, tables);
        ranks.side(v, &mut nearby, RIGHT, middle..end, &mut exceptions, tables);
        let (upper, mut lower) = bytes[first..].split_at_mut(stride);
        if lower.is_empty() {
            spare_row.resize(stride, 0);
            lower = &mut spare_row;
        }
        is_ink_above = nearby.picture[1].join(v, [upper, &mut lower[..stride]]);
        nearby.picture.swap(0, 1);
    }
    if ranks.next[..CLASSES] != starts[1..] {
        return Err(Error::invalid("a tile's ranks do not match its chunks"));
    }
    Ok(())
}

impl Ranks<'_> {
    /// Decodes one side of a strip.
    #[inline(always)]
    fn side(
        &mut self,
        v: impl Lanes,
        nearby: &mut NearbyStrips<'_>,
        side: usize,
        positions: std::ops::Range<usize>,
        exceptions: &mut &[Mark],
        tables: &Tables,
    ) {
        let mut count = 0;
        let mut column = 0;
        while column < positions.len() {
            let mut forecast = v.splat(0);
            if let Some(contexts) = nearby.contexts(v, side, column) {
                let [low, middle, high] = contexts.slots(v);
                let planes =
                    [low, middle, v.or(high, v.load(&LANES)), v.splat((column / WIDTH) as u8)];
                let room = self.busy[count..].first_chunk_mut().expect("there is room");
                count += v.compress(
                    planes,
                    contexts.busy & strip::inside(column, positions.len()),
                    room,
                );
                forecast = contexts.forecast;
            }
            nearby.picture[1].0[side].store(v, column, forecast);
            column += WIDTH;
        }
        let chunks = &mut nearby.picture[1].0[side];
        v.apart(
            #[inline(always)]
            || self.correct(count, side, tables, chunks),
        );
        while let [exception, later @ ..] = exceptions
            && exception.position() < positions.end
        {
            let column = exception.position() - positions.start;
            chunks.set(column, chunks.get(column) ^ exception.value());
            *exceptions = later;
        }
    }

    /// Adds their residuals to the forecasts of the first `count` busy chunks.
    #[inline(always)]
    fn correct(&mut self, count: usize, side: usize, tables: &Tables, chunks: &mut ByteRow) {
        /// Looking up a few chunks too many costs less than a loop whose end is hard to predict.
        const BATCH: usize = 8;
        let leaves = &tables.leaves.as_chunks::<CONTEXTS>().0[side];
        // A loop of its own, because the processor overlaps short chains of look-ups best.
        let batches = &self.busy.as_chunks::<BATCH>().0[..count.div_ceil(BATCH)];
        for (found, batch) in self.leaves.as_chunks_mut().0.iter_mut().zip(batches) {
            *found = batch.map(|chunk| u16::from_le_bytes(leaves[joined(chunk) % CONTEXTS]));
        }
        let values = self.values;
        let residuals = tables.residuals;
        for (&leaf, &chunk) in self.leaves.iter().zip(&self.busy[..count]) {
            let (class, order) = class_and_order(leaf);
            let Some(&rank) = values.get(self.next[class]) else {
                self.next[class] = usize::MAX;
                return;
            };
            self.next[class] += 1;
            let column = joined(chunk) / CONTEXTS;
            chunks.set(column, chunks.get(column) ^ residuals[usize::from(rank)][order]);
        }
    }
}

/// A busy chunk's column above its context's slot.
#[inline(always)]
fn joined(chunk: Pair) -> usize {
    cfg_select! {
        // Written so, it is one load.
        target_endian = "little" => { bytemuck::must_cast::<Pair, u32>(chunk) as usize }
        _ => { usize::from(chunk[0]) | usize::from(chunk[1]) << 16 }
    }
}
