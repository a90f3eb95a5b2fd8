//! Takes a tile apart into glyphs and the rest.

use super::classify::Classifier;
use super::extract::Marks;
use super::order::text_lines;
use super::taps;
use super::tuning::INVERT_ABOVE;
use crate::Bitmap;
use crate::codec::best::network::Kernels;
use crate::codec::best::placement::Placement;
use crate::codec::best::plane::Plane;
use crate::codec::best::tile::TilePlan;
use std::borrow::Cow;
use std::sync::Arc;

#[derive(Clone)]
pub(in crate::codec::best) struct Planner {
    classifier: Classifier,
    kernels: Kernels,
}

impl Planner {
    pub fn new(kernels: Kernels) -> Self {
        Self { classifier: Classifier::default(), kernels }
    }

    /// Every plan must then be coded, or the classes here are no longer the coder's.
    pub fn plan(&mut self, bitmap: &Bitmap) -> TilePlan {
        self.kernels.run(
            #[inline(always)]
            |_| self.plan_inline(bitmap),
        )
    }

    #[inline(always)]
    fn plan_inline(&mut self, bitmap: &Bitmap) -> TilePlan {
        let is_inverted = is_negative(bitmap);
        let mut bitmap = Cow::Borrowed(bitmap);
        if is_inverted {
            bitmap.to_mut().invert();
        }
        let marks = Marks::find(&bitmap);
        let mut rest = Plane::from_bitmap(&bitmap);
        let mut glyphs = Vec::new();
        for (spacing, mark) in text_lines(&marks.list, rest.height).into_iter().flatten() {
            let shape = Arc::new(marks.shape(&mark));
            shape.erase(&mut rest, mark.corner);
            let (matched, anchor) = self.classifier.classify(&shape);
            glyphs.push((
                Placement { spacing, matched, size: mark.size, anchor, corner: mark.corner },
                shape,
            ));
        }
        TilePlan { is_inverted, taps: taps::choose(&rest), glyphs, rest: Some(rest) }
    }
}

#[inline(always)]
fn is_negative(bitmap: &Bitmap) -> bool {
    let mut ink = 0;
    for bytes in bitmap.as_bytes().chunks(1 << 10) {
        ink += u64::from(bytes.iter().map(|byte| byte.count_ones() as u16).sum::<u16>());
    }
    100 * ink > INVERT_ABOVE * u64::from(bitmap.width()) * u64::from(bitmap.height())
}
