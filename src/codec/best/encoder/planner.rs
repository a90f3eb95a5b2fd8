//! Takes a tile apart into glyphs and the rest.

use super::assign::Assigner;
use super::attach::join_stacked;
use super::cluster::Clusters;
use super::extract::marks;
use super::gain::{Clustered, pays};
use super::order::{spacings, text_lines};
use super::recut::{cut_touching, join_pieces};
use super::taps;
use super::tuning::INVERT_ABOVE;
use crate::Bitmap;
use crate::codec::best::kernels::Kernels;
use crate::codec::best::placement::{Placement, area_budget, padded_area};
use crate::codec::best::plane::Plane;
use crate::codec::best::shape::Shape;
use crate::codec::best::tile::TilePlan;
use std::borrow::Cow;
use std::sync::Arc;

#[derive(Clone, Default)]
pub(crate) struct Planner {
    clusters: Clusters,
    assigner: Assigner,
}

impl Planner {
    /// Every plan must then be coded, or the classes here are no longer the coder's.
    pub fn plan(&mut self, bitmap: &Bitmap) -> TilePlan {
        let is_inverted = Kernels::detect().run(
            #[inline(always)]
            |_| is_negative(bitmap),
        );
        let mut bitmap = Cow::Borrowed(bitmap);
        if is_inverted {
            bitmap.to_mut().invert();
        }
        let lines = self.find_glyphs(&bitmap);
        let mut rest = Plane::from_bitmap(&bitmap);
        let glyphs = self.lift(lines, &mut rest);
        let taps = Kernels::detect().run(
            #[inline(always)]
            |_| taps::choose(&rest),
        );
        TilePlan { size: [rest.width, rest.height], is_inverted, taps, glyphs, rest: Some(rest) }
    }

    /// The glyphs that are worth coding as such, line by line.
    fn find_glyphs(&mut self, bitmap: &Bitmap) -> Vec<Vec<Clustered>> {
        if self.clusters.is_full() {
            self.clusters = Clusters::default();
            self.assigner.forget_clusters();
        }
        let clusters = &mut self.clusters;
        let first_new = clusters.count();
        let mut lines = Vec::new();
        for line in text_lines(marks(bitmap), bitmap.height() as i32) {
            let mut clustered = Vec::new();
            for glyph in join_stacked(line) {
                clustered.push(Clustered { picture: clusters.add(&glyph.shape), glyph });
            }
            lines.push(clustered);
        }
        clusters.merge_from(first_new);
        for line in &mut lines {
            *line = cut_touching(join_pieces(std::mem::take(line), clusters), clusters);
        }
        lines.retain(|line| pays(line, clusters));
        lines
    }

    /// Takes the glyphs out of the tile, as far as its area budget goes.
    fn lift(
        &mut self,
        lines: Vec<Vec<Clustered>>,
        rest: &mut Plane,
    ) -> Vec<(Placement, Arc<Shape>)> {
        let mut glyphs = Vec::new();
        let mut area_left = area_budget([rest.width, rest.height]);
        for line in lines {
            for (spacing, item) in spacings(&line).into_iter().zip(line) {
                let corner = item.glyph.corner;
                let size = item.glyph.shape.size();
                area_left -= padded_area(size);
                if area_left >= 0 {
                    let (matched, anchor) = self.assigner.assign(&item, &self.clusters);
                    item.glyph.shape.erase(rest, corner);
                    glyphs.push((
                        Placement { spacing, matched, size, anchor, corner },
                        item.glyph.shape,
                    ));
                }
            }
        }
        glyphs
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
