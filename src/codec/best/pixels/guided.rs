//! What the network sees in a glyph that has a guide: the guide's shades all round the pixel, and
//! how well they have done so far.

use super::features::{FeatureSet, HASHED_CONTEXTS, Hashes, Input, Scene, Tag, level, pair};
use super::guide::{BORDER, CellShades, FULL_SHADE, Guide};
use super::window::{CELL, PixelWindow};
use crate::codec::best::hashed::hash;
use crate::codec::best::kernels::Kernels;
use crate::codec::best::network::NetworkKind;
use crate::codec::best::plane::Plane;

/// The pairs of shades that are a feature each, as steps right and down. The first two are the
/// cross of the four nearest.
const SHADE_PAIRS: [[(i32, i32); 2]; 8] = [
    [(-1, 0), (1, 0)],
    [(0, -1), (0, 1)],
    [(-1, -1), (1, -1)],
    [(-1, 1), (1, 1)],
    [(-2, 0), (2, 0)],
    [(0, -2), (0, 2)],
    [(-2, -1), (2, -1)],
    [(-1, -2), (1, -2)],
];
/// The top two bits of each shade of a pair.
const COARSE_PAIR: u8 = 0xCC;

/// The running means are in 256ths of a shade, and follow about the last 2^5 pixels.
const MEAN_SCALE: i32 = 256;
const MEAN_RATE: u32 = 5;
/// Until it knows better, a glyph is taken to be two shades from its guide.
const FIRST_MEAN_ERROR: i32 = 2 * MEAN_SCALE;

pub(super) struct Guided {
    guide: Guide,
    /// For each pixel of the cell: `SHADE_PAIRS`, its own shade, its adapted shade, and the pair
    /// of the adapted shades beside it.
    pairs: [[u8; CELL]; SHADE_PAIRS.len()],
    shades: [u8; CELL],
    adapted: [u8; CELL],
    adapted_beside: [u8; CELL],
    /// Running means of how much darker than its guide the glyph is, and of how far from it.
    mean_excess: i32,
    mean_error: i32,
}

impl Guided {
    pub fn new(guide: Guide) -> Self {
        Self {
            guide,
            pairs: Default::default(),
            shades: [0; CELL],
            adapted: [0; CELL],
            adapted_beside: [0; CELL],
            mean_excess: 0,
            mean_error: FIRST_MEAN_ERROR,
        }
    }
}

/// The shades `right` of each pixel of a cell.
#[inline(always)]
fn moved(row: &CellShades, right: i32) -> [u8; CELL] {
    *row[(BORDER + right) as usize..].first_chunk().expect("a step within the border")
}

#[inline(always)]
fn pairs(mut low: [u8; CELL], high: [u8; CELL]) -> [u8; CELL] {
    for (low, high) in low.iter_mut().zip(high) {
        *low = pair(*low, high);
    }
    low
}

impl FeatureSet for Guided {
    const NETWORK: NetworkKind = NetworkKind::Guided;

    #[inline(always)]
    fn start_row(&mut self, kernels: Kernels, own: &Plane, y: i32) {
        self.guide.adapt(kernels, own, y);
    }

    /// The hint is whether none, under half, over half or all of the votes are for ink.
    #[inline(always)]
    fn start_cell(&mut self, _: Kernels, _: &Plane, [x, y]: [i32; 2]) -> [u8; CELL] {
        let rows = self.guide.shades_around(x, y);
        let adapted = self.guide.adapted_around(x);
        let shades = |(right, down): (i32, i32)| moved(rows[(BORDER + down) as usize], right);
        for (both, [low, high]) in self.pairs.iter_mut().zip(SHADE_PAIRS) {
            *both = pairs(shades(low), shades(high));
        }
        self.shades = shades((0, 0));
        self.adapted = moved(adapted, 0);
        self.adapted_beside = pairs(moved(adapted, -1), moved(adapted, 1));
        let mut hints = self.shades;
        for hint in &mut hints {
            *hint = u8::from(*hint > 0)
                + u8::from(*hint > FULL_SHADE / 2)
                + u8::from(*hint == FULL_SHADE);
        }
        hints
    }

    #[inline(always)]
    fn hashes(&self, own: &PixelWindow, [x, y]: [i32; 2], i: usize) -> Hashes {
        let guide = &self.guide;
        let nearest = own.nearest();
        // This very pixel of this class's letter, which may have habits of its own.
        let from_anchor = |at: i32, axis: usize| ((4 * at - guide.anchor[axis]) >> 2) as u8;
        let place_in_class = [nearest & 15, from_anchor(x + i as i32, 0), from_anchor(y, 1), 0];
        let coarse = |index: usize| self.pairs[index][i] & COARSE_PAIR;
        let coarse_shades = [nearest & 63, coarse(0), coarse(1), self.shades[i] >> 1];
        [
            own.small_context(Tag::GuidedSmall, self.adapted[i] >> 2),
            hash(Tag::PlaceInClass.with(guide.class), u32::from_le_bytes(place_in_class).into()),
            hash(Tag::Shades as u64, u32::from_le_bytes(coarse_shades).into()),
            own.medium_context(Tag::GuidedMedium),
        ]
    }

    #[inline(always)]
    fn input(&self, scene: &Scene, counts: [u8; HASHED_CONTEXTS]) -> Input {
        let guide = &self.guide;
        let i = scene.i;
        let nearest = scene.own.nearest();
        let shade = self.shades[i];
        let adapted = self.adapted[i];
        let shade_pair = |index: usize| self.pairs[index][i];
        // In half shades about the middle of four bits, and in quarter shades.
        let excess = ((self.mean_excess >> 7) + 8).clamp(0, 15) as u8;
        let error = level(self.mean_error as u32 >> 6);
        let features = [
            pair(shade, adapted),
            shade_pair(0),
            shade_pair(1),
            shade_pair(2),
            shade_pair(3),
            shade_pair(4),
            shade_pair(5),
            shade_pair(6),
            shade_pair(7),
            self.adapted_beside[i],
            pair(excess, error),
            pair(level(guide.fewest_misses.into()), guide.support),
        ];
        let selectors =
            [nearest, pair(adapted, guide.support), pair(error, level(scene.echo.distance))];
        scene.input(features, counts, selectors)
    }

    #[inline(always)]
    fn end_pixel(&mut self, i: usize, is_ink: bool) {
        let excess = i32::from(FULL_SHADE) * i32::from(is_ink) - i32::from(self.adapted[i]);
        self.mean_excess += (MEAN_SCALE * excess - self.mean_excess) >> MEAN_RATE;
        self.mean_error += (MEAN_SCALE * excess.abs() - self.mean_error) >> MEAN_RATE;
    }
}
