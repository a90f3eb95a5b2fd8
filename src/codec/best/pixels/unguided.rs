//! What the network sees where there is no guide: more of the window, the taps, and how long each
//! column nearby has kept its colour, which tells of strokes thicker than the window.

use super::features::{FeatureSet, Input, Scene, Tag, level, pair};
use super::window::CELL;
use crate::codec::best::hashed::{HashedCounts, hash};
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

/// The columns this far to either side have their runs measured.
const RUN_REACH: usize = 2;
/// The row where a run that starts above the rectangle is taken to: beyond the scale of `level`.
const LONG_AGO: i32 = -64;

pub(super) struct Unguided {
    is_glyph: bool,
    taps: Option<Taps>,
    /// Each tap's pixels for the current cell.
    tapped: [u16; TAPS],
    /// For each column from `-RUN_REACH`, the last row that differs from the one above.
    run_starts: Vec<i32>,
}

impl Unguided {
    pub fn for_glyph(width: i32) -> Self {
        Self { is_glyph: true, ..Self::for_rest(width, None) }
    }

    pub fn for_rest(width: i32, taps: Option<Taps>) -> Self {
        let run_starts = vec![LONG_AGO; (width as usize).next_multiple_of(CELL) + 2 * RUN_REACH];
        Self { is_glyph: false, taps, tapped: [0; TAPS], run_starts }
    }

    /// A bit from each tap for a cell's pixel `i`.
    #[inline(always)]
    fn tap_bits(&self, i: usize) -> u16 {
        let mut bits = 0;
        for (tap, pixels) in self.tapped.iter().enumerate() {
            bits |= if pixels & 1 << i != 0 { 1 << tap } else { 0 };
        }
        bits
    }
}

impl FeatureSet for Unguided {
    const NETWORK: NetworkKind = NetworkKind::Unguided;

    /// The hint is the first two taps or, in a glyph, whether this is the top row, which has ink.
    #[inline(always)]
    fn start_cell(&mut self, own: &Plane, [x, y]: [i32; 2]) -> [u8; CELL] {
        let mut hints = [u8::from(self.is_glyph && y == 0); CELL];
        if let Some(taps) = &self.taps {
            for (pixels, tap) in self.tapped.iter_mut().zip(taps) {
                *pixels = own.word(x + tap.right, y - tap.up);
            }
            for (i, hint) in hints.iter_mut().enumerate() {
                let is_ink = |tap: usize| u8::from(self.tapped[tap] & 1 << i != 0);
                *hint = is_ink(0) | is_ink(1) << 1;
            }
        }
        hints
    }

    #[inline(always)]
    fn input(&self, scene: &Scene, counts: &mut HashedCounts) -> Input {
        let nearest = scene.nearest();
        let small = counts.find(scene.small_context(Tag::Small, 0));
        let medium = counts.find(scene.medium_context(Tag::Medium));
        let large = counts.find(scene.large_context());
        // The last context is the nearest pixels and what repeats: the taps, or else the echo.
        let (taps, tag, repeats) = if self.taps.is_some() {
            let taps = self.tap_bits(scene.i);
            (taps, Tag::Taps, taps & ((1 << HASHED_TAPS) - 1))
        } else {
            let row = |down: i32| u16::from(scene.echo.pixels(down, -1, 3));
            let distance = u16::from(level(scene.echo.distance) / 4);
            (0, Tag::Echo, row(-1) | row(0) << 3 | row(1) << 6 | distance << 9)
        };
        let repeating = counts.find(hash(tag as u64, u64::from(nearest) | u64::from(repeats) << 8));

        let [x, y] = scene.cell;
        let starts = &self.run_starts[x as usize + scene.i..][..2 * RUN_REACH + 1];
        let run = |right: i32| level((y - starts[(RUN_REACH as i32 + right) as usize]) as u32);
        let features = [
            scene.middle(6),
            scene.middle(7),
            scene.middle(8),
            scene.flanks(3),
            scene.flanks(4),
            scene.flanks(5),
            scene.flanks(6),
            taps as u8,
            (taps >> 8) as u8,
            pair(run(-1), run(-2)),
            pair(run(1), run(2)),
            pair(run(0), nearest & 15),
        ];
        let selectors = [nearest, scene.echo_trust(), medium.feature];
        scene.input(features, [small, medium, large, repeating], selectors)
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
