//! Finds the few prototypes that a glyph may be like, in bounded time.

use super::sketch::Zones;
use crate::codec::guided::shape::{MAX_HEIGHT, MAX_WIDTH, Shape};

/// Sizes share a list in squares of this side.
const CELL: usize = 2;
const COLUMNS: usize = MAX_WIDTH / CELL + 1;
const ROWS: usize = MAX_HEIGHT / CELL + 1;
/// Like glyphs differ in size by a pixel, and by another for each so many, up to the most.
const SIDE_A_PIXEL: i32 = 12;
const MOST_SLACK: i32 = 4;
/// A list holds only the latest so many, which keeps the search linear.
const LIST_LENGTH: usize = 96;
/// So many are compared pixel by pixel, if their zones are within a bound and near the nearest's.
const CANDIDATES: usize = 4;
const FARTHEST: i32 = 700;
const NEAR_TIMES: i32 = 200;
const NEAR_PLUS: i32 = 60;
/// A key holds a distance above a prototype's number.
const NUMBER_BITS: u32 = u16::BITS;
/// A page of text has glyphs of fewer sizes, so that its lists never move.
const USUAL_LISTS: usize = 1024;

/// For each size, the prototypes of about that size.
pub(super) struct Index {
    /// For each cell, how many were added and which list is its own.
    cells: Vec<(u32, u32)>,
    lists: Vec<[u16; LIST_LENGTH]>,
    zones: Vec<Zones>,
}

impl Index {
    pub(super) fn new() -> Self {
        Self {
            cells: vec![(0, 0); COLUMNS * ROWS],
            lists: Vec::with_capacity(USUAL_LISTS),
            zones: Vec::new(),
        }
    }

    /// Prototypes are numbered from 0 as they are added, and there may be 65,536.
    pub(super) fn add(&mut self, shape: Shape<'_>, zones: Zones) {
        let near = |side: u32, most: usize| {
            let (side, slack) =
                (side as usize, (1 + side as i32 / SIDE_A_PIXEL).min(MOST_SLACK) as usize);
            side.saturating_sub(slack) / CELL..(side + slack).min(most) / CELL + 1
        };
        for row in near(shape.height(), MAX_HEIGHT) {
            for (count, list) in &mut self.cells[row * COLUMNS..][near(shape.width, MAX_WIDTH)] {
                if *count == 0 {
                    *list = self.lists.len() as u32;
                    self.lists.push([0; _]);
                }
                self.lists[*list as usize][*count as usize % LIST_LENGTH] = self.zones.len() as u16;
                *count += 1;
            }
        }
        self.zones.push(zones);
    }

    pub(super) fn update(&mut self, prototype: usize, zones: Zones) {
        self.zones[prototype] = zones;
    }

    pub(super) fn remove(&mut self, prototype: usize) {
        self.update(prototype, Zones::UNLIKE_ANY);
    }

    /// The nearest by their zones, nearest first.
    #[inline(always)]
    pub(super) fn candidates(
        &self,
        shape: Shape<'_>,
        zones: &Zones,
        except: Option<usize>,
    ) -> impl Iterator<Item = usize> + use<> {
        let (count, list) =
            self.cells[shape.height() as usize / CELL * COLUMNS + shape.width as usize / CELL];
        let list = self
            .lists
            .get(list as usize)
            .map_or(&[][..], |list| &list[..LIST_LENGTH.min(count as usize)]);
        let (mut keys, mut least) = ([0; LIST_LENGTH], u32::MAX);
        let except = except.map_or(u32::MAX, |number| number as u32);
        for (key, prototype) in keys.iter_mut().zip(list.iter().copied().map(u32::from)) {
            let own = zones.distance(&self.zones[prototype as usize]) << NUMBER_BITS | prototype;
            *key = std::hint::select_unpredictable(prototype == except, u32::MAX, own);
            least = least.min(*key);
        }
        let limit = (least >> NUMBER_BITS) * NEAR_TIMES as u32 / 100 + NEAR_PLUS as u32;
        let end = (limit.min(FARTHEST as u32) + 1) << NUMBER_BITS;
        // Few are near, so it pays to drop the others before sorting.
        let (mut near, mut count) = ([0; LIST_LENGTH], 0);
        for &key in &keys[..list.len()] {
            near[count % LIST_LENGTH] = key;
            count += usize::from(key < end);
        }
        let mut nearest = [u32::MAX; CANDIDATES];
        for mut key in near.into_iter().take(count) {
            for kept in &mut nearest {
                (*kept, key) = (key.min(*kept), key.max(*kept));
            }
        }
        nearest.into_iter().take(count).map(|key| key as usize % (1 << NUMBER_BITS))
    }
}
