//! The encoder's search for repeated glyphs. None of it binds a decoder.
//!
//! Threads first take bands of rows, and then buckets of sizes. Both follow from the pixels alone,
//! so the outcome is the same for any number of threads.

mod band;
mod buckets;
mod cluster;
mod costs;
mod index;
mod lines;
mod members;
mod parents;
mod pool;
mod promise;
mod seen;
mod sketch;
mod vote;

pub(crate) use promise::{estimated_outline, is_promising};

use super::layer::Layer;
use super::layer::placement::{Allowance, MAX_PROTOTYPES, Placement, Step};
use super::layer::prototypes::Prototypes;
use super::shape::Shapes;
use crate::base::parallel;
use crate::codec::Rows;
use crate::codec::lanes::{Lanes, with_lanes};
use band::Band;
use buckets::Member;
use cluster::{Clustering, Match};
use pool::Pool;

/// Tall enough that following the glyphs across its foot adds little.
const BAND_ROWS: u32 = 384;

/// The prototypes and placements for a section, unless no glyph is worth placing. They can guide
/// its tiles at once, and `arranged` makes them cheap to store.
pub(super) fn search(rows: Rows<'_>) -> Option<Layer> {
    let height = rows.height() as u32;
    let tops = Vec::from_iter((0..height).step_by(BAND_ROWS as usize));
    let band_count = tops.len();
    let bands = parallel::map(
        tops,
        |top| with_lanes!(v => Band::find(v, rows, top..height.min(top + BAND_ROWS), band_count)),
    );
    let buckets = parallel::map(buckets::buckets(&bands), |members| Bucket::of(&bands, members));
    let layer = place(&bands, &buckets, [rows.width, height]);
    (!layer.placements.is_empty()).then_some(layer)
}

/// The same layer as the format wants it: in reading order, and with its variants found.
pub(super) fn arranged(layer: &Layer, height: u32) -> Layer {
    let shapes = &layer.prototypes.shapes;
    let mut placements = lines::reading_order(layer.placements.clone(), shapes, height);
    let (shapes, uses) = number_by_first_use(shapes, &mut placements);
    let parents = with_lanes!(v => parents::parents(v, &shapes, &uses));
    Layer { is_inverted: layer.is_inverted, prototypes: Prototypes { shapes, parents }, placements }
}

/// The shapes of some sizes, sorted into classes.
struct Bucket<'a> {
    matches: Vec<(Member, Match)>,
    clustering: Clustering<'a>,
}

impl<'a> Bucket<'a> {
    fn of(bands: &'a [Band], members: Vec<Member>) -> Self {
        let mut pool = Pool::new(members.len());
        let add =
            |member: &Member| pool.add(&bands[usize::from(member.band)], member.shape as usize);
        let numbers = Vec::from_iter(members.iter().map(add));
        let mut clustering = Clustering::new();
        with_lanes!(v => clustering.gather(v, &pool.shapes));
        with_lanes!(v => clustering.refine(v, &pool.shapes));
        let matched = |(member, number): (Member, Option<usize>)| {
            Some((member, clustering.matches[number?]?))
        };
        Self { matches: members.into_iter().zip(numbers).filter_map(matched).collect(), clustering }
    }
}

/// The prototypes and placements of as many glyphs as the format has room for.
fn place(bands: &[Band], buckets: &[Bucket<'_>], section: [u32; 2]) -> Layer {
    let mut matches = Vec::from_iter(bands.iter().map(|band| vec![None; band.shapes.len()]));
    let mut numbers = Vec::new();
    for (index, bucket) in buckets.iter().enumerate() {
        for (member, found) in &bucket.matches {
            matches[usize::from(member.band)][member.shape as usize] = Some((index, found));
        }
        numbers.push(vec![None; bucket.clustering.class_count()]);
    }
    let mut shapes = Shapes::default();
    let mut placements = Vec::with_capacity(bands.iter().map(|band| band.glyphs.len()).sum());
    let mut allowance = Allowance::of(section);
    for (band, matches) in bands.iter().zip(matches) {
        for glyph in &band.glyphs {
            let Some((bucket, found)) = matches[glyph.shape as usize] else { continue };
            let shape = buckets[bucket].clustering.prototype(found.class);
            let number = &mut numbers[bucket][found.class];
            let [x, y] = [0, 1].map(|axis| glyph.corner[axis] + found.fit.offset[axis]);
            let prototype = number.unwrap_or(shapes.len() as u16);
            let placement =
                Placement { x, y, prototype, is_exact: found.fit.wrong == 0, step: Step::Line };
            let fits =
                usize::from(prototype) < MAX_PROTOTYPES && placement.touches(shape.size(), section);
            if fits && allowance.take(shape.size()) {
                if number.replace(prototype).is_none() {
                    shapes.push(shape.width, shape.rows.iter().copied());
                }
                placements.push(placement);
            }
        }
    }
    let parents = vec![None; shapes.len()];
    Layer { is_inverted: false, prototypes: Prototypes { shapes, parents }, placements }
}

/// Gives the prototypes in their new order, and how often each is used.
fn number_by_first_use(shapes: &Shapes, placements: &mut [Placement]) -> (Shapes, Vec<u32>) {
    let mut ordered = Shapes::default();
    let mut uses = Vec::new();
    let mut numbers = vec![None; shapes.len()];
    for placement in placements {
        let shape = shapes.get(placement.prototype.into());
        placement.prototype = *numbers[usize::from(placement.prototype)].get_or_insert_with(|| {
            ordered.push(shape.width, shape.rows.iter().copied());
            uses.push(0);
            ordered.len() as u16 - 1
        });
        uses[usize::from(placement.prototype)] += 1;
    }
    (ordered, uses)
}
