//! What the network sees where there is no guide: more of the window, the taps, and how long each
//! column nearby has kept its colour, which tells of strokes thicker than the window.

use super::features::{FeatureSet, HASHED_CONTEXTS, Hashes, Input, Scene, Tag, level, pair};
use super::window::{CELL, PixelWindow};
use crate::codec::best::hashed::hash;
use crate::codec::best::kernels::Kernels;
use crate::codec::best::network::NetworkKind;
use crate::codec::best::plane::Plane;

/// A far pixel that the encoder chose as context for the rest, like JBIG2's adaptive pixels. A
/// halftone repeats at distances that no fixed window could cover.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tap {
    pub right: i32,
    pub up: i32,
}

pub const TAPS: usize = 16;
/// The best first: two are in the gate, and `HASHED_TAPS` in a hashed context.
pub type Taps = [Tap; TAPS];
const HASHED_TAPS: u32 = 10;
/// A tap is at most this far above, and to the left. To the right it is one less.
pub const TAP_REACH: i32 = 32;

/// Each tap's own bit.
const TAP_BITS: [u16; TAPS] = {
    let mut bits = [0; TAPS];
    let mut tap = 0;
    while tap < TAPS {
        bits[tap] = 1 << tap;
        tap += 1;
    }
    bits
};

/// The columns this far to either side have their runs measured.
const RUN_REACH: usize = 2;
/// The row where a run that starts above the rectangle is taken to: beyond the scale of `level`.
const LONG_AGO: i32 = -64;

pub(super) struct Unguided {
    is_glyph: bool,
    taps: Option<Taps>,
    /// For each pixel of the cell, a bit from each tap.
    tapped: [u16; CELL],
    /// For each column from `-RUN_REACH`, the last row that differs from the one above.
    run_starts: Vec<i32>,
}

impl Unguided {
    pub fn for_glyph(width: i32) -> Self {
        Self { is_glyph: true, ..Self::for_rest(width, None) }
    }

    pub fn for_rest(width: i32, taps: Option<Taps>) -> Self {
        let run_starts = vec![LONG_AGO; (width as usize).next_multiple_of(CELL) + 2 * RUN_REACH];
        Self { is_glyph: false, taps, tapped: [0; CELL], run_starts }
    }
}

/// The nearest pixels, and some from a place that this one may repeat.
#[inline(always)]
fn repeating_context(tag: Tag, own: &PixelWindow, repeated: u16) -> u64 {
    hash(tag as u64, u64::from(own.nearest()) | u64::from(repeated) << 8)
}

impl FeatureSet for Unguided {
    const NETWORK: NetworkKind = NetworkKind::Unguided;

    /// The hint is the first two taps or, in a glyph, whether this is the top row, which has ink.
    #[inline(always)]
    fn start_cell(&mut self, kernels: Kernels, own: &Plane, [x, y]: [i32; 2]) -> [u8; CELL] {
        if let Some(taps) = &self.taps {
            let mut words = [0; TAPS];
            for (word, tap) in words.iter_mut().zip(taps) {
                *word = own.word(x + tap.right, y - tap.up);
            }
            self.tapped = kernels.weigh_bits(&words, &TAP_BITS);
        }
        let mut hints = [u8::from(self.is_glyph && y == 0); CELL];
        for (hint, taps) in hints.iter_mut().zip(self.tapped) {
            *hint |= taps as u8 & 3;
        }
        hints
    }

    #[inline(always)]
    fn hashes(&self, own: &PixelWindow, _: [i32; 2], i: usize) -> Hashes {
        let taps = self.tapped[i] & ((1 << HASHED_TAPS) - 1);
        [
            own.small_context(Tag::Small, 0),
            own.medium_context(Tag::Medium),
            own.large_context(),
            repeating_context(Tag::Taps, own, taps),
        ]
    }

    /// Without taps, the echo takes their place in the last context.
    #[inline(always)]
    fn finish_hashes(&self, scene: &Scene, hashes: &mut Hashes) {
        if self.taps.is_none() {
            let row = |down: i32| u16::from(scene.echo.pixels(down, -1, 3));
            let distance = u16::from(level(scene.echo.distance) / 4);
            let echo = row(-1) | row(0) << 3 | row(1) << 6 | distance << 9;
            hashes[3] = repeating_context(Tag::Echo, &scene.own, echo);
        }
    }

    #[inline(always)]
    fn input(&self, scene: &Scene, counts: [u8; HASHED_CONTEXTS]) -> Input {
        let nearest = scene.own.nearest();
        let taps = self.tapped[scene.i];
        let [x, y] = scene.cell;
        let starts = &self.run_starts[x as usize + scene.i..][..2 * RUN_REACH + 1];
        let run = |right: i32| level((y - starts[(RUN_REACH as i32 + right) as usize]) as u32);
        let features = [
            scene.own.middle(6),
            scene.own.middle(7),
            scene.own.middle(8),
            scene.own.flanks(3),
            scene.own.flanks(4),
            scene.own.flanks(5),
            scene.own.flanks(6),
            taps as u8,
            (taps >> 8) as u8,
            pair(run(-1), run(-2)),
            pair(run(1), run(2)),
            pair(run(0), nearest & 15),
        ];
        let selectors = [nearest, scene.echo_trust(), counts[1]];
        scene.input(features, counts, selectors)
    }

    #[inline(always)]
    fn end_cell(&mut self, own: &Plane, [x, y]: [i32; 2], pixels: u16) {
        let changed = u32::from(pixels ^ own.aligned_word(x, y - 1));
        if changed != 0 {
            for (i, start) in
                self.run_starts[x as usize + RUN_REACH..][..CELL].iter_mut().enumerate()
            {
                *start = (*start).max(if changed & 1 << i != 0 { y } else { LONG_AGO });
            }
        }
    }
}
