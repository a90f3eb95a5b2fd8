//! From pixels to exceptions and ranks.

use super::survey::{Busy, Survey, Visitor};
use super::tables::SideTables;
use crate::Region;
use crate::codec::lanes::Lanes;
use crate::codec::ranks::{self, RankWriter, Symbols};
use crate::codec::{Rows, marks};
use crate::huffman::BitWriter;

/// Memory that is kept from tile to tile.
pub(super) struct Encoder {
    survey: Survey,
    ranks: [RankWriter; 2],
}

struct Ranker<'a> {
    ranks: &'a mut [RankWriter; 2],
    sides: [(SideTables, &'static Symbols); 2],
}

impl Visitor for Ranker<'_> {
    #[inline(always)]
    fn busy(&mut self, side: usize, chunks: &[Busy]) {
        let (tables, symbols) = self.sides[side];
        self.ranks[side]
            .extend(chunks, symbols, |&[context, chunk]| chunk | u16::from(tables.state(context)));
    }
}

impl Encoder {
    #[inline(never)]
    pub(super) fn new() -> Box<Self> {
        Box::new(Self { survey: Survey::new(), ranks: Default::default() })
    }

    #[inline(always)]
    pub(super) fn run(&mut self, v: impl Lanes, rows: Rows<'_>) -> Vec<u8> {
        let flip = flip(rows);
        // Even in dense print, most chunks are not busy.
        self.ranks.iter_mut().for_each(|side| side.start(rows.bytes.len() / 4));
        let sides = [0, 1].map(|side| (SideTables::of(side), SideTables::symbols(side)));
        self.survey.run(v, rows, flip, &mut Ranker { ranks: &mut self.ranks, sides });

        let mut output = BitWriter::default();
        output.put((flip & 1).into(), 1);
        for exceptions in &self.survey.exceptions {
            marks::write(v, &mut output, exceptions);
        }
        ranks::write(v, output, &mut self.ranks)
    }
}

/// The tables expect thin ink on wide paper, so a white-on-black tile is coded as its inverse.
pub(crate) fn flip(rows: Rows<'_>) -> u8 {
    if is_mostly_ink(rows, rows.region()) { 0xFF } else { 0 }
}

/// Whether a sample of a region's bytes has more solid ink than blank paper.
pub(crate) fn is_mostly_ink(rows: Rows<'_>, region: Region) -> bool {
    const BYTES_SAMPLED: usize = 512;
    let columns = region.width.div_ceil(8) as usize;
    let count = columns * region.height as usize;
    let corner = &rows.bytes[region.y as usize * rows.stride() + region.x as usize / 8..];
    // An odd step is less likely to stay in one column.
    let places = (0..count).step_by((count / BYTES_SAMPLED) | 1);
    let sample = places.map(|place| corner[place / columns * rows.stride() + place % columns]);
    sample.map(|byte| i32::from(byte == 0xFF) - i32::from(byte == 0)).sum::<i32>() > 0
}
