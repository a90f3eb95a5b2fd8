//! Finding the grids of pixels on which a sheet's mosaics can be drawn together, with no resampling.

use super::composite::{Composite, Part};
use super::layer::{Paint, is_clear};
use super::matrix::{Bounds, Matrix, most_rounding};
use super::mosaic::Mosaic;
use crate::Orientation;

/// A real sheet has one or two. Each takes a pass over all the images.
const MAX_GRIDS: usize = 8;
/// In pixels, how far any image may be from its size on the grid.
const TOLERANCE: f64 = 1.5;
/// The share of its length by which an image may be further off, if rounding can explain that.
const MOST_STRETCH: f64 = 0.2;
/// How many times finer than its largest image a grid may be made, for an image with sides this long.
const MAX_REFINEMENT: f64 = 8.0;
const MIN_REFINING_SIDE: u32 = 8;
/// The share of a backdrop's width by which stencils on it may stick out, as copiers pad them.
const MOST_OVERHANG: f64 = 0.05;
/// A page may have so many pixels, or so many for each of its images', however far apart they lie.
const SPARE_PIXELS: f64 = (1 << 28) as f64;
const PIXELS_FOR_EACH: f64 = MAX_REFINEMENT * MAX_REFINEMENT;

/// What lies around a sheet's black-and-white images, in points.
#[derive(Clone, Copy)]
pub(super) struct Surroundings {
    pub sheet: Option<Bounds>,
    /// The photographs, such as a copier's background.
    pub backdrop: Option<Bounds>,
}

impl Surroundings {
    /// Whether photographs fill most of the sheet.
    pub fn is_scan(self) -> bool {
        self.sheet
            .zip(self.backdrop)
            .is_some_and(|(sheet, backdrop)| backdrop.area() > sheet.area() / 2.0)
    }
}

/// From points to pixels, with y upwards.
#[derive(Clone, Copy)]
struct Grid(Matrix);

/// How a mosaic lies on a grid.
#[derive(Clone, Copy)]
struct Fit {
    orientation: Orientation,
    /// The grid's pixels in each of its own, once it is upright.
    scale: [f64; 2],
    /// In whole pixels.
    bounds: Bounds,
}

/// Shares the mosaics out among pages. Also says whether any are left over.
pub(super) fn arrange(
    mut mosaics: Vec<Mosaic>,
    surroundings: Surroundings,
) -> (Vec<Composite>, bool) {
    let mut composites = Vec::new();
    while !mosaics.is_empty() && composites.len() < MAX_GRIDS {
        composites.push(take_composite(&mut mosaics, surroundings));
    }
    (composites, !mosaics.is_empty())
}

/// Takes the mosaic with the most pixels, and all that fit its grid.
fn take_composite(mosaics: &mut Vec<Mosaic>, surroundings: Surroundings) -> Composite {
    let seed = (0..mosaics.len()).rev().max_by_key(|&index| mosaics[index].pixels()).unwrap_or(0);
    let grid = Grid::of(&mosaics[seed]).averaged(mosaics).refined(mosaics);
    let pixels: f64 = mosaics.iter().map(|mosaic| mosaic.pixels() as f64).sum();
    let is_affordable = |bounds: &Bounds| {
        bounds.area() <= SPARE_PIXELS.max(PIXELS_FOR_EACH * pixels)
            && bounds.size().iter().all(|&side| side <= f64::from(u32::MAX))
    };
    let Some(mut extent) = grid.fit(&mosaics[seed]).map(|fit| fit.bounds).filter(is_affordable)
    else {
        return Composite::of_one(mosaics.remove(seed));
    };
    let mut members = Vec::new();
    for mosaic in std::mem::take(mosaics) {
        match grid.fit(&mosaic).filter(|fit| is_affordable(&extent.union(fit.bounds))) {
            Some(fit) => {
                extent = extent.union(fit.bounds);
                members.push((mosaic, fit));
            }
            None => mosaics.push(mosaic),
        }
    }
    let has_gaps = members.iter().map(|(_, fit)| fit.bounds.area()).sum::<f64>() < extent.area();
    let around = grid.sheet_around(&members, extent, has_gaps, surroundings);
    let frame =
        around.map(|around| widened(extent, around)).filter(is_affordable).unwrap_or(extent);
    let matrix = match &members[..] {
        [(mosaic, _)] if frame == extent => mosaic.matrix,
        _ => frame.matrix().then(grid.0.inverse()),
    };
    let is_opaque =
        |(mosaic, _): &(Mosaic, Fit)| !mosaic.first_layer().colors.into_iter().any(is_clear);
    let is_covered = !has_gaps && frame == extent && members.iter().all(is_opaque)
        || members.iter().any(|member| is_opaque(member) && member.1.bounds == frame);
    let part = |(mosaic, fit): (Mosaic, Fit)| Part {
        mosaic,
        orientation: fit.orientation,
        scale: fit.scale.map(|scale| scale as u32),
        corner: [fit.bounds.low[0] - frame.low[0], frame.high[1] - fit.bounds.high[1]]
            .map(|at| at as u32),
    };
    Composite {
        parts: members.into_iter().map(part).collect(),
        size: frame.size().map(|side| side as u32),
        matrix,
        is_covered,
        has_backdrop: surroundings.backdrop.is_some(),
    }
}

/// The extent, with each side moved out to that of `around` unless it is there already.
fn widened(extent: Bounds, around: Bounds) -> Bounds {
    let moved = |own: f64, far: f64, outwards: f64| {
        if (far - own) * outwards > TOLERANCE { far.round() } else { own }
    };
    Bounds {
        low: [0, 1].map(|axis| moved(extent.low[axis], around.low[axis], -1.0)),
        high: [0, 1].map(|axis| moved(extent.high[axis], around.high[axis], 1.0)),
    }
}

/// A mosaic as a grid sees it. All is by the grid's axes, and in its pixels.
struct Measure {
    orientation: Orientation,
    /// Its own columns and rows.
    counts: [f64; 2],
    /// Negative where it runs against the axis.
    lengths: [f64; 2],
    /// How far its other side runs along the axis.
    slants: [f64; 2],
    /// The corner that its matrix gives, which is known best.
    anchor: [f64; 2],
}

impl Grid {
    fn of(mosaic: &Mosaic) -> Self {
        Self(mosaic.matrix.inverse()).scaled(mosaic.size.map(f64::from))
    }

    fn scaled(self, [x, y]: [f64; 2]) -> Self {
        Self(self.0.then(Matrix::scaling(x, y)))
    }

    fn pixels_a_point(self) -> [f64; 2] {
        self.0.inverse().sides().map(f64::recip)
    }

    fn measure(self, mosaic: &Mosaic) -> Measure {
        let matrix = mosaic.matrix.then(self.0);
        let [a, b, c, d, x, y] = matrix.0;
        let [width, height] = mosaic.size.map(f64::from);
        let orientation = matrix.orientation();
        let (counts, lengths, slants) = match orientation.swaps_axes() {
            false => ([width, height], [a, d], [c, b]),
            true => ([height, width], [c, b], [a, d]),
        };
        Measure { orientation, counts, lengths, slants, anchor: [x, y] }
    }

    fn fit(self, mosaic: &Mosaic) -> Option<Fit> {
        let Measure { orientation, counts, lengths, slants, anchor } = self.measure(mosaic);
        let scale = [0, 1].map(|axis| (lengths[axis].abs() / counts[axis]).round().max(1.0));
        let sides = [0, 1].map(|axis| scale[axis] * counts[axis]);
        let per_point = self.pixels_a_point();
        let is_close = |axis: usize| {
            let error = (lengths[axis].abs() - sides[axis]).abs() + slants[axis].abs();
            let rounding = (MOST_STRETCH * sides[axis]).min(most_rounding(per_point[axis]));
            counts[axis] > 0.0 && anchor[axis].is_finite() && error <= TOLERANCE.max(rounding)
        };
        let [x, y] = anchor.map(f64::round);
        let [width, height] = [0, 1].map(|axis| sides[axis].copysign(lengths[axis]));
        let bounds = Bounds::of_corners([x, y, x + width, y + height]);
        (is_close(0) && is_close(1) && bounds.size() == sides).then_some(Fit {
            orientation,
            scale,
            bounds,
        })
    }

    /// The scan or the sheet that the members lie on, unless they make a whole image by themselves.
    fn sheet_around(
        self,
        members: &[(Mosaic, Fit)],
        extent: Bounds,
        has_gaps: bool,
        surroundings: Surroundings,
    ) -> Option<Bounds> {
        let has_stencil =
            members.iter().any(|(mosaic, _)| mosaic.first_layer().paint != Paint::Own);
        let is_below =
            |area: &Bounds| has_stencil && area.covers(extent, MOST_OVERHANG * area.size()[0]);
        let backdrop = surroundings.backdrop.map(|area| area.through(self.0)).filter(is_below);
        let is_spanned = members.iter().any(|(_, fit)| fit.bounds == extent);
        let is_scattered = has_gaps || has_stencil && !is_spanned;
        backdrop.or(surroundings.sheet.filter(|_| is_scattered).map(|area| area.through(self.0)))
    }

    /// One small image gives the size of a pixel too roughly for a whole sheet, so all have a say.
    fn averaged(self, mosaics: &[Mosaic]) -> Self {
        let is_at_scale =
            |mosaic: &&Mosaic| self.fit(mosaic).is_some_and(|fit| fit.scale == [1.0; 2]);
        let mut wanted = [0.0; 2];
        let mut found = [0.0; 2];
        for Measure { counts, lengths, .. } in
            mosaics.iter().filter(is_at_scale).map(|m| self.measure(m))
        {
            for axis in 0..2 {
                wanted[axis] += counts[axis] * counts[axis];
                found[axis] += counts[axis] * lengths[axis].abs();
            }
        }
        self.scaled([0, 1].map(|axis| wanted[axis] / found[axis]))
    }

    /// Divided for the finest image whose pixels go a whole number of times into the grid's.
    fn refined(self, mosaics: &[Mosaic]) -> Self {
        let division = |mosaic: &Mosaic| {
            let Measure { counts, lengths, .. } = self.measure(mosaic);
            let parts = [0, 1].map(|axis| (counts[axis] / lengths[axis].abs()).round().max(1.0));
            let is_worthwhile = mosaic.size.iter().all(|&side| side >= MIN_REFINING_SIDE)
                && parts.iter().all(|&count| count <= MAX_REFINEMENT)
                && self.fit(mosaic).is_none();
            (is_worthwhile && self.scaled(parts).fit(mosaic).is_some()).then_some(parts)
        };
        let finest = mosaics.iter().filter_map(division).max_by_key(|[x, y]| (x * y) as u32);
        finest.map_or(self, |parts| self.scaled(parts))
    }
}
