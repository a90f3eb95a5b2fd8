//! The encoder's search for repeated glyphs. None of it binds a decoder.

mod cluster;
mod costs;
mod glyphs;
mod index;
mod lines;
mod parents;
mod sketch;
mod vote;

use super::layer::Layer;
use super::layer::placement::{Allowance, MAX_PROTOTYPES, Placement, Step};
use super::layer::prototypes::Prototypes;
use super::shape::Shapes;
use crate::codec::Rows;
use crate::codec::lanes::{Lanes, with_lanes};
use cluster::Clustering;
use glyphs::Glyphs;

/// A sampled band holds a whole line of ordinary text, and so many of them a sixth of the rows.
const BAND_ROWS: usize = 128;
const ROWS_A_BAND: usize = 6 * BAND_ROWS;
/// The search goes ahead if a sample promises to save this share of its bits, in 1000ths.
const PROMISE: i32 = 40;
/// Blank paper takes time to search too, so it must also promise a bit for so many pixels.
const PIXELS_A_BIT: i32 = 1024;

/// Whether some bands of rows repeat enough glyphs to be worth a search, in a section that takes
/// `bytes` without one.
pub(super) fn is_promising(rows: Rows<'_>, bytes: usize) -> bool {
    let (height, stride) = (rows.height(), rows.stride());
    let bands = height.div_ceil(ROWS_A_BAND).max(2);
    let band_rows = BAND_ROWS.min(height);
    let in_all = (8 * bytes as u64 * PROMISE as u64 / 1000)
        .max(8 * rows.bytes.len() as u64 / PIXELS_A_BIT as u64);
    let wanted = in_all * (bands * band_rows).min(height) as u64 / height as u64;
    let (mut glyphs, mut clustering) = (Glyphs::default(), Clustering::new());
    // From the middle outwards, since margins are blank.
    for turn in 0..bands {
        let band = if turn % 2 == 0 { (bands + turn) / 2 } else { (bands - 1 - turn) / 2 };
        let top = (height - band_rows) * (2 * band + 1) / (2 * bands);
        let part = Rows { bytes: &rows.bytes[top * stride..][..band_rows * stride], ..rows };
        with_lanes!(v => glyphs.find(v, part));
        with_lanes!(v => clustering.gather(v, &glyphs));
        // The first bands must do somewhat better than their share, since they may be lucky.
        let share = wanted * (turn as u64 + 2) / (bands as u64 + 1);
        if clustering.saving(&glyphs) > share as i64 {
            return true;
        }
    }
    false
}

/// The layer for a section, unless no glyph is worth placing.
pub(super) fn search(rows: Rows<'_>) -> Option<Layer> {
    let mut glyphs = Glyphs::default();
    with_lanes!(v => glyphs.find(v, rows));
    let mut clustering = Clustering::new();
    with_lanes!(v => clustering.gather(v, &glyphs));
    with_lanes!(v => clustering.refine(v, &glyphs));
    let section = [rows.width, rows.height() as u32];
    let (shapes, placements) = place(&glyphs, &clustering, section);
    let mut placements = lines::reading_order(placements, &shapes, section[1]);
    let (shapes, uses) = number_by_first_use(&shapes, &mut placements);
    let parents = with_lanes!(_v => parents::parents(&shapes, &uses));
    let prototypes = Prototypes { shapes, parents };
    (!placements.is_empty()).then_some(Layer { is_inverted: false, prototypes, placements })
}

/// The prototypes and placements of as many glyphs as the format has room for.
fn place(glyphs: &Glyphs, clustering: &Clustering, section: [u32; 2]) -> (Shapes, Vec<Placement>) {
    let (mut shapes, mut placements) = (Shapes::default(), Vec::with_capacity(glyphs.list.len()));
    let (mut numbers, mut allowance) =
        (vec![None; clustering.class_count()], Allowance::of(section));
    for glyph in &glyphs.list {
        let Some(found) = clustering.matches[glyph.shape as usize] else { continue };
        let (shape, number) = (clustering.prototype(found.class), &mut numbers[found.class]);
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
    (shapes, placements)
}

/// Gives the prototypes in their new order, and how often each is used.
fn number_by_first_use(shapes: &Shapes, placements: &mut [Placement]) -> (Shapes, Vec<u32>) {
    let (mut ordered, mut uses, mut numbers) =
        (Shapes::default(), Vec::new(), vec![None; shapes.len()]);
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
