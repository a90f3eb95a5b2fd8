//! Short counts for contexts too many to list. They remember the very patterns of this page, which
//! a network, seeing a byte at a time, cannot.

use super::kernels::Kernels;
use super::tally::counts_feature;
use crate::base::memory::filled;

/// 1 MB. More would save 0.3%, but waiting for memory would cost a tenth of the time.
const SLOT_BITS: u32 = 18;

/// 2^64 over the golden ratio, as in Fibonacci hashing.
const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;

/// Spreads a key over the high bits.
#[inline(always)]
pub(super) fn hash(seed: u64, key: u64) -> u64 {
    (seed.rotate_left(32) ^ key).wrapping_mul(MULTIPLIER)
}

/// From the lowest byte: the zeros, the ones, and two more bytes of the hash, which tell the slot's
/// owner from a newcomer.
type Slot = u32;
const CHECK: Slot = 0xFFFF_0000;

#[inline(always)]
fn slot_index(hash: u64) -> usize {
    (hash >> (u64::BITS - SLOT_BITS)) as usize
}

/// A newcomer evicts whatever holds its slot.
#[derive(Clone)]
pub(super) struct HashedCounts(Box<[Slot; 1 << SLOT_BITS]>);

impl HashedCounts {
    pub fn new() -> Self {
        Self(filled(0))
    }

    #[inline(always)]
    pub fn prefetch(&self, kernels: Kernels, hash: u64) {
        kernels.prefetch(&self.0[slot_index(hash)]);
    }

    /// Claims the slots of some hashes, and returns the counts of each as a network's feature.
    #[inline(always)]
    pub fn find<const N: usize>(&mut self, hashes: &[u64; N]) -> [u8; N] {
        let slots = &mut *self.0;
        let mut features = [0; N];
        for (feature, &hash) in features.iter_mut().zip(hashes) {
            let fresh = (hash >> (Slot::BITS - SLOT_BITS)) as Slot & CHECK;
            let slot = &mut slots[slot_index(hash)];
            *slot = std::hint::select_unpredictable(*slot & CHECK == fresh, *slot, fresh);
            *feature = counts_feature(*slot as u8, (*slot >> 8) as u8);
        }
        features
    }

    /// Counts a bit in the slots that were found for it.
    #[inline(always)]
    pub fn add<const N: usize>(&mut self, hashes: &[u64; N], bit: bool) {
        let slots = &mut *self.0;
        let one = 1 << (8 * u32::from(bit));
        for &hash in hashes {
            let slot = &mut slots[slot_index(hash)];
            if !*slot & (one * 0xFF) == 0 {
                std::hint::cold_path();
                *slot = *slot & CHECK | *slot >> 1 & 0x7F7F;
            }
            *slot += one;
        }
    }
}
