//! Joining the strips or tiles that a program has cut an image into.
//!
//! They go edge to edge, since the matrices of many small pieces say little of where each belongs.

use super::layer::Layer;
use super::matrix::{Matrix, most_rounding};
use super::pixels::{Decoded, Decoder};
use super::raster::paint;
use super::syntax::Document;
use crate::formats::flaws::{Flaws, Padding};
use crate::formats::metadata::Notes;
use crate::formats::stream::Stream;
use crate::page::two_tone::is_darker;
use crate::{Bitmap, Region, Result};
use std::sync::Arc;

/// In pixels, how nearly edges must meet. Some programs overlap their strips by a whole row.
const TOLERANCE: f64 = 0.75;
/// An image this long shows the size of its pixels well.
const LONG_SIDE: u32 = 128;
const ACROSS: usize = 0;
const DOWN: usize = 1;

/// Images in the same two colours that together fill a rectangle of pixels.
pub(super) struct Mosaic {
    pub pieces: Vec<Piece>,
    /// The width and height.
    pub size: [u32; 2],
    pub matrix: Matrix,
    /// Where its first pixel is, as its pieces count. So one can be put in front without moving the rest.
    origin: [i64; 2],
}

pub(super) struct Piece {
    pub layer: Layer,
    /// Its first column and row.
    corner: [i64; 2],
    /// Whether the image has been a piece before.
    pub is_repeat: bool,
}

/// A mosaic's pixels, in the colours of its first layer.
pub(super) struct Picture {
    pub decoded: Arc<Decoded>,
    pub streams: Vec<Stream>,
}

impl Mosaic {
    pub fn new(layer: Layer) -> Self {
        let size = layer.size();
        let matrix = layer.matrix;
        Self {
            pieces: vec![Piece { layer, corner: [0, 0], is_repeat: false }],
            size,
            matrix,
            origin: [0, 0],
        }
    }

    /// Joins layers that are drawn one after another: first into rows, and then the rows.
    pub fn assemble(layers: Vec<Layer>) -> Vec<Self> {
        let rounding = 2.0 * layers.iter().filter_map(rounding).fold(0.0, f64::max);
        let singles = layers.into_iter().map(Self::new).collect();
        [ACROSS, DOWN].into_iter().fold(singles, |parts: Vec<Self>, axis| {
            let mut joined: Vec<Self> = Vec::new();
            for mut part in parts {
                if joined
                    .last_mut()
                    .and_then(|last| last.absorb(&mut part, axis, rounding))
                    .is_none()
                {
                    joined.push(part);
                }
            }
            joined
        })
    }

    pub fn first_layer(&self) -> &Layer {
        &self.pieces[0].layer
    }

    pub fn pixels(&self) -> u64 {
        u64::from(self.size[0]) * u64::from(self.size[1])
    }

    /// Takes the other's pieces if it lies just after this along the axis, or just before.
    fn absorb(&mut self, other: &mut Self, axis: usize, rounding: f64) -> Option<()> {
        let [clear, set] = self.first_layer().colors;
        let is_alike = self.size[1 - axis] == other.size[1 - axis]
            && [[clear, set], [set, clear]].contains(&other.first_layer().colors);
        let length = self.size[axis].checked_add(other.size[axis]).filter(|_| is_alike)?;
        let mut start = self.origin;
        if self.leads_to(other, axis, rounding) {
            start[axis] += i64::from(self.size[axis]);
            self.matrix = self.matrix_with(other, axis);
        } else if other.leads_to(self, axis, rounding) {
            start[axis] -= i64::from(other.size[axis]);
            self.origin = start;
            self.matrix = other.matrix_with(self, axis);
        } else {
            return None;
        }
        for Piece { corner, .. } in &mut other.pieces {
            *corner = [ACROSS, DOWN].map(|axis| corner[axis] - other.origin[axis] + start[axis]);
        }
        self.size[axis] = length;
        self.pieces.append(&mut other.pieces);
        Some(())
    }

    fn matrix_with(&self, next: &Self, axis: usize) -> Matrix {
        let [a, b, c, d, x, y] = self.matrix.0;
        let [p, q, _, _, u, v] = next.matrix.0;
        Matrix(match axis {
            ACROSS => [u + p - x, v + q - y, c, d, x, y],
            _ => [a, b, x + c - u, y + d - v, u, v],
        })
    }

    /// Whether three of the next one's corners are where this one's pixels would carry on to.
    fn leads_to(&self, next: &Self, axis: usize, rounding: f64) -> bool {
        /// A thin strip's rounded height says little of the size of its pixels.
        const SCALE_TOLERANCE: f64 = 0.02;
        let size = self.size.map(f64::from);
        let next_size = next.size.map(f64::from);
        let sides = self.matrix.sides();
        let slack = [ACROSS, DOWN].map(|axis| {
            let per_point = size[axis] / sides[axis];
            TOLERANCE.min(most_rounding(per_point)) + rounding * per_point
        });
        let into_own = next.matrix.then(self.matrix.inverse());
        let is_in_place = |corner: [f64; 2]| {
            let [x, y] = into_own.apply([corner[0], 1.0 - corner[1]]);
            let found = [x * size[0], (1.0 - y) * size[1]];
            let reach = corner[axis] * next_size[axis];
            let along = slack[axis] * (reach / size[axis]).max(1.0) + SCALE_TOLERANCE * reach;
            (found[axis] - size[axis] - reach).abs() <= along
                && (found[1 - axis] - corner[1 - axis] * next_size[1 - axis]).abs()
                    <= slack[1 - axis]
        };
        [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]].into_iter().all(is_in_place)
    }

    /// What cannot be read is left blank, with a warning. Fails if nothing can.
    pub fn decode(
        &self,
        document: &mut Document,
        decoder: &mut Decoder,
        notes: &mut Notes,
    ) -> Result<Picture> {
        let colors = self.first_layer().colors;
        let [clear, set] = self.first_layer().colors_alone();
        let mut whole: Option<Arc<Decoded>> = None;
        let mut streams = Vec::new();
        let mut flaws = Flaws::default();
        let mut first_failure = None;
        for Piece { layer, corner, is_repeat } in &self.pieces {
            let [x, y] = [ACROSS, DOWN].map(|axis| (corner[axis] - self.origin[axis]) as u32);
            let [width, height] = layer.size();
            let region = Region { x, y, width, height };
            let found =
                layer.decoded.clone().map_or_else(|| decoder.decode(document, &layer.image), Ok);
            let decoded = match found {
                Ok(decoded) => decoded,
                Err(error) => {
                    flaws.add(region, Padding::Blank(0), &Default::default());
                    first_failure.get_or_insert(error);
                    continue;
                }
            };
            flaws.add(region, Padding::Blank(0), &decoded.coverage);
            decoded.warnings.iter().for_each(|&warning| notes.warn_once(warning));
            let is_inverted = layer.colors != colors;
            streams.extend(decoded.streams.iter().filter(|_| !is_repeat).map(|stream| {
                let Region { x: left, y: top, .. } = stream.region;
                let region =
                    Region { x: x.saturating_add(left), y: y.saturating_add(top), ..stream.region };
                Stream { region, is_inverted, ..stream.clone() }
            }));
            if self.pieces.len() == 1 {
                whole = Some(decoded);
                break;
            }
            let target = match &mut whole {
                Some(target) => target,
                None => whole.insert(Arc::new(Decoded::new(
                    Bitmap::new(self.size[0], self.size[1])?,
                    colors,
                ))),
            };
            document.spend_on_pixels(decoded.bitmap.as_bytes().len() as u64);
            let copying = [Some(is_inverted), Some(!is_inverted)];
            paint(&mut Arc::make_mut(target).bitmap, &decoded.bitmap, [x, y], copying);
        }
        let Some(mut decoded) = whole else {
            return Err(first_failure.expect("there is a piece"));
        };
        for Region { x, y, width, height } in flaws.report(notes)? {
            let blanking = [Some(is_darker(clear, set)); 2];
            paint(
                &mut Arc::make_mut(&mut decoded).bitmap,
                &Bitmap::new(width, height)?,
                [x, y],
                blanking,
            );
        }
        Ok(Picture { decoded, streams })
    }
}

/// In points, how far an image is from having square pixels, if rounding can explain that.
fn rounding(layer: &Layer) -> Option<f64> {
    let size = layer.size();
    let sides = layer.matrix.sides();
    let long = usize::from(size[DOWN] > size[ACROSS]);
    let per_point = f64::from(size[long]) / sides[long];
    let error = (sides[1 - long] * per_point - f64::from(size[1 - long])).abs();
    (size[long] >= LONG_SIDE && error <= most_rounding(per_point)).then_some(error / per_point)
}
