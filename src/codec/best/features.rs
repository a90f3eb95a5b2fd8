//! What the pixel networks see.

use super::coder::Part;
use super::guide::Guide;
use super::pixels::{Cell, Job};
use super::tally::{Hashed, hash};
use super::window::Window;

pub(super) const TAPS: usize = 16;
pub(super) const CONTEXTS: usize = 4;
const SHARED: usize = 15;
/// The number of features of a pixel without a guide, and with one.
pub(super) const PLAIN: usize = SHARED + 12 + CONTEXTS + 3;
pub(super) const GUIDED: usize = SHARED + 12 + CONTEXTS + 3;

#[inline(always)]
fn tapped(cell: &Cell, i: u32, count: usize) -> u32 {
    (0..count).fold(0, |bits, tap| bits | (cell.taps[tap] >> i & 1) << tap)
}

/// The small context that decides whether a pixel needs a network.
#[inline(always)]
pub(super) fn gate(job: &Job, guide: Option<&Guide>, cell: &Cell, i: u32) -> usize {
    let own = &cell.own;
    let near = own.line >> (i + 5) & 7
        | (own.above[0] >> (i + 5) & 127) << 3
        | (own.above[1] >> (i + 7) & 7) << 10;
    let echo = cell.echo.strip.line >> (i + 8) & 1;
    let (kind, hint) = match (guide, job.part) {
        (Some(guide), _) => (2, guide.hint(cell.x + i as i32, cell.y)),
        (_, Part::Rest) => (0, tapped(cell, i, 2)),
        _ => (1, u32::from(cell.y == 0)),
    };
    (near | echo << 13 | hint << 14 | kind << 16) as usize
}

/// From 0 to 15, on a scale of logarithms.
#[inline(always)]
fn level(count: u32) -> u32 {
    const LEVELS: [u8; 64] = {
        let starts = [0, 1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 26, 34, 46, 63];
        let (mut levels, mut count, mut level) = ([0; 64], 0, 0);
        while count < 64 {
            if count == starts[level + 1] {
                level += 1;
            }
            levels[count] = level as u8;
            count += 1;
        }
        levels
    };
    LEVELS[count.min(63) as usize].into()
}

/// All that is known at a pixel.
pub(super) struct Scene<'a> {
    pub job: &'a Job<'a>,
    pub cell: &'a Cell,
    pub i: u32,
    pub own: Window,
    /// How many pixels of the window differ from the echo's.
    pub distance: u32,
    pub gate: u8,
    /// The rows at which the columns from two left to two right last changed colour.
    pub changes: [i32; 5],
}

#[inline(always)]
fn join<const N: usize>(parts: &[&[u32]]) -> [u8; N] {
    let (mut input, mut at) = ([0; N], 0);
    for part in parts {
        for (i, &value) in part.iter().enumerate() {
            input[at + i] = value as u8;
        }
        at += part.len();
    }
    debug_assert_eq!(at, N);
    input
}

#[inline(always)]
fn look_up(contexts: &mut Hashed, hashes: [u64; CONTEXTS]) -> ([u32; CONTEXTS], [usize; CONTEXTS]) {
    let (mut counts, mut slots) = ([0; CONTEXTS], [0; CONTEXTS]);
    for index in 0..CONTEXTS {
        let found = contexts.find(hashes[index]);
        (slots[index], counts[index]) = (found.0, found.1.into());
    }
    (counts, slots)
}

impl Scene<'_> {
    /// The nearest pixels: W, NW, N, NE, WW, NN, NEE, NWW from the lowest bit up.
    #[inline(always)]
    fn nearest(&self) -> u32 {
        let (own, line) = (&self.own, u32::from(self.own.line));
        line >> 7
            | (own.row(1, -1) & 7) << 1
            | (line >> 6 & 1) << 4
            | (own.row(2, 0) & 1) << 5
            | (own.row(1, 2) & 1) << 6
            | (own.row(1, -2) & 1) << 7
    }

    /// The echo's 3x3 pixels around this one.
    #[inline(always)]
    fn echo_square(&self) -> u32 {
        let (echo, at) = (&self.cell.echo, self.i + 7);
        echo.strip.above[0] >> at & 7
            | (echo.strip.line >> at & 7) << 3
            | (echo.below[0] >> at & 7) << 6
    }

    /// The echo's pixel, and how far to trust it.
    #[inline(always)]
    fn echo_trust(&self) -> u32 {
        let (own, theirs) = (&self.own, self.cell.echo.strip.window(self.i));
        let close = ((own.near ^ theirs.near) & 0x0380_07C0).count_ones()
            + ((own.line ^ theirs.line) >> 6).count_ones();
        self.echo_square() >> 4 & 1
            | close.min(3) << 1
            | level(self.distance) << 3
            | u32::from(self.cell.offset.1 == 0) << 7
    }

    /// Where the pixel is in a glyph's box, whose every edge has some ink.
    #[inline(always)]
    fn place(&self) -> u32 {
        let (job, cell) = (self.job, self.cell);
        if matches!(job.part, Part::Rest) {
            return 0;
        }
        let x = cell.x + self.i as i32;
        let (right, below) = (job.size[0] - 1 - x, job.size[1] - 1 - cell.y);
        let across = match (x, right) {
            (_, 0) => 1 + (cell.touched >> 1),
            (0, _) => 3 + (cell.touched & 1),
            (_, 1) => 5 + (cell.touched >> 1),
            (1, _) => 7 + (cell.touched & 1),
            (_, 2..=3) => 9,
            (2..=3, _) => 10,
            _ => 11 + (4 * x / job.size[0]) as u32,
        };
        let down = match (cell.y, below) {
            (0, _) => 14 + u32::from(cell.touched_row || cell.own.line != 0),
            (_, 0) => 12 + u32::from(cell.touched_row || cell.own.line != 0),
            (_, 1..=3) => below as u32,
            (1..=2, _) => 3 + cell.y as u32,
            _ => 6 + (6 * cell.y / job.size[1]) as u32,
        };
        across | down << 4
    }

    /// The five pixels at the left of a row of the window, and the three at its right.
    #[inline(always)]
    fn outer(&self, up: u32) -> u32 {
        self.own.row(up, -8) & 31 | self.own.row(up, 5) << 5
    }

    #[inline(always)]
    fn age(&self, column: usize) -> u32 {
        level((self.cell.y - self.changes[column]) as u32)
    }

    #[inline(always)]
    fn shared(&self) -> [u32; SHARED] {
        let (own, echo) = (&self.own, &self.cell.echo);
        [
            own.line.into(),
            own.row(1, -3),
            own.row(2, -3),
            own.row(3, -3),
            own.row(4, -3),
            own.row(5, -3),
            self.outer(1),
            self.outer(2),
            echo.strip.above[0] >> (self.i + 4),
            echo.strip.line >> (self.i + 4),
            echo.below[0] >> (self.i + 4),
            self.nearest(),
            self.echo_trust(),
            self.gate.into(),
            self.place(),
        ]
    }

    #[inline(always)]
    pub fn plain(&self, contexts: &mut Hashed) -> ([u8; PLAIN], [usize; CONTEXTS]) {
        let own = &self.own;
        let (nearest, square, line) = (self.nearest(), self.echo_square(), u64::from(own.line));
        let has_taps = !self.job.taps.is_empty();
        let taps = if has_taps { tapped(self.cell, self.i, TAPS) } else { 0 };
        let (counts, slots) = look_up(
            contexts,
            [
                hash(1 | line >> 4 << 8, own.near & 0x0100_0380_07C0_0FE0),
                hash(
                    2 | line >> 2 << 8,
                    own.near & 0x07C0_0FE0_1FF0_3FF8 | (own.far & 0x0380) << 53,
                ),
                hash(
                    hash(3 | line << 8, own.far & 0x0FE0_1FF0_3FF8_3FF8),
                    own.near & 0x7FFC_7FFC_FFFE_FFFE,
                ),
                hash(
                    4 + u64::from(has_taps),
                    u64::from(
                        nearest
                            | if has_taps {
                                taps & 0x3FF
                            } else {
                                square | (level(self.distance) / 4) << 9
                            } << 8,
                    ),
                ),
            ],
        );
        let wide = [
            own.row(6, -3),
            own.row(7, -3),
            own.row(8, -3),
            self.outer(3),
            self.outer(4),
            self.outer(5),
            self.outer(6),
            taps,
            taps >> 8,
            self.age(1) | self.age(0) << 4,
            self.age(3) | self.age(4) << 4,
            self.age(2) | (nearest & 15) << 4,
        ];
        let selectors = [nearest, self.echo_trust(), counts[1]];
        (join(&[&self.shared(), &wide, &counts, &selectors]), slots)
    }

    #[inline(always)]
    pub fn guided(
        &self,
        guide: &Guide,
        drift: [i32; 2],
        contexts: &mut Hashed,
    ) -> ([u8; GUIDED], [usize; CONTEXTS]) {
        let own = &self.own;
        let (x, y) = (self.cell.x + self.i as i32, self.cell.y);
        let (nearest, line) = (self.nearest(), u64::from(own.line));
        let around = guide.around(x, y);
        let shade =
            |right: i32, down: i32| u32::from(around[(2 + down) as usize][(2 + right) as usize]);
        let pair = |a: u32, b: u32| a | b << 4;
        let [keen_left, keen, keen_right] = guide.keen(x).map(u32::from);
        let support = u32::from(guide.support);
        let spot = [(4 * x - guide.anchor[0]) >> 2, (4 * y - guide.anchor[1]) >> 2]
            .map(|at| u64::from(at as u8));
        let cross = pair(shade(-1, 0), shade(1, 0)) | pair(shade(0, -1), shade(0, 1)) << 8;
        let (counts, slots) = look_up(
            contexts,
            [
                hash(
                    6 | line >> 4 << 8 | u64::from(keen >> 2) << 16,
                    own.near & 0x0100_0380_07C0_0FE0,
                ),
                hash(
                    7 | u64::from(guide.class) << 8,
                    u64::from(nearest & 15) | spot[0] << 8 | spot[1] << 16,
                ),
                hash(8, u64::from(nearest & 63 | (cross & 0xCCCC) << 8 | shade(0, 0) >> 1 << 24)),
                hash(
                    9 | line >> 2 << 8,
                    own.near & 0x07C0_0FE0_1FF0_3FF8 | (own.far & 0x0380) << 53,
                ),
            ],
        );
        let shades = [
            pair(shade(0, 0), keen),
            cross,
            cross >> 8,
            pair(shade(-1, -1), shade(1, -1)),
            pair(shade(-1, 1), shade(1, 1)),
            pair(shade(-2, 0), shade(2, 0)),
            pair(shade(0, -2), shade(0, 2)),
            pair(shade(-2, -1), shade(2, -1)),
            pair(shade(-1, -2), shade(1, -2)),
            pair(keen_left, keen_right),
            pair(((drift[0] >> 7) + 8).clamp(0, 15) as u32, level(drift[1] as u32 >> 6)),
            pair(level(guide.least.into()), support),
        ];
        let selectors =
            [nearest, pair(keen, support), pair(level(drift[1] as u32 >> 6), level(self.distance))];
        (join(&[&self.shared(), &shades, &counts, &selectors]), slots)
    }
}
