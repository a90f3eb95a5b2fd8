//! What both pixel networks see.
//!
//! A network's input is bytes: 15 that both have, 12 of its own, the counts of four hashed contexts,
//! and three selectors. Pixels go in as runs of eight, so that one table row stands for a whole
//! piece of a row's shape, and the hidden layer puts the pieces together.

use super::echo::EchoView;
use super::window::{CELL, PixelWindow, template};
use crate::codec::best::hashed::hash;
use crate::codec::best::kernels::Kernels;
use crate::codec::best::network::{NetworkKind, PIXEL_FEATURES};
use crate::codec::best::plane::Plane;
use crate::codec::best::tally::level_table;

const SHARED_FEATURES: usize = 15;
/// Which of them holds the gate's counts.
pub const GATE_FEATURE: usize = 13;
pub(super) const OWN_FEATURES: usize = 12;
pub(super) const HASHED_CONTEXTS: usize = 4;

/// The part of a network's input that depends on the kind of rectangle, and what it is made from.
pub(super) trait FeatureSet {
    const NETWORK: NetworkKind;

    fn start_row(&mut self, _kernels: Kernels, _own: &Plane, _y: i32) {}

    /// Readies a cell that is not uniform. Returns the hint of each pixel's gate, from 0 to 3.
    fn start_cell(&mut self, kernels: Kernels, own: &Plane, cell: [i32; 2]) -> [u8; CELL];

    /// The hashed contexts of a cell's pixel `i`, so far as they are known before its echo.
    fn hashes(&self, own: &PixelWindow, cell: [i32; 2], i: usize) -> Hashes;

    /// Settles those that depend on the echo.
    fn finish_hashes(&self, _scene: &Scene, _hashes: &mut Hashes) {}

    fn input(&self, scene: &Scene, counts: [u8; HASHED_CONTEXTS]) -> Input;

    /// Takes note of a cell's pixel `i`, which the network has coded.
    fn end_pixel(&mut self, _i: usize, _is_ink: bool) {}

    /// Takes note of any complete cell, before it is added to `own`.
    fn end_cell(&mut self, _own: &Plane, _cell: [i32; 2], _pixels: u16) {}
}

pub(super) type Hashes = [u64; HASHED_CONTEXTS];
pub(super) type Input = [u8; PIXEL_FEATURES];

/// All that any rectangle knows at a pixel.
pub(super) struct Scene {
    /// Where the cell is in the rectangle, and which of its pixels this is.
    pub cell: [i32; 2],
    pub i: usize,
    pub own: PixelWindow,
    pub echo: EchoView,
    /// An echo in the same row has nothing below it yet.
    pub echo_is_level: bool,
    pub gate_counts: u8,
    pub box_place: u8,
}

/// The hashed contexts share a table, so each one's seed starts with a number of its own.
#[derive(Clone, Copy)]
pub(super) enum Tag {
    Small = 1,
    Medium,
    Large,
    Echo,
    Taps,
    GuidedSmall,
    PlaceInClass,
    Shades,
    GuidedMedium,
}

impl Tag {
    #[inline(always)]
    pub fn with(self, value: impl Into<u64>) -> u64 {
        self as u64 | value.into() << 8
    }
}

/// Half discs of 20, 41 and 104 pixels. The smaller have been met more often, and the larger say
/// more when they have.
const SMALL_LEFT: u32 = 4;
const SMALL_NEAR: u64 = template(&[(-3, 3), (-2, 2), (-1, 1), (0, 0)]);
const MEDIUM_LEFT: u32 = 6;
const MEDIUM_NEAR: u64 = template(&[(-5, 5), (-4, 4), (-3, 3), (-2, 2)]);
const MEDIUM_FAR: u64 = template(&[(-1, 1)]);
/// Moves `MEDIUM_FAR` into bits that `MEDIUM_NEAR` leaves free.
const MEDIUM_FAR_SHIFT: u32 = 53;
const LARGE_NEAR: u64 = template(&[(-7, 7), (-7, 7), (-6, 6), (-6, 6)]);
const LARGE_FAR: u64 = template(&[(-5, 5), (-5, 5), (-4, 4), (-3, 3)]);

/// The ten pixels in which an echo's being wrong matters most.
const CLOSE_LEFT: u32 = 2;
const CLOSE_NEAR: u64 = template(&[(-2, 2), (-1, 1)]);

/// Two values of four bits as one feature.
#[inline(always)]
pub(super) fn pair(low: u8, high: u8) -> u8 {
    low | high << 4
}

/// A count in four bits, on a scale of logarithms that ends at 63.
#[inline(always)]
pub(super) fn level(count: u32) -> u8 {
    static LEVELS: [u8; 64] = level_table([0, 1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 26, 34, 46, 63]);
    LEVELS[count.min(63) as usize]
}

impl PixelWindow {
    /// The eight nearest pixels, so ordered that the low four and the low six are templates too.
    ///
    /// ```text
    ///     5
    /// 7 1 2 3 6
    /// 4 0 ?
    /// ```
    #[inline(always)]
    pub fn nearest(&self) -> u8 {
        self.before(1)
            | self.above(1, -1, 3) << 1
            | (self.before(2) & 1) << 4
            | self.above(2, 0, 1) << 5
            | self.above(1, 2, 1) << 6
            | self.above(1, -2, 1) << 7
    }

    /// The middle eight pixels of a row above.
    #[inline(always)]
    pub fn middle(&self, up: i32) -> u8 {
        self.above(up, -3, 8)
    }

    /// The window's other eight in that row: five at the left and three at the right.
    #[inline(always)]
    pub fn flanks(&self, up: i32) -> u8 {
        self.above(up, -8, 5) | self.above(up, 5, 3) << 5
    }

    /// The hash of the small template, and of one more value.
    #[inline(always)]
    pub fn small_context(&self, tag: Tag, extra: u8) -> u64 {
        let seed = tag.with(u16::from_le_bytes([self.before(SMALL_LEFT), extra]));
        hash(seed, self.near & SMALL_NEAR)
    }

    #[inline(always)]
    pub fn medium_context(&self, tag: Tag) -> u64 {
        let key = self.near & MEDIUM_NEAR | (self.far & MEDIUM_FAR) << MEDIUM_FAR_SHIFT;
        hash(tag.with(self.before(MEDIUM_LEFT)), key)
    }

    #[inline(always)]
    pub fn large_context(&self) -> u64 {
        let seed = hash(Tag::Large.with(self.left), self.far & LARGE_FAR);
        hash(seed, self.near & LARGE_NEAR)
    }
}

impl Scene {
    /// The echo's pixel, and how far to trust it.
    #[inline(always)]
    pub fn echo_trust(&self) -> u8 {
        let wrong = &self.echo.difference;
        let close = (wrong.near & CLOSE_NEAR).count_ones() + wrong.before(CLOSE_LEFT).count_ones();
        self.echo.pixels(0, 0, 1)
            | (close.min(3) as u8) << 1
            | level(self.echo.distance) << 3
            | u8::from(self.echo_is_level) << 7
    }

    /// Puts a network's own features after those that both have.
    #[inline(always)]
    pub fn input(
        &self,
        own_features: [u8; OWN_FEATURES],
        counts: [u8; HASHED_CONTEXTS],
        selectors: [u8; 3],
    ) -> Input {
        let shared: [u8; SHARED_FEATURES] = [
            self.own.left,
            self.own.middle(1),
            self.own.middle(2),
            self.own.middle(3),
            self.own.middle(4),
            self.own.middle(5),
            self.own.flanks(1),
            self.own.flanks(2),
            self.echo.pixels(-1, -4, 8),
            self.echo.pixels(0, -4, 8),
            self.echo.pixels(1, -4, 8),
            self.own.nearest(),
            self.echo_trust(),
            self.gate_counts,
            self.box_place,
        ];
        debug_assert_eq!(shared[GATE_FEATURE], self.gate_counts);
        let mut features = [0; PIXEL_FEATURES];
        let mut at = 0;
        for part in [&shared[..], &own_features, &counts, &selectors] {
            features[at..at + part.len()].copy_from_slice(part);
            at += part.len();
        }
        features
    }
}
