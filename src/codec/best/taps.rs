//! The encoder's search for far pixels that follow a halftone's period.

use super::features::TAPS;
use super::plane::Plane;

/// A tap is at most this far to either side, and above.
pub(super) const TAP_REACH: i32 = 32;
const MOST_SAMPLES: usize = 2048;

/// The steps right and up at which busy parts of the page repeat best; none if few are busy.
#[inline(always)]
pub(super) fn choose(page: &Plane) -> Vec<(i32, i32)> {
    let is_busy = |&(x, y, bits): &(i32, i32, u32)| {
        (bits ^ bits >> 1).count_ones() >= 8 && (bits ^ page.bits(x, y - 2)).count_ones() >= 6
    };
    let busy = page.words().filter(is_busy).count();
    let edges = page.words().filter(|&(_, _, bits)| bits != 0 && bits != u32::MAX).count();
    if busy < 256 || busy * 16 < edges {
        return Vec::new();
    }
    let samples: Vec<_> =
        page.words().filter(is_busy).step_by(busy.div_ceil(MOST_SAMPLES)).collect();
    let mut ranked = Vec::new();
    for up in 1..=TAP_REACH {
        for right in (-TAP_REACH..TAP_REACH).filter(|right| up > 2 || right.abs() > 2) {
            let wrong = samples
                .iter()
                .map(|&(x, y, bits)| (bits ^ page.bits(x + right, y - up)).count_ones());
            ranked.push((wrong.sum::<u32>(), (right, up)));
        }
    }
    ranked.sort_unstable();
    ranked[..TAPS].iter().map(|&(_, tap)| tap).collect()
}
