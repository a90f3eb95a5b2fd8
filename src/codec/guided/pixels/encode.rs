//! From a picture and its guide to exceptions and sequences of ranks.

use super::exceptions;
use super::survey::{BATCH, Survey, slot_and_residual};
use crate::base::memory::filled;
use crate::codec::Rows;
use crate::codec::guided::sequence;
use crate::codec::guided::tables::{CLASS_SLOTS, CLASSES, Tables, class_and_order};
use crate::codec::lanes::{Lanes, Pair, WIDTH};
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
    /// Each class has a bin here for its ranks that have not been sifted yet, and knows its end.
    bins: Box<[u8; BIN_SLOTS]>,
    ends: [u32; CLASS_SLOTS],
    /// Of the batch in hand.
    leaves: [u16; BATCH],
}

/// Room for a batch in a bin that is nearly due. The rest keeps bins in different cache sets.
const BIN: usize = 2 * BATCH + 2 * WIDTH;
const BIN_SLOTS: usize = (CLASSES * BIN).next_power_of_two();

impl Encoder {
    #[inline(never)]
    pub(crate) fn new() -> Box<Self> {
        let ranks = Ranks {
            lengths: [0; _],
            marks: Default::default(),
            bins: filled(0),
            ends: [0; _],
            leaves: [0; _],
        };
        Box::new(Self { survey: Survey::new(), ranks })
    }

    /// Leaves the picture's ranks in `self`.
    #[inline(always)]
    pub(crate) fn rank(&mut self, v: impl Lanes, picture: Rows<'_>, guide: &[u8], tables: &Tables) {
        let Self { survey, ranks } = self;
        ranks.lengths = [0; _];
        ranks.marks.iter_mut().for_each(Vec::clear);
        ranks.ends = std::array::from_fn(|class| (class * BIN) as u32);
        survey.run(v, picture, guide, |busy| {
            for batch in busy.chunks(BATCH) {
                ranks.extend(batch, tables);
                ranks.sift(v, BATCH);
            }
        });
        ranks.sift(v, 0);
    }

    #[inline(always)]
    pub(super) fn write(
        &self,
        v: impl Lanes,
        output: &mut BitWriter,
        picture: Rows<'_>,
        tables: &Tables,
    ) {
        let stride = picture.stride();
        let chunks = 2 * picture.pairs().len() * picture.stride();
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
        let leaves = tables.leaves;
        let ranks = tables.ranks;
        // A loop of its own, because the processor overlaps short chains of look-ups best.
        for (leaf, &chunk) in self.leaves.iter_mut().zip(busy) {
            *leaf = u16::from_le_bytes(leaves[slot_and_residual(chunk).0]);
        }
        let bins = &mut *self.bins;
        for (&leaf, &chunk) in self.leaves.iter().zip(busy) {
            let (class, order) = class_and_order(leaf);
            let residual = slot_and_residual(chunk).1;
            let end = self.ends[class];
            bins[end as usize % BIN_SLOTS] = ranks[usize::from(residual)][order];
            self.ends[class] = end + 1;
        }
    }

    /// Empties the bins that hold more than `most` ranks, and marks those that are not 0.
    fn sift(&mut self, v: impl Lanes, most: usize) {
        for class in 0..CLASSES {
            let count = self.ends[class] as usize - class * BIN;
            if count <= most {
                continue;
            }
            let bin = &mut self.bins[class * BIN..];
            let marks = &mut self.marks[class];
            bin[count..][..2 * WIDTH].fill(0);
            let blocks = bin[..count.next_multiple_of(2 * WIDTH)].as_chunks::<{ 2 * WIDTH }>().0;
            let firsts = (self.lengths[class] as usize..).step_by(2 * WIDTH);
            v.apart(
                #[inline(always)]
                || {
                    for (block, first) in blocks.iter().zip(firsts) {
                        let halves = block.as_chunks().0;
                        let low = v.nonzero(v.load(&halves[0]));
                        let high = v.nonzero(v.load(&halves[1]));
                        let mut rest = u64::from(low) | u64::from(high) << WIDTH;
                        marks.extend((0..rest.count_ones()).map(|_| {
                            let at = rest.trailing_zeros() as usize % (2 * WIDTH);
                            rest &= rest - 1;
                            Mark::new(first + at, block[at])
                        }));
                    }
                },
            );
            self.lengths[class] += count as u32;
            self.ends[class] = (class * BIN) as u32;
        }
    }
}
