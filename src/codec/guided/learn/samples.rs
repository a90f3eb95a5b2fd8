//! What the encoder would make of each scan, turned and shifted in several ways.

use super::tree::Sighting;
use crate::codec::Rows;
use crate::codec::context::learn::cluster::Histogram;
use crate::codec::grid::Grid;
use crate::codec::guided::layer::sheet::STRIDE;
use crate::codec::guided::layer::{Layer, numbers};
use crate::codec::guided::pixels::exceptions;
use crate::codec::guided::pixels::survey::{Survey, slot_and_residual};
use crate::codec::guided::search::{arranged, search};
use crate::codec::guided::section::Section;
use crate::codec::guided::sequence::symbols::{self, SYMBOLS};
use crate::codec::guided::tables::slot_of;
use crate::codec::lanes::{Pair, Portable};
use crate::codec::marks::Mark;
use crate::{Bitmap, Region, Result};

/// Between them, a scan's four turns put each edge at every place in a chunk.
const SHIFTS: [[(u32, u32); 4]; 4] = [
    [(0, 0), (1, 1), (2, 0), (3, 1)],
    [(4, 1), (5, 0), (6, 1), (7, 0)],
    [(0, 1), (1, 0), (2, 1), (3, 0)],
    [(4, 0), (5, 1), (6, 0), (7, 1)],
];

/// Among the turns.
const UPRIGHT: usize = 0;
const SIDEWAYS: usize = 3;

pub(super) struct Sample {
    /// With the lines of text across the page, and down it. The side is a context's highest bit.
    pub(super) sightings: [Vec<Sighting>; 2],
    /// How often each residual was an exception, for each of their orders.
    pub(super) exceptions: [Histogram; exceptions::ORDERS],
    /// Pictures, each with its guide.
    pub(super) pictures: Vec<[Bitmap; 2]>,
    /// The counts of the symbols in the layer's sequences.
    pub(super) other_sequences: Vec<[u32; SYMBOLS]>,
}

impl Sample {
    pub(super) fn of(scan: &Bitmap) -> Result<Self> {
        let mut sample = Self {
            sightings: Default::default(),
            exceptions: [[0.0; _]; _],
            pictures: Vec::new(),
            other_sequences: Vec::new(),
        };
        let mut keys = [Vec::new(), Vec::new()];
        for (turn, (page, shifts)) in turns(scan)?.iter().zip(SHIFTS).enumerate() {
            let (layer, pictures) = take_apart(page)?;
            for pair in &pictures {
                for shift in shifts {
                    sample.observe(pair, shift, &mut keys[usize::from(turn == SIDEWAYS)])?;
                }
            }
            // A mirrored page's sequences would be much the same.
            if matches!(turn, UPRIGHT | SIDEWAYS) && !layer.placements.is_empty() {
                let lists = layer.lists().into_iter().chain(layer.prototypes.lists().1);
                let count = |list: Vec<u32>| symbol_counts(&numbers::marks(&list), list.len());
                sample.other_sequences.extend(lists.filter(|list| !list.is_empty()).map(count));
                sample.pictures.extend(pictures);
            }
        }
        // Dense pages count for more than sparse ones, but not in proportion.
        let weight = (1e6 / keys[0].len() as f64).sqrt().min(1.5);
        sample.exceptions.as_flattened_mut().iter_mut().for_each(|count| *count *= weight);
        sample.sightings = keys.map(|mut keys| {
            keys.sort_unstable();
            let sighting = |same: &[u32]| Sighting {
                context: same[0] >> 8,
                residual: same[0] as u8,
                count: weight * same.len() as f64,
            };
            keys.chunk_by(|a, b| a == b).map(sighting).collect()
        });
        Ok(sample)
    }

    /// Counts a shifted picture's exceptions, and adds to `keys` each busy chunk's context above its
    /// residual.
    fn observe(
        &mut self,
        [picture, guide]: &[Bitmap; 2],
        (x, y): (u32, u32),
        keys: &mut Vec<u32>,
    ) -> Result<()> {
        let region = Region { x, y, width: picture.width() - x, height: picture.height() - y };
        let picture = picture.crop(region)?;
        let guide = guide.crop(region)?;
        let key = |(slot, residual)| (slot_of(slot) as u32) << 8 | u32::from(residual);
        let add = |busy: &[Pair]| keys.extend(busy.iter().copied().map(slot_and_residual).map(key));
        let mut survey = Box::new(Survey::new());
        survey.run(Portable, Rows::of(&picture), guide.as_bytes(), add);
        for (mark, order) in exceptions::shortened(&survey.exceptions, picture.stride()) {
            self.exceptions[order][usize::from(mark.value())] += 1.0;
        }
        Ok(())
    }
}

pub(super) fn symbol_counts(marks: &[Mark], length: usize) -> [u32; SYMBOLS] {
    symbols::count(&symbols::tokens(marks, length))
}

/// A page's layer, and the pictures that would be coded: its one tile, and the sheets.
fn take_apart(page: &Bitmap) -> Result<(Layer, Vec<[Bitmap; 2]>)> {
    let rows = Rows::of(page);
    let width = page.width();
    let height = page.height();
    let layer = search(rows).map(|layer| arranged(&layer, height));
    let section = Section::new(layer.unwrap_or_default(), Grid::new(width, height, width, height)?);
    let bitmaps = |width: u32, [picture, mut guide]: [Vec<u8>; 2]| {
        guide.resize(picture.len(), 0);
        let height = picture.len() as u32 / width.div_ceil(8);
        Ok([Bitmap::from_bytes(width, height, picture)?, Bitmap::from_bytes(width, height, guide)?])
    };
    let tile = bitmaps(width, section.picture_and_guide(0, rows));
    let sheets = section
        .layer
        .prototypes
        .sheets()
        .into_iter()
        .map(|sheet| bitmaps(8 * STRIDE as u32, sheet));
    Ok((section.layer, std::iter::once(tile).chain(sheets).collect::<Result<_>>()?))
}

/// The scan as it is, mirrored each way, and on its side.
fn turns(scan: &Bitmap) -> Result<[Bitmap; 4]> {
    let width = scan.width();
    let height = scan.height();
    let rows = || scan.as_bytes().chunks(scan.stride());
    let mirrored = rows().flat_map(|row| row.iter().rev().map(|byte| byte.reverse_bits()));
    let mut sideways = Bitmap::new(height, width)?;
    for (y, row) in (0..).zip(rows()) {
        for (column, byte) in (0..).zip(row).filter(|(_, byte)| **byte != 0) {
            (0..8)
                .filter(|bit| byte << bit >= 0x80)
                .for_each(|bit| sideways.set(y, 8 * column + bit, true));
        }
    }
    Ok([
        scan.clone(),
        Bitmap::from_bytes(width.next_multiple_of(8), height, mirrored.collect())?,
        Bitmap::from_bytes(width, height, rows().rev().flatten().copied().collect())?,
        sideways,
    ])
}

/// One sighting for each context and residual.
pub(super) fn merged(mut seen: Vec<Sighting>) -> Vec<Sighting> {
    let key = |sighting: &Sighting| (sighting.context, sighting.residual);
    seen.sort_by_key(key);
    let sum = |same: &[Sighting]| Sighting {
        count: same.iter().map(|sighting| sighting.count).sum(),
        ..same[0]
    };
    seen.chunk_by(|a, b| key(a) == key(b)).map(sum).collect()
}
