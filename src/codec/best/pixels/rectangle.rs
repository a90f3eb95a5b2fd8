//! The walk over a rectangle's cells and pixels, which sends each to its tier.

use super::box_place::{BoxPlace, CellPlaces};
use super::echo::{Canvas, CellEcho, Offset};
use super::features::{FeatureSet, Scene};
use super::gate::{CellGates, Gates};
use super::guide::Guide;
use super::guided::Guided;
use super::unguided::{Taps, Unguided};
use super::uniform::{RecentInk, Surroundings, UniformCells};
use super::window::{CELL, PixelWindow};
use crate::Result;
use crate::codec::best::coder::{Coder, Part};
use crate::codec::best::hashed::HashedCounts;
use crate::codec::best::kernels::Kernels;
use crate::codec::best::network::{Network, NetworkKind, PIXEL_FEATURES};
use crate::codec::best::plane::{Plane, WORD};

/// What has been learnt about pixels.
#[derive(Clone)]
pub(in crate::codec::best) struct PixelCoder {
    uniform: UniformCells,
    /// For each `RectangleKind`.
    gates: [Gates; 3],
    /// The unguided and the guided.
    networks: [Network<PIXEL_FEATURES>; 2],
    counts: HashedCounts,
    kernels: Kernels,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum RectangleKind {
    Rest,
    UnguidedGlyph,
    GuidedGlyph,
}

/// A rectangle on its way through the coder.
struct Rectangle<F> {
    kind: RectangleKind,
    corner: [i32; 2],
    /// Its pixels in the cells that are complete.
    own: Plane,
    features: F,
    /// Each column of cells' offset to its echo, with a spare at both ends.
    offsets: Vec<Offset>,
    recent_ink: RecentInk,
}

impl<F> Rectangle<F> {
    fn new(kind: RectangleKind, corner: [i32; 2], [width, height]: [i32; 2], features: F) -> Self {
        let offsets = vec![Offset::NONE; (width as usize).div_ceil(CELL) + 2];
        let recent_ink = RecentInk::new(width);
        Self { kind, corner, own: Plane::new(width, height), features, offsets, recent_ink }
    }
}

struct Cell {
    /// Where it starts in the rectangle.
    at: [i32; 2],
    length: usize,
    /// The pixels of the cell before.
    left: u16,
    /// Its first `known` pixels.
    pixels: u16,
    known: usize,
    /// All its pixels, in an encoder.
    truth: u16,
}

impl PixelCoder {
    pub fn new(priors: &[u8], kernels: Kernels) -> Self {
        Self {
            uniform: UniformCells::default(),
            gates: std::array::from_fn(|_| Gates::new()),
            networks: [NetworkKind::Unguided, NetworkKind::Guided]
                .map(|kind| Network::new(kind, priors)),
            counts: HashedCounts::new(),
            kernels,
        }
    }

    /// Codes a glyph's pixels, adds them to the canvas, and returns them. A decoder has no `truth`.
    pub fn code_glyph(
        &mut self,
        coder: &mut impl Coder,
        canvas: &mut Canvas,
        corner: [i32; 2],
        size: [i32; 2],
        guide: Option<Guide>,
        truth: Option<&Plane>,
    ) -> Result<Plane> {
        if let Some(guide) = guide {
            let glyph =
                Rectangle::new(RectangleKind::GuidedGlyph, corner, size, Guided::new(guide));
            return self.code(coder, canvas, glyph, truth);
        }
        let features = Unguided::for_glyph(size[0]);
        self.code(
            coder,
            canvas,
            Rectangle::new(RectangleKind::UnguidedGlyph, corner, size, features),
            truth,
        )
    }

    /// Codes what the glyphs left out, and adds it to the canvas.
    pub fn code_rest(
        &mut self,
        coder: &mut impl Coder,
        canvas: &mut Canvas,
        taps: Option<Taps>,
        truth: Option<&Plane>,
    ) -> Result<()> {
        let size = [canvas.ink.width, canvas.ink.height];
        let rest =
            Rectangle::new(RectangleKind::Rest, [0, 0], size, Unguided::for_rest(size[0], taps));
        self.code(coder, canvas, rest, truth).map(drop)
    }

    fn code<F: FeatureSet>(
        &mut self,
        coder: &mut impl Coder,
        canvas: &mut Canvas,
        mut rectangle: Rectangle<F>,
        truth: Option<&Plane>,
    ) -> Result<Plane> {
        let size = [rectangle.own.width, rectangle.own.height];
        let mut box_place = (rectangle.kind != RectangleKind::Rest).then(|| BoxPlace::new(size));
        for y in 0..size[1] {
            coder.check()?;
            self.kernels.run(
                #[inline(always)]
                |kernels| {
                    self.code_row(
                        kernels,
                        coder,
                        canvas,
                        &mut rectangle,
                        box_place.as_mut(),
                        y,
                        truth,
                    )
                },
            );
        }
        Ok(rectangle.own)
    }

    #[inline(always)]
    #[expect(clippy::too_many_arguments)]
    fn code_row<F: FeatureSet>(
        &mut self,
        kernels: Kernels,
        coder: &mut impl Coder,
        canvas: &mut Canvas,
        rectangle: &mut Rectangle<F>,
        mut box_place: Option<&mut BoxPlace>,
        y: i32,
        truth: Option<&Plane>,
    ) {
        rectangle.features.start_row(kernels, &rectangle.own, y);
        let width = rectangle.own.width;
        let corner = rectangle.corner;
        let mut left = 0;
        let part = if rectangle.kind == RectangleKind::Rest { Part::Rest } else { Part::Glyphs };
        for column in 0..(width as usize).div_ceil(CELL) {
            let x = WORD * column as i32;
            let at = [x, y];
            let length = (width - x).min(WORD) as usize;
            let truth = truth.map_or(0, |truth| truth.aligned_word(x, y));
            let mut cell = Cell { at, length, left, pixels: 0, known: 0, truth };
            if let Some(box_place) = &mut box_place {
                let places = box_place.start_cell(at);
                self.code_pixels(kernels, coder, canvas, rectangle, &places, &mut cell);
                box_place.end_cell(x, cell.pixels);
            } else {
                let offset = rectangle.offsets[column + 1];
                let echoed = || (offset != Offset::NONE).then(|| canvas.echoed_cell(at, offset));
                let around = if rectangle.recent_ink.is_far(column, y) {
                    Some(Surroundings::blank(echoed()))
                } else {
                    Surroundings::if_uniform(&rectangle.own, at, left, echoed)
                };
                if let Some(around) = around {
                    (cell.pixels, cell.known) = self.uniform.code(coder, around, length, truth);
                }
                if cell.known < length {
                    self.code_pixels(
                        kernels,
                        coder,
                        canvas,
                        rectangle,
                        &CellPlaces::default(),
                        &mut cell,
                    );
                }
            }
            rectangle.features.end_cell(&rectangle.own, at, cell.pixels);
            if cell.pixels != 0 {
                rectangle.recent_ink.note(column, y);
                rectangle.own.add_ink(x, y, cell.pixels);
                canvas.ink.add_ink(corner[0] + x, corner[1] + y, cell.pixels);
            }
            left = cell.pixels;
            coder.charge(part, corner[0] + x, corner[1] + y);
        }
    }

    /// Codes the pixels of a cell that are not yet known, one by one.
    #[inline(always)]
    fn code_pixels<F: FeatureSet>(
        &mut self,
        kernels: Kernels,
        coder: &mut impl Coder,
        canvas: &mut Canvas,
        rectangle: &mut Rectangle<F>,
        places: &CellPlaces,
        cell: &mut Cell,
    ) {
        let Rectangle { kind, corner, own, features, offsets, .. } = rectangle;
        let gates = &mut self.gates[*kind as usize];
        let network = &mut self.networks[F::NETWORK as usize];
        let [x, y] = cell.at;
        let on_canvas = [corner[0] + x, corner[1] + y];
        let cell_gates = CellGates::new(own, cell.at, features.start_cell(kernels, own, cell.at));

        let offsets = &mut offsets[x as usize / CELL..][..3];
        let mut echo = CellEcho::new(canvas, on_canvas, offsets[1], [offsets[0], offsets[2]]);
        // The last eight pixels of the cell before, and then this one's.
        let mut row = u32::from(cell.left >> 8) | u32::from(cell.pixels) << 8;

        for i in cell.known..cell.length.min(CELL) {
            let left = (row >> i) as u8;
            let truth = cell.truth >> i & 1 != 0;
            let gate = gates.of(&cell_gates, i, left, echo.pixels);
            if gate.is_sure() {
                row |= u32::from(gate.code(coder, truth)) << (8 + i);
                continue;
            }

            let window = PixelWindow::new(own, x + i as i32, y, left);
            let mut hashes = features.hashes(&window, cell.at, i);
            // The slots are seldom in the cache. They arrive while the echo is sought.
            hashes.iter().for_each(|&hash| self.counts.prefetch(kernels, hash));
            canvas.prefetch_next(kernels, &window);
            let view = echo.seek(canvas, i, &window);
            let scene = Scene {
                cell: cell.at,
                i,
                own: window,
                echo: view,
                echo_is_level: echo.offset.down == 0,
                gate_counts: gate.feature(),
                box_place: places.feature(i, (row >> 8) as u16),
            };
            features.finish_hashes(&scene, &mut hashes);
            let input = features.input(&scene, self.counts.find(&hashes));
            // Kept in memory, the features are stored once instead of spilled from registers too.
            let is_ink = network.code(kernels, coder, std::hint::black_box(&input), truth);
            gate.add(is_ink);
            self.counts.add(&hashes, is_ink);
            features.end_pixel(i, is_ink);
            row |= u32::from(is_ink) << (8 + i);
        }
        offsets[1] = echo.offset;
        cell.pixels = (row >> 8) as u16;
    }
}
