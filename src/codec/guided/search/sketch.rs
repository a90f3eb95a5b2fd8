//! Measuring shapes, and comparing them.

use crate::codec::guided::shape::Shape;

/// Figures that line two shapes up, and tell most unlike ones apart without comparing pixels.
#[derive(Clone, Copy)]
pub(super) struct Sketch {
    pub(super) ink: i32,
    /// The sides that ink shares with paper. A glyph's cost is about in proportion.
    pub(super) outline: i32,
    /// In 16ths of a pixel.
    centroid: [i32; 2],
    pub(super) zones: Zones,
}

/// How much of each of 4x4 parts of the box is ink.
#[derive(Clone, Copy)]
pub(super) struct Zones(pub(super) [u8; 16]);

/// The figure for a zone that is all ink. Rounding can make a zone larger than its share.
const FULL_ZONE: u32 = 200;

impl Zones {
    /// Each of its figures is far above the mean of any real shape's.
    pub(super) const UNLIKE_ANY: Self = Self([u8::MAX; 16]);
}

/// For each bit of a column's number, the columns that have it.
const COLUMN_BITS: [u64; 6] = [
    0x5555_5555_5555_5555,
    0x3333_3333_3333_3333,
    0x0F0F_0F0F_0F0F_0F0F,
    0x00FF_00FF_00FF_00FF,
    0x0000_FFFF_0000_FFFF,
    0x0000_0000_FFFF_FFFF,
];

impl Sketch {
    /// The shape must have ink.
    #[inline(always)]
    pub(super) fn of(shape: Shape<'_>) -> Self {
        let width = shape.width;
        let height = shape.height();
        let quarter = |part: u32, side: u32| (part * side + 2) / 4;
        let from = [1, 2, 3].map(|part| u64::MAX >> quarter(part, width));
        let scale = u64::from(((16 * FULL_ZONE) << 16) / (width * height).max(16));
        let mut ink = 0;
        let mut outline = 0;
        let mut sums = [0; 2];
        let mut above = 0;
        let mut zones = [0; 16];
        for (part, zones) in (0..).zip(zones.as_chunks_mut::<4>().0) {
            // The ink from each quarter's first column on, in 16 bits each.
            let mut totals = 0;
            for y in quarter(part, height)..quarter(part + 1, height) {
                let row = shape.rows[y as usize];
                outline += (row & !above).count_ones() + (row & !(row >> 1)).count_ones();
                above = row;
                let ink = |columns: u64| (row & columns).count_ones();
                sums[0] += COLUMN_BITS.iter().rev().fold(0, |sum, &columns| 2 * sum + ink(columns));
                sums[1] += y * row.count_ones();
                totals += from.iter().fold(row.count_ones().into(), |all: u64, &columns| {
                    all << 16 | u64::from(ink(columns))
                });
            }
            ink += (totals >> 48) as u32;
            let each = totals - (totals << 16);
            *zones = [48, 32, 16, 0]
                .map(|shift| (((each >> shift & 0xFFFF) * scale) >> 16).min(255) as u8);
        }
        Self {
            ink: ink as i32,
            outline: 2 * outline as i32,
            centroid: sums.map(|sum| (16 * sum / ink) as i32),
            zones: Zones(zones),
        }
    }
}

/// A shape with its sketch.
#[derive(Clone, Copy)]
pub(super) struct Sketched<'a> {
    pub(super) shape: Shape<'a>,
    pub(super) sketch: &'a Sketch,
}

/// How a prototype lies on a glyph.
#[derive(Clone, Copy, Default)]
pub(super) struct Fit {
    /// From the glyph's top left corner to the prototype's.
    pub(super) offset: [i32; 2],
    /// The pixels in which they differ.
    pub(super) wrong: i32,
}

impl Sketched<'_> {
    /// The fit with the centroids together.
    #[inline(always)]
    pub(super) fn fit(self, prototype: Self) -> Fit {
        self.fit_at(prototype, self.fine_offset(prototype).map(|fine| (fine + 8) >> 4))
    }

    /// The best of a fit and the next likeliest offsets.
    #[inline(always)]
    pub(super) fn refit(self, prototype: Self, mut fit: Fit) -> Fit {
        let fine = self.fine_offset(prototype);
        for axis in [0, 1] {
            let mut offset = fit.offset;
            offset[axis] += if fine[axis] < 16 * offset[axis] { -1 } else { 1 };
            let other = self.fit_at(prototype, offset);
            if other.wrong < fit.wrong {
                fit = other;
            }
        }
        fit
    }

    #[inline(always)]
    fn fine_offset(self, prototype: Self) -> [i32; 2] {
        [0, 1].map(|axis| self.sketch.centroid[axis] - prototype.sketch.centroid[axis])
    }

    #[inline(always)]
    pub(super) fn fit_at(self, prototype: Self, offset: [i32; 2]) -> Fit {
        let both = overlap(self.shape, prototype.shape, offset);
        Fit { offset, wrong: self.sketch.ink + prototype.sketch.ink - 2 * both }
    }
}

/// The pixels that are ink in both, with the corner of `b` at `offset` from that of `a`.
#[inline(always)]
fn overlap(a: Shape<'_>, b: Shape<'_>, [right, down]: [i32; 2]) -> i32 {
    let ours = a.rows.get(down.max(0) as usize..).unwrap_or_default();
    let theirs = b.rows.get((-down).max(0) as usize..).unwrap_or_default();
    let shifts = [-right, right].map(|shift| shift.clamp(0, 63));
    let both = |(a, b): (&u64, &u64)| u64::from((a >> shifts[0] & b >> shifts[1]).count_ones());
    ours.iter().zip(theirs).map(both).sum::<u64>() as i32
}
