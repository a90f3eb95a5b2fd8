//! Joining the strips or tiles that a program has cut an image into.

use super::image::Image;
use super::matrix::Matrix;

/// Programs round their matrices, so edges meet only to within so many pixels.
const TOLERANCE: f64 = 0.9;
const ACROSS: usize = 0;
const DOWN: usize = 1;

/// Images that together fill a rectangle of pixels: one page.
pub(super) struct Mosaic {
    pub pieces: Vec<Piece>,
    /// The width and height.
    pub size: [u32; 2],
    /// `None` if it is not drawn anywhere.
    pub matrix: Option<Matrix>,
}

pub(super) struct Piece {
    pub image: Image,
    /// Its first column, which starts a byte, and its first row.
    pub corner: [u32; 2],
    /// Whether the image has been a piece before.
    pub is_repeat: bool,
}

impl Mosaic {
    pub fn new(image: Image, matrix: Option<Matrix>) -> Self {
        let size = [image.width, image.height];
        Self { pieces: vec![Piece { image, corner: [0, 0], is_repeat: false }], size, matrix }
    }

    /// Joins images that are drawn one after another: first into rows, and then the rows.
    pub fn assemble(images: Vec<(Image, Matrix)>) -> Vec<Self> {
        let singles = images.into_iter().map(|(image, matrix)| Self::new(image, Some(matrix)));
        [ACROSS, DOWN].into_iter().fold(singles.collect(), |parts: Vec<Self>, axis| {
            let mut joined: Vec<Self> = Vec::new();
            for mut part in parts {
                if joined.last_mut().and_then(|last| last.absorb(&mut part, axis)).is_none() {
                    joined.push(part);
                }
            }
            joined
        })
    }

    pub fn first_image(&self) -> &Image {
        &self.pieces[0].image
    }

    pub fn pixels(&self) -> u64 {
        u64::from(self.size[0]) * u64::from(self.size[1])
    }

    /// Takes the other's pieces if it lies just after this along the axis, or just before.
    fn absorb(&mut self, other: &mut Self, axis: usize) -> Option<()> {
        let is_alike = self.size[1 - axis] == other.size[1 - axis]
            && self.first_image().colors == other.first_image().colors;
        let length = self.size[axis].checked_add(other.size[axis]).filter(|_| is_alike)?;
        let (first, second) = match self.leads_to(other, axis)? {
            true => (&mut *self, &mut *other),
            false if other.leads_to(self, axis)? => (&mut *other, &mut *self),
            false => return None,
        };
        let ([a, b, c, d, x, y], [p, q, _, _, u, v]) = (first.matrix?.0, second.matrix?.0);
        second.pieces.iter_mut().for_each(|piece| piece.corner[axis] += first.size[axis]);
        self.matrix = Some(Matrix(match axis {
            ACROSS => [u + p - x, v + q - y, c, d, x, y],
            _ => [a, b, x + c - u, y + d - v, u, v],
        }));
        self.size[axis] = length;
        self.pieces.append(&mut other.pieces);
        Some(())
    }

    /// Whether three of the next one's corners are where this one's pixels would carry on to.
    fn leads_to(&self, next: &Self, axis: usize) -> Option<bool> {
        /// A thin strip's rounded height says little of the size of its pixels.
        const SCALE_TOLERANCE: f64 = 0.02;
        let (own, theirs) = (self.matrix?, next.matrix?);
        let (size, next_size) = (self.size.map(f64::from), next.size.map(f64::from));
        let is_in_place = |corner: [f64; 2]| {
            let [x, y] = own.invert(theirs.apply([corner[0], 1.0 - corner[1]]));
            let found = [x * size[0], (1.0 - y) * size[1]];
            let mut wanted = [corner[0] * next_size[0], corner[1] * next_size[1]];
            let slack = TOLERANCE + SCALE_TOLERANCE * wanted[axis];
            wanted[axis] += size[axis];
            (found[axis] - wanted[axis]).abs() <= slack
                && (found[1 - axis] - wanted[1 - axis]).abs() <= TOLERANCE
        };
        let ends_on_byte = axis == DOWN || self.size[ACROSS].is_multiple_of(8);
        Some(ends_on_byte && [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]].into_iter().all(is_in_place))
    }
}
