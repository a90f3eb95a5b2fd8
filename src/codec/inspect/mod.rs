//! Where a page's bits went. Sizes come from the coded bytes, and places from the decoded pixels.

pub(crate) mod account;
mod best;
mod guided;
pub(crate) mod heat;
mod huffman;
mod leaves;
mod ranks;

pub(crate) use best::Tracer;

use super::Rows;
use super::grid::Grid;
use super::guided::Layers;
use super::tile::{CodedTile, Form};
use crate::{Bitmap, Result};
use account::{GlyphClass, Part, TileAccount};
use best::Traces;
use guided::LayerAccounts;
use heat::{HeatMap, Spend};

/// A page whose tiles have all passed their checksums.
pub(crate) struct DecodedPage {
    grid: Grid,
    pub(crate) tiles: Vec<CodedTile>,
    pub(crate) bitmap: Bitmap,
    traces: Traces,
    layers: LayerAccounts,
    /// The commonest first.
    pub(crate) glyph_classes: Vec<GlyphClass>,
}

impl DecodedPage {
    pub(crate) fn new(
        grid: Grid,
        tiles: Vec<CodedTile>,
        bitmap: Bitmap,
        mut traces: Traces,
        layers: &Layers,
    ) -> Result<Self> {
        let layers = LayerAccounts::new(grid, layers)?;
        let mut glyph_classes: Vec<GlyphClass> =
            traces.values_mut().flat_map(|trace| std::mem::take(&mut trace.classes)).collect();
        glyph_classes.extend(layers.classes()?);
        glyph_classes.sort_by_key(|class| std::cmp::Reverse(class.placements.len()));
        Ok(Self { grid, tiles, bitmap, traces, layers, glyph_classes })
    }

    /// The bits that the tiles share.
    pub(crate) fn shared_parts(&self) -> Vec<(Part, u64)> {
        self.layers.parts()
    }

    pub(crate) fn account(&self, index: usize, spend: Spend<'_>) -> Result<TileAccount> {
        let CodedTile { form, ref data, .. } = self.tiles[index];
        let mut account = TileAccount {
            region: self.grid.tile(index),
            form: form_name(form),
            bytes: data.len(),
            parts: Vec::new(),
            codes: Vec::new(),
            glyphs: None,
        };
        let mut from_pixels = |fill: huffman::Fill| {
            fill(data, Rows::of(&self.bitmap.crop(account.region)?), &mut account, spend)
        };
        match form {
            Form::Paper | Form::Ink => {}
            Form::Stored => from_pixels(huffman::stored)?,
            Form::Plain => from_pixels(huffman::plain)?,
            Form::Context => from_pixels(huffman::context)?,
            Form::Periodic => from_pixels(huffman::periodic)?,
            Form::Best => self.traces[&index].fill(&mut account, spend),
            Form::Guided => {
                let pixels = self.bitmap.crop(account.region)?;
                self.layers.fill(index, data, pixels, &mut account, spend)?;
            }
        }
        let spent: u64 = account.parts.iter().map(|(_, bits)| bits).sum();
        account.parts.push((Part::Padding, (8 * data.len() as u64).saturating_sub(spent)));
        account.parts.retain(|&(_, bits)| bits > 0);
        Ok(account)
    }

    pub(crate) fn heat_map(&self) -> Result<HeatMap> {
        let mut heat = HeatMap::new(self.grid.width, self.grid.height);
        for index in 0..self.tiles.len() {
            let region = self.grid.tile(index);
            self.account(index, &mut |x, y, bits| heat.add(region, x, y, bits))?;
        }
        self.layers.spend(&mut heat);
        Ok(heat)
    }
}

fn form_name(form: Form) -> &'static str {
    match form {
        Form::Paper => "paper",
        Form::Ink => "ink",
        Form::Stored => "stored",
        Form::Plain => "plain",
        Form::Context => "context",
        Form::Periodic => "periodic",
        Form::Best => "best",
        Form::Guided => "guided",
    }
}
