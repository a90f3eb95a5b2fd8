//! The search for far pixels that follow a halftone's period.
//!
//! Each tap is judged alone, by how often it agrees. Choosing them one after another by conditional
//! entropy gained nothing.

use super::tuning::{
    BUSY_ACROSS, BUSY_DOWN, EDGES_A_BUSY, LEAST_BUSY, TAP_SAMPLES, TOO_NEAR_TO_TAP,
};
use crate::codec::best::pixels::{TAP_REACH, Tap, Taps};
use crate::codec::best::plane::{Plane, WORD};

/// The steps at which busy parts of the rest repeat best; none if few are busy.
#[inline(always)]
pub(super) fn choose(rest: &Plane) -> Option<Taps> {
    let mut busy = Vec::new();
    let mut edges = 0;
    for y in 0..rest.height {
        for x in (0..rest.width).step_by(32) {
            let bits = u32::from(rest.aligned_word(x, y))
                | u32::from(rest.aligned_word(x + WORD, y)) << WORD;
            edges += usize::from(bits != 0 && bits != u32::MAX);
            if (bits ^ bits >> 1).count_ones() >= BUSY_ACROSS
                && (bits ^ rest.double_word(x, y - 2)).count_ones() >= BUSY_DOWN
            {
                busy.push((x, y, bits));
            }
        }
    }
    if busy.len() < LEAST_BUSY || busy.len() * EDGES_A_BUSY < edges {
        return None;
    }
    let samples: Vec<_> = busy.iter().step_by(busy.len().div_ceil(TAP_SAMPLES)).collect();
    let mut ranked = Vec::new();
    for up in 1..=TAP_REACH {
        for right in (-TAP_REACH..TAP_REACH).filter(|right| up.max(right.abs()) > TOO_NEAR_TO_TAP) {
            let mut wrong = 0;
            for &&(x, y, bits) in &samples {
                wrong += (bits ^ rest.double_word(x + right, y - up)).count_ones();
            }
            ranked.push((wrong, Tap { right, up }));
        }
    }
    ranked.sort_unstable();
    Some(std::array::from_fn(|rank| ranked[rank].1))
}
