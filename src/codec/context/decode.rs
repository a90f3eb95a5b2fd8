//! From surprises and ranks to pixels.

use super::model::Model;
use super::strip::{self, LEFT, RIGHT, Strip};
use crate::Result;
use crate::codec::lanes::{Lanes, WIDTH};
use crate::codec::line::{COLUMN_SLOTS, ColumnList};
use crate::codec::marks::{self, Mark};
use crate::codec::ranks::{RankReader, Source, Tables};
use crate::huffman::BitReader;

/// Memory that is kept from tile to tile.
pub(super) struct Decoder {
    strips: [Strip; 2],
    pass: Pass,
    surprises: [Vec<Mark>; 2],
    misses: [Vec<Mark>; 2],
}

/// Working memory for one side of one strip.
struct Pass {
    /// Meaningful only in busy columns, and in the spare one, where it stays 0.
    contexts: [u16; COLUMN_SLOTS + 9 * WIDTH],
    busy: ColumnList,
    calm: [u16; COLUMN_SLOTS],
}

/// What is left to decode of one side.
struct Side<'a> {
    surprises: &'a [Mark],
    ranks: RankReader<'a>,
    model: Model,
}

impl Decoder {
    #[inline(never)]
    pub(super) fn new() -> Box<Self> {
        Box::new(Self {
            strips: [Strip::new(), Strip::new()],
            pass: Pass { contexts: [0; _], busy: ColumnList::new(), calm: [0; _] },
            surprises: Default::default(),
            misses: Default::default(),
        })
    }

    #[inline(always)]
    pub(super) fn run(&mut self, v: impl Lanes, data: &[u8], stride: usize, bytes: &mut [u8]) -> Result<()> {
        let chunks_a_side = bytes.len().div_ceil(2 * stride) * stride;
        let mut input = BitReader::new(data);
        let invert = input.get(1) == 1;
        for surprises in &mut self.surprises {
            marks::read(&mut input, surprises, chunks_a_side)?;
        }
        let tables = Tables::read(&mut input)?;
        let (mut sides, mut length) = (Vec::new(), 0);
        for (side, misses) in self.misses.iter_mut().enumerate() {
            let ranks = RankReader::read(&mut input, misses, chunks_a_side, &mut length)?;
            sides.push(Side { surprises: &self.surprises[side], ranks, model: Model::of(side) });
        }
        let streams = BitReader::new(input.finish(length)?);
        let [left, right] = &mut sides[..] else { unreachable!("there are two sides") };

        self.strips.iter_mut().for_each(|strip| strip.clear(stride));
        let [mut above, mut strip] = self.strips.each_mut();
        let mut is_ink_above = false;
        let mut spare_row = Vec::new();
        for (index, pair) in bytes.chunks_mut(2 * stride).enumerate() {
            let span = index * stride..(index + 1) * stride;
            if !is_ink_above && left.surprises[0].position().min(right.surprises[0].position()) >= span.end {
                continue;
            }
            self.pass.run(v, LEFT, left, (&streams, &tables), above, strip, span.clone());
            self.pass.run(v, RIGHT, right, (&streams, &tables), above, strip, span);
            let (upper, mut lower) = pair.split_at_mut(stride);
            if lower.is_empty() {
                spare_row.resize(stride, 0);
                lower = &mut spare_row;
            }
            is_ink_above = strip.join(v, [upper, lower]);
            std::mem::swap(&mut above, &mut strip);
        }
        if invert {
            bytes.iter_mut().for_each(|byte| *byte = !*byte);
        }
        left.ranks.finish()?;
        right.ranks.finish()
    }
}

impl Pass {
    #[inline(always)]
    #[allow(clippy::too_many_arguments)]
    fn run<L: Lanes>(
        &mut self,
        v: L,
        side: usize,
        rest: &mut Side<'_>,
        (streams, tables): (&BitReader<'_>, &Tables),
        above: &Strip,
        strip: &mut Strip,
        span: std::ops::Range<usize>,
    ) {
        let (stride, mut busy) = (span.len(), 0);
        let mut column = 0;
        while column < stride {
            let mut color = above.ink_near(v, side, strip, column);
            if v.nonzero(color) != 0 {
                let around = above.surroundings(v, side, strip, column);
                let contexts = self.contexts[column % COLUMN_SLOTS..].first_chunk_mut();
                v.store_pairs(around.high, around.low, contexts.expect("there is room"));
                busy = self.busy.write(busy, column, around.busy & strip::inside(column, stride));
                color = around.color;
            }
            strip.0[side].store(v, column, color);
            column += WIDTH;
        }
        self.busy.length = busy;

        let (chunks, model) = (&mut strip.0[side], rest.model);
        let source = Source { streams, tables, classes: model.classes(), orders: model.orders() };
        let state = |column: usize| model.state(self.contexts[column % COLUMN_SLOTS]);
        rest.ranks.decode(source, &mut self.busy, state, &mut self.calm, chunks);
        while let [surprise, later @ ..] = rest.surprises
            && surprise.position() < span.end
        {
            let column = surprise.position() - span.start;
            chunks.set(column, chunks.get(column) ^ surprise.value());
            rest.surprises = later;
        }
    }
}
