//! From exceptions and ranks to pixels.

use super::strip::{self, LEFT, RIGHT, Strip};
use super::tables::SideTables;
use crate::Result;
use crate::base::memory::filled_with;
use crate::codec::lanes::{Lanes, WIDTH};
use crate::codec::marks::{self, Mark};
use crate::codec::ranks::{ClassCodes, Codebook, Pass, RankReader, StateClasses};
use crate::huffman::BitReader;

const CACHE_LINE: usize = 64;

/// Each lane's own number.
const COUNTING: [u8; WIDTH] = {
    let mut bytes = [0; WIDTH];
    let mut lane = 0;
    while lane < WIDTH {
        bytes[lane] = lane as u8;
        lane += 1;
    }
    bytes
};

/// Memory that is kept from tile to tile.
pub(super) struct Decoder {
    strips: Box<[Strip; 2]>,
    exceptions: [Vec<Mark>; 2],
    misses: [Vec<Mark>; 2],
}

/// What is left to decode of one side.
struct Side<'a> {
    exceptions: &'a [Mark],
    ranks: RankReader<'a>,
    tables: SideTables,
    classes: StateClasses,
}

impl Decoder {
    #[inline(never)]
    pub(super) fn new() -> Box<Self> {
        Box::new(Self {
            strips: filled_with(Strip::new),
            exceptions: Default::default(),
            misses: Default::default(),
        })
    }

    #[inline(always)]
    pub(super) fn run(
        &mut self,
        v: impl Lanes,
        data: &[u8],
        stride: usize,
        bytes: &mut [u8],
    ) -> Result<()> {
        let chunks_a_side = bytes.len().div_ceil(2 * stride) * stride;
        let mut input = BitReader::new(data);
        let invert = input.get(1) == 1;
        for exceptions in &mut self.exceptions {
            marks::read(v, &mut input, exceptions, chunks_a_side)?;
        }
        let codes = ClassCodes::read(&mut input)?;
        let mut sides = Vec::new();
        let mut length = 0;
        for (side, misses) in self.misses.iter_mut().enumerate() {
            let ranks = RankReader::read(v, &mut input, misses, chunks_a_side, &mut length)?;
            sides.push(Side {
                exceptions: &self.exceptions[side],
                ranks,
                tables: SideTables::of(side),
                classes: StateClasses::new(SideTables::of(side).classes()),
            });
        }
        let streams = BitReader::new(input.finish(length)?);
        let [left, right] = &mut sides[..] else { unreachable!("there are two sides") };

        self.strips.iter_mut().for_each(|strip| strip.clear(stride));
        let [mut above, mut strip] = self.strips.each_mut();
        let mut pass = Pass::new(stride);
        let mut is_ink_above = false;
        let mut spare_row = Vec::new();
        for (index, pair) in bytes.chunks_mut(2 * stride).enumerate() {
            let span = index * stride..(index + 1) * stride;
            if !is_ink_above
                && left.exceptions[0].position().min(right.exceptions[0].position()) >= span.end
            {
                continue;
            }
            // The rows were zeroed long ago, and would otherwise be fetched while `join` waits.
            (0..2 * stride).step_by(CACHE_LINE).for_each(|at| v.prefetch(pair, at));
            left.run(v, LEFT, &mut pass, (&streams, &codes), above, strip, span.clone());
            right.run(v, RIGHT, &mut pass, (&streams, &codes), above, strip, span);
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

impl Side<'_> {
    #[inline(always)]
    #[allow(clippy::too_many_arguments)]
    fn run<L: Lanes>(
        &mut self,
        v: L,
        side: usize,
        pass: &mut Pass,
        (streams, codes): (&BitReader<'_>, &ClassCodes),
        above: &Strip,
        strip: &mut Strip,
        span: std::ops::Range<usize>,
    ) {
        let stride = span.len();
        let mut busy = 0;
        let listed = &mut *pass.chunks;
        let mut column = 0;
        while column < stride {
            let mut color = above.ink_near(v, side, strip, column);
            if v.nonzero(color) != 0 {
                let around = above.surroundings(v, side, strip, column);
                let columns = v.or(v.load(&COUNTING), v.splat(column as u8));
                let planes = [around.low, around.high, columns, v.splat((column >> 8) as u8)];
                let room = listed[busy..].first_chunk_mut().expect("there is room");
                busy += v.compress(planes, around.busy & strip::inside(column, stride), room);
                color = around.color;
            }
            strip.0[side].store(v, column, color);
            column += WIDTH;
        }

        let chunks = &mut strip.0[side];
        let tables = self.tables;
        let codebook = Codebook { streams, codes, classes: &self.classes, orders: tables.orders() };
        self.ranks.decode(v, codebook, pass, busy, move |context| tables.state(context), chunks);
        let mut exceptions = self.exceptions;
        while let [exception, later @ ..] = exceptions
            && exception.position() < span.end
        {
            let column = exception.position() - span.start;
            chunks.set(column, chunks.get(column) ^ exception.value());
            exceptions = later;
        }
        self.exceptions = exceptions;
    }
}
