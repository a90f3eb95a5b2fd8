//! Short counts for contexts too many to list. They remember the very patterns of this page, which
//! a network, seeing a byte at a time, cannot.

use super::tally::counts_feature;

/// 1 MB. More would save 0.3%, but waiting for memory would cost a tenth of the time.
const SLOT_BITS: u32 = 18;

/// 2^64 over the golden ratio, as in Fibonacci hashing.
const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;

/// Spreads a key over the high bits.
#[inline(always)]
pub(super) fn hash(seed: u64, key: u64) -> u64 {
    (seed.rotate_left(32) ^ key).wrapping_mul(MULTIPLIER)
}

#[derive(Clone, Copy, Default)]
#[repr(align(4))]
struct Slot {
    /// More bits of the hash, to tell the slot's owner from a newcomer.
    check: u16,
    counts: [u8; 2],
}

/// A newcomer evicts whatever holds its slot.
#[derive(Clone)]
pub(super) struct HashedCounts(Box<[Slot; 1 << SLOT_BITS]>);

/// A context's slot, and its counts as a network's feature.
#[derive(Clone, Copy, Default)]
pub(super) struct Found {
    slot: u32,
    pub feature: u8,
}

impl HashedCounts {
    pub fn new() -> Self {
        Self(vec![Slot::default(); 1 << SLOT_BITS].try_into().ok().expect("so many slots"))
    }

    /// Claims the slot of a hash.
    #[inline(always)]
    pub fn find(&mut self, hash: u64) -> Found {
        let index = hash >> (u64::BITS - SLOT_BITS);
        let check = (hash >> (u64::BITS - SLOT_BITS - u16::BITS)) as u16;
        let slot = &mut self.0[index as usize];
        let counts = std::hint::select_unpredictable(slot.check == check, slot.counts, [0; 2]);
        *slot = Slot { check, counts };
        Found { slot: index as u32, feature: counts_feature(counts[0], counts[1]) }
    }

    /// Counts a bit in each of the slots that were found for it.
    #[inline(always)]
    pub fn add<const N: usize>(&mut self, found: &[Found; N], bit: bool) {
        for found in found {
            let counts = &mut self.0[found.slot as usize].counts;
            if counts[usize::from(bit)] == u8::MAX {
                *counts = [counts[0] / 2, counts[1] / 2];
            }
            counts[usize::from(bit)] += 1;
        }
    }
}
