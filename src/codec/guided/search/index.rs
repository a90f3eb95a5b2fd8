//! Finds the few prototypes that a glyph may be like, in bounded time.

use super::sketch::Zones;
use crate::codec::guided::shape::{MAX_HEIGHT, MAX_WIDTH, Shape};
use crate::codec::lanes::{Lanes, WIDTH};

pub(super) const MOST_PROTOTYPES: usize = u16::MAX as usize;

/// Sizes share a list in squares of this side.
const CELL: usize = 2;
const COLUMNS: usize = MAX_WIDTH / CELL + 1;
/// Like glyphs differ in size by a pixel, and by another for each so many, up to the most.
const SIDE_A_PIXEL: usize = 20;
const MOST_SLACK: usize = 2;
/// A list holds only the latest so many, which keeps the search linear.
const LIST_LENGTH: usize = 96;
/// So many are compared pixel by pixel, if their zones are within a bound and near the nearest's.
const CANDIDATES: usize = 4;
const FARTHEST: u16 = 700;
const NEAR_TIMES: u16 = 2;
const NEAR_PLUS: u16 = 30;
/// A key holds a distance above a prototype's entry.
const ENTRY_BITS: u32 = u16::BITS;

/// For each size, the prototypes of about that size.
pub(super) struct Index {
    /// Row by row, as far as any is in use: how many were added, and which list is its own.
    cells: Vec<(u16, u16)>,
    /// Entries, which count the prototypes from 1. Entry 0 fills the room, and is unlike any shape.
    lists: Vec<[u16; LIST_LENGTH]>,
    zones: Vec<Zones>,
}

impl Index {
    pub(super) fn new() -> Self {
        Self { cells: Vec::new(), lists: Vec::new(), zones: vec![Zones::UNLIKE_ANY] }
    }

    /// Prototypes are numbered from 0 as they are added.
    pub(super) fn add(&mut self, shape: Shape<'_>, zones: Zones) {
        let near = |side: u32, most: usize| {
            let slack = (1 + side as usize / SIDE_A_PIXEL).min(MOST_SLACK);
            (side as usize).saturating_sub(slack) / CELL
                ..(side as usize + slack).min(most) / CELL + 1
        };
        let rows = near(shape.height(), MAX_HEIGHT);
        self.cells.resize(self.cells.len().max(rows.end * COLUMNS), (0, 0));
        for row in rows {
            for (count, list) in &mut self.cells[row * COLUMNS..][near(shape.width, MAX_WIDTH)] {
                if *count == 0 {
                    *list = self.lists.len() as u16;
                    self.lists.push([0; _]);
                }
                let entry = self.zones.len() as u16;
                self.lists[usize::from(*list)][usize::from(*count) % LIST_LENGTH] = entry;
                *count += 1;
            }
        }
        self.zones.push(zones);
    }

    pub(super) fn update(&mut self, prototype: usize, zones: Zones) {
        self.zones[prototype + 1] = zones;
    }

    /// Until it is updated, it is no candidate.
    pub(super) fn hide(&mut self, prototype: usize) {
        self.update(prototype, Zones::UNLIKE_ANY);
    }

    /// The nearest by their zones, nearest first.
    #[inline(always)]
    pub(super) fn candidates<L: Lanes>(
        &self,
        v: L,
        shape: Shape<'_>,
        zones: &Zones,
    ) -> impl Iterator<Item = usize> + use<L> {
        let cell = shape.height() as usize / CELL * COLUMNS + shape.width as usize / CELL;
        let (count, list) = self.cells.get(cell).copied().unwrap_or_default();
        let list = self.lists.get(usize::from(list)).unwrap_or(&[0; _]);
        let mut distances = [u16::MAX; LIST_LENGTH];
        let eights = list.as_chunks::<8>().0.iter().zip(distances.as_chunks_mut().0);
        for (entries, distances) in eights.take(usize::from(count).div_ceil(8)) {
            let mut others = [&zones.0; 8];
            for (other, &entry) in others.iter_mut().zip(entries) {
                *other = &self.zones[usize::from(entry)].0;
            }
            *distances = v.distances(&zones.0, others);
        }
        let least = distances.iter().fold(FARTHEST, |least, &distance| least.min(distance));
        let limit = (least * NEAR_TIMES + NEAR_PLUS).min(FARTHEST);

        // Few are near, so it pays to drop the others before sorting.
        let mut is_near = [0; LIST_LENGTH];
        for (is_near, &distance) in is_near.iter_mut().zip(&distances) {
            *is_near = u8::from(distance <= limit);
        }
        let mut near = 0u128;
        for block in is_near.as_chunks().0.iter().rev() {
            near = near << WIDTH | u128::from(v.nonzero(v.load(block)));
        }
        let count = near.count_ones() as usize;
        let mut nearest = [u32::MAX; CANDIDATES];
        while near != 0 {
            let place = near.trailing_zeros() as usize;
            near &= near - 1;
            let mut key = u32::from(distances[place]) << ENTRY_BITS | u32::from(list[place]);
            for kept in &mut nearest {
                (*kept, key) = (key.min(*kept), key.max(*kept));
            }
        }
        nearest.into_iter().take(count).map(|key| usize::from(key as u16) - 1)
    }
}
