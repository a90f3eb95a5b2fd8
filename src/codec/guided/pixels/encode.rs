//! From a picture and its guide to exceptions and sequences of ranks.

use super::exceptions;
use super::survey::{BATCH, Survey, context_and_residual};
use crate::codec::Rows;
use crate::codec::guided::sequence;
use crate::codec::guided::tables::{CLASSES, Tables, class_and_order};
use crate::codec::lanes::{Lanes, Pair};
use crate::codec::marks::Mark;
use crate::huffman::BitWriter;

/// Memory that is kept from tile to tile.
pub(crate) struct Encoder {
    pub(crate) survey: Survey,
    pub(crate) ranks: Ranks,
}

/// Each class's sequence: its length, and the ranks other than 0.
pub(crate) struct Ranks {
    pub(crate) lengths: [u32; CLASSES],
    pub(crate) marks: [Vec<Mark>; CLASSES],
    /// The chunks in hand: their classes and ranks, and then each class's new marks.
    ranked: [[u8; 2]; BATCH],
    marked: [[Mark; BATCH + SKEW]; CLASSES],
}

/// Keeps the classes' new marks out of each other's cache sets.
const SKEW: usize = 16;

impl Encoder {
    #[inline(never)]
    pub(crate) fn new() -> Box<Self> {
        let ranks = Ranks {
            lengths: [0; _],
            marks: Default::default(),
            ranked: [[0; 2]; _],
            marked: [[Mark::default(); _]; _],
        };
        Box::new(Self { survey: Survey::new(), ranks })
    }

    /// Leaves the picture's ranks in `self`.
    #[inline(always)]
    pub(crate) fn rank(&mut self, v: impl Lanes, picture: Rows<'_>, guide: &[u8], tables: &Tables) {
        let Self { survey, ranks } = self;
        ranks.lengths = [0; _];
        ranks.marks.iter_mut().for_each(Vec::clear);
        survey.run(v, picture, guide, |busy| {
            busy.chunks(BATCH).for_each(|busy| ranks.extend(busy, tables))
        });
    }

    #[inline(always)]
    pub(super) fn write(
        &self,
        v: impl Lanes,
        output: &mut BitWriter,
        picture: Rows<'_>,
        tables: &Tables,
    ) {
        let (stride, chunks) = (picture.stride(), 2 * picture.pairs().len() * picture.stride());
        v.apart(
            #[inline(always)]
            || exceptions::write(output, &self.survey.exceptions, stride, chunks, tables),
        );
        for (marks, &length) in self.ranks.marks.iter().zip(&self.ranks.lengths) {
            v.apart(
                #[inline(always)]
                || sequence::write(output, marks, length as usize, &tables.stock),
            );
        }
    }
}

impl Ranks {
    #[inline(never)]
    fn extend(&mut self, busy: &[Pair], tables: &Tables) {
        let (leaves, ranks) = (&*tables.leaves, tables.ranks());
        // Loops of their own, because the processor overlaps short chains of look-ups best.
        for (ranked, &chunk) in self.ranked.iter_mut().zip(busy) {
            *ranked = leaves[context_and_residual(chunk).0].to_le_bytes();
        }
        for (ranked, &chunk) in self.ranked.iter_mut().zip(busy) {
            let (class, order) = class_and_order(u16::from_le_bytes(*ranked));
            *ranked = [class as u8, ranks[usize::from(context_and_residual(chunk).1)][order]];
        }
        // Each class's length above its count of new marks, so that one store moves both on.
        let mut ends = self.lengths.map(|length| u64::from(length) << 32);
        for &[class, rank] in &self.ranked[..busy.len()] {
            let class = usize::from(class) % CLASSES;
            let end = ends[class];
            self.marked[class][end as usize % BATCH] = Mark::new((end >> 32) as usize, rank);
            ends[class] = end + (1 << 32) + u64::from(rank != 0);
        }
        for ((marks, marked), end) in self.marks.iter_mut().zip(&self.marked).zip(ends) {
            marks.extend_from_slice(&marked[..end as u32 as usize]);
        }
        self.lengths = ends.map(|end| (end >> 32) as u32);
    }
}
