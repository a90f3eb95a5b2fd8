//! The accounts of the best form, which can only be kept while it is decoded.

use super::account::{GlyphClass, GlyphCounts, Part, TileAccount};
use super::heat::Spend;
use crate::base::parallel::lock;
use crate::codec::best::GroupCoder;
use crate::codec::grid::Grid;
use crate::codec::tile::CodedTile;
use crate::{Region, Result};
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

/// A square's bits are spent in parts, since enlarging spreads it over several of the heat map's.
const PARTS_A_SIDE: usize = 4;

/// By the tile's index.
pub(crate) type Traces = BTreeMap<usize, TileTrace>;

pub(crate) struct TileTrace {
    pub(super) classes: Vec<GlyphClass>,
    counts: GlyphCounts,
    parts: [(Part, f64); 3],
    /// The bits spent in each square of this side, row by row.
    side: u32,
    bits: Vec<f32>,
}

impl TileTrace {
    pub(super) fn fill(&self, tile: &mut TileAccount, spend: Spend<'_>) {
        let side = self.side as usize;
        let columns = tile.region.width.div_ceil(self.side) as usize;
        for (at, &bits) in self.bits.iter().enumerate() {
            for part in 0..PARTS_A_SIDE * PARTS_A_SIDE {
                let x = at % columns * side + part % PARTS_A_SIDE * side / PARTS_A_SIDE;
                let y = at / columns * side + part / PARTS_A_SIDE * side / PARTS_A_SIDE;
                spend(x, y, bits / (PARTS_A_SIDE * PARTS_A_SIDE) as f32);
            }
        }
        tile.parts.extend(self.parts.map(|(part, bits)| (part, bits as u64)));
        tile.glyphs = Some(self.counts);
    }
}

/// Decodes a page's best tiles, on any thread, and keeps their traces.
pub(crate) struct Tracer {
    grid: Grid,
    group_model: Mutex<Option<GroupCoder>>,
    traces: Mutex<Traces>,
}

impl Tracer {
    pub(crate) fn new(grid: Grid, group_model: Option<GroupCoder>) -> Self {
        Self { grid, group_model: Mutex::new(group_model), traces: Mutex::default() }
    }

    pub(crate) fn decode(&self, index: usize, tile: &CodedTile, bytes: &mut [u8]) -> Result<()> {
        let Region { x, y, width, height } = self.grid.tile(index);
        let trace = if self.grid.tile_count() == 1 {
            let mut model = lock(&self.group_model);
            model.get_or_insert_with(GroupCoder::new).trace(&tile.data, width, height)?
        } else {
            GroupCoder::new().trace(&tile.data, width, height)?
        };
        bytes.copy_from_slice(trace.bitmap.as_bytes());
        tile.check_pixels(bytes)?;

        let counts = GlyphCounts {
            glyphs: trace.placements.len(),
            new_classes: trace.classes.iter().filter(|class| class.is_new).count(),
            copies: trace.placements.iter().filter(|placement| placement.is_copy).count(),
        };
        let shapes = trace.classes.into_iter().map(|class| class.prototype);
        let mut classes: Vec<GlyphClass> =
            shapes.map(|shape| GlyphClass { shape, placements: Vec::new() }).collect();
        for placement in trace.placements {
            let place = placement.region;
            classes[placement.class].placements.push(Region {
                x: x + place.x,
                y: y + place.y,
                ..place
            });
        }
        let parts = [
            (Part::Placements, trace.placement_bits),
            (Part::Glyphs, trace.glyph_bits),
            (Part::OtherPixels, trace.rest_bits),
        ];
        let kept = TileTrace { classes, counts, parts, side: trace.square, bits: trace.bits };
        lock(&self.traces).insert(index, kept);
        Ok(())
    }

    /// Gives the traces, and the group's model back.
    pub(crate) fn finish(self) -> (Traces, Option<GroupCoder>) {
        (
            self.traces.into_inner().unwrap_or_else(PoisonError::into_inner),
            self.group_model.into_inner().unwrap_or_else(PoisonError::into_inner),
        )
    }
}
