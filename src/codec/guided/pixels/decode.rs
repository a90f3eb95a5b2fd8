//! From exceptions and sequences of ranks, and the guide, to the picture.

use super::exceptions;
use super::window::{Strips, Window};
use crate::base::memory::filled;
use crate::codec::byte_row::{ByteRow, COLUMN_SLOTS};
use crate::codec::context::strip::{self, LEFT, RIGHT};
use crate::codec::guided::sequence;
use crate::codec::guided::tables::{CLASSES, CONTEXT_BITS, CONTEXTS, Tables, class_and_order};
use crate::codec::lanes::{Lanes, Pair, WIDTH};
use crate::codec::marks::Mark;
use crate::huffman::BitReader;
use crate::{Error, Result};

/// Each lane's number, above the bits that a context has in its third byte.
const LANES: [u8; WIDTH] = {
    let (mut bytes, mut lane) = ([0; WIDTH], 0);
    while lane < WIDTH {
        bytes[lane] = (lane as u8) << (CONTEXT_BITS - 16);
        lane += 1;
    }
    bytes
};

/// Memory that is kept from tile to tile.
pub(super) struct Decoder {
    strips: Strips,
    exceptions: Vec<Mark>,
    ranks: Ranks,
}

struct Ranks {
    /// The classes' sequences end to end, and where each has got to.
    values: Vec<u8>,
    next: [u32; CLASSES],
    /// The chunks in hand: each one's column above its context, and then its leaf and column.
    busy: Box<[Pair; COLUMN_SLOTS + WIDTH]>,
}

impl Decoder {
    #[inline(never)]
    pub(super) fn new() -> Box<Self> {
        let ranks = Ranks { values: Vec::new(), next: [0; _], busy: filled([0; 2]) };
        Box::new(Self { strips: Strips::new(), exceptions: Vec::new(), ranks })
    }

    #[inline(always)]
    pub(super) fn run(
        &mut self,
        v: impl Lanes,
        input: &mut BitReader<'_>,
        stride: usize,
        bytes: &mut [u8],
    ) -> Result<()> {
        let (Self { strips, exceptions, ranks }, tables) = (self, Tables::built_in());
        let chunks = bytes.len().next_multiple_of(2 * stride);
        v.apart(
            #[inline(always)]
            || exceptions::read(input, exceptions, stride, chunks, tables),
        )?;
        let mut ends = [0; CLASSES];
        ranks.values.clear();
        for (next, end) in ranks.next.iter_mut().zip(&mut ends) {
            *next = ranks.values.len() as u32;
            v.apart(
                #[inline(always)]
                || sequence::read(input, &mut ranks.values, chunks, &tables.stock),
            )?;
            *end = ranks.values.len() as u32;
        }

        let mut window = strips.open(v, bytes, stride);
        let (mut exceptions, mut is_ink_above, mut spare_row) =
            (&exceptions[..], false, Vec::new());
        for first in (0..chunks).step_by(2 * stride) {
            let (middle, end) = (first + stride, first + 2 * stride);
            let has_guide = window.move_guide(v, bytes.get(end..).unwrap_or_default());
            if !has_guide && !is_ink_above && exceptions[0].position() >= end {
                continue;
            }
            ranks.side(v, &mut window, LEFT, first..middle, &mut exceptions, tables);
            ranks.side(v, &mut window, RIGHT, middle..end, &mut exceptions, tables);
            let (upper, mut lower) = bytes[first..].split_at_mut(stride);
            if lower.is_empty() {
                spare_row.resize(stride, 0);
                lower = &mut spare_row;
            }
            is_ink_above = window.picture[1].join(v, [upper, &mut lower[..stride]]);
            window.picture.swap(0, 1);
        }
        if ranks.next != ends {
            return Err(Error::invalid("a tile's ranks do not match its chunks"));
        }
        Ok(())
    }
}

impl Ranks {
    /// Decodes one side of a strip.
    #[inline(always)]
    fn side(
        &mut self,
        v: impl Lanes,
        window: &mut Window<'_>,
        side: usize,
        positions: std::ops::Range<usize>,
        exceptions: &mut &[Mark],
        tables: &Tables,
    ) {
        let (mut count, mut column) = (0, 0);
        while column < positions.len() {
            let mut forecast = v.splat(0);
            if let Some(contexts) = window.contexts(v, side, column) {
                let [low, middle, high] = contexts.bytes;
                let planes =
                    [low, middle, v.or(high, v.load(&LANES)), v.splat((column / WIDTH) as u8)];
                let room =
                    self.busy[count % COLUMN_SLOTS..].first_chunk_mut().expect("there is room");
                count += v.compress(
                    planes,
                    contexts.busy & strip::inside(column, positions.len()),
                    room,
                );
                forecast = contexts.forecast;
            }
            window.picture[1].0[side].store(v, column, forecast);
            column += WIDTH;
        }
        let chunks = &mut window.picture[1].0[side];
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
        let (busy, leaves, residuals) = (
            &mut self.busy[..count],
            &tables.leaves.as_chunks::<CONTEXTS>().0[side],
            &*tables.residuals,
        );
        // A loop of its own, because the processor overlaps short chains of look-ups best.
        for chunk in &mut *busy {
            let both = (u32::from(chunk[0]) | u32::from(chunk[1]) << 16) as usize;
            *chunk = [leaves[both % CONTEXTS], (both / CONTEXTS) as u16];
        }
        let values = &self.values[..];
        for &[leaf, column] in &*busy {
            let ((class, order), column) = (class_and_order(leaf), usize::from(column));
            let Some(&rank) = values.get(self.next[class] as usize) else {
                self.next[class] = u32::MAX;
                return;
            };
            self.next[class] += 1;
            chunks.set(column, chunks.get(column) ^ residuals[usize::from(rank)][order]);
        }
    }
}
