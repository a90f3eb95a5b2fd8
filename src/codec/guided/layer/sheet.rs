//! Shapes side by side on one picture, which is how prototypes are coded.

use crate::codec::guided::paste::paste;
use crate::codec::guided::shape::{Shape, Shapes};

const WIDTH: u32 = 2048;
/// Blank pixels beside each shape keep the next out of its contexts.
const GAP: u32 = 2;
pub(crate) const STRIDE: usize = WIDTH as usize / 8;

/// Where the shapes lie: on shelves, tallest first.
pub(super) struct Sheet {
    sizes: Vec<[u32; 2]>,
    corners: Vec<[i32; 2]>,
    height: u32,
}

impl Sheet {
    pub(super) fn arrange(sizes: Vec<[u32; 2]>) -> Self {
        let mut order: Vec<usize> = (0..sizes.len()).collect();
        order.sort_by_key(|&shape| std::cmp::Reverse(sizes[shape][1]));
        let mut sheet = Self { corners: vec![[0; 2]; sizes.len()], height: 0, sizes };
        let mut left = WIDTH;
        let mut top = 0;
        for shape in order {
            let [width, height] = sheet.sizes[shape];
            if left + width > WIDTH {
                left = 0;
                top = sheet.height;
                sheet.height += (height + GAP).next_multiple_of(2);
            }
            sheet.corners[shape] = [left as i32, top as i32];
            left += width + GAP;
        }
        sheet
    }

    /// The sheet with each shape at an offset from its place.
    pub(super) fn draw<'a>(&self, shapes: impl Iterator<Item = (Shape<'a>, [i32; 2])>) -> Vec<u8> {
        let mut bytes = vec![0; STRIDE * self.height as usize];
        for (&[x, y], (shape, [right, down])) in self.corners.iter().zip(shapes) {
            paste(shape, [x + right, y + down], &mut bytes, STRIDE, |a, b| a | b);
        }
        bytes
    }

    /// Cuts the shapes out of the sheet's picture.
    pub(super) fn cut(&self, bytes: &[u8]) -> Shapes {
        let rows = self.sizes.iter().map(|&[_, height]| height as usize).sum();
        let mut shapes = Shapes::with_capacity(self.sizes.len(), rows);
        for (&[x, y], &[width, height]) in self.corners.iter().zip(&self.sizes) {
            let column = (x as usize / 8).min(STRIDE - 8);
            let rows = &bytes.as_chunks::<STRIDE>().0[y as usize..][..height as usize];
            let word = |row: &[u8; STRIDE]| {
                u64::from_be_bytes(*row[column..].first_chunk().expect("it is inside"))
            };
            shapes.push(
                width,
                rows.iter()
                    .map(|row| word(row) << (x as usize - 8 * column) & !(u64::MAX >> width)),
            );
        }
        shapes
    }
}
