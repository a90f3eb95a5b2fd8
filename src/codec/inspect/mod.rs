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
use super::enlargement::Enlargement;
use super::grid::Grid;
use super::guided::Layers;
use super::tile::{CodedTile, Form};
use crate::{Bitmap, Region, Result};
use account::{GlyphClass, Part, TileAccount};
use best::Traces;
use guided::LayerAccounts;
use heat::{HeatMap, Spend};

/// A page whose tiles have all passed their checksums.
pub(crate) struct DecodedPage {
    enlargement: Enlargement,
    grid: Grid,
    pub(crate) tiles: Vec<CodedTile>,
    stored: Bitmap,
    /// The page, if it is not the stored one.
    enlarged: Option<Bitmap>,
    traces: Traces,
    layers: LayerAccounts,
    /// The commonest first.
    pub(crate) glyph_classes: Vec<GlyphClass>,
}

impl DecodedPage {
    pub(crate) fn new(
        enlargement: Enlargement,
        grid: Grid,
        tiles: Vec<CodedTile>,
        stored: Bitmap,
        mut traces: Traces,
        layers: &Layers,
    ) -> Result<Self> {
        let layers = LayerAccounts::new(grid, layers)?;
        let mut glyph_classes: Vec<GlyphClass> =
            traces.values_mut().flat_map(|trace| std::mem::take(&mut trace.classes)).collect();
        glyph_classes.extend(layers.classes()?);
        glyph_classes.sort_by_key(|class| std::cmp::Reverse(class.placements.len()));
        if !enlargement.is_none() {
            glyph_classes
                .iter_mut()
                .try_for_each(|class| enlarge_class(class, &enlargement, grid))?;
        }
        let enlarge = || enlargement.enlarge(stored.clone(), enlargement.page());
        let enlarged = (!enlargement.is_none()).then(enlarge).transpose()?;
        Ok(Self { enlargement, grid, tiles, stored, enlarged, traces, layers, glyph_classes })
    }

    pub(crate) fn bitmap(&self) -> &Bitmap {
        self.enlarged.as_ref().unwrap_or(&self.stored)
    }

    pub(crate) fn enlarged_from(&self) -> Option<(u32, u32)> {
        self.enlarged.is_some().then_some((self.grid.width, self.grid.height))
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
            fill(data, Rows::of(&self.stored.crop(account.region)?), &mut account, spend)
        };
        match form {
            Form::Paper | Form::Ink => {}
            Form::Stored => from_pixels(huffman::stored)?,
            Form::Plain => from_pixels(huffman::plain)?,
            Form::Context => from_pixels(huffman::context)?,
            Form::Periodic => from_pixels(huffman::periodic)?,
            Form::Best => self.traces[&index].fill(&mut account, spend),
            Form::Guided => {
                let pixels = self.stored.crop(account.region)?;
                self.layers.fill(index, data, pixels, &mut account, spend)?;
            }
        }
        let spent: u64 = account.parts.iter().map(|(_, bits)| bits).sum();
        account.parts.push((Part::Padding, (8 * data.len() as u64).saturating_sub(spent)));
        account.parts.retain(|&(_, bits)| bits > 0);
        Ok(TileAccount { region: self.enlargement.to_page(account.region), ..account })
    }

    pub(crate) fn heat_map(&self) -> Result<HeatMap> {
        let Region { width, height, .. } = self.enlargement.page();
        let mut heat = HeatMap::new(width, height);
        let mut charge = |area: Region, x: usize, y: usize, bits: f32| {
            // Padding is charged to the area's edge.
            let x = area.x + (x as u32).min(area.width - 1);
            let y = area.y + (y as u32).min(area.height - 1);
            heat.add(self.enlargement.to_page(Region { x, y, width: 1, height: 1 }), bits);
        };
        for index in 0..self.tiles.len() {
            let region = self.grid.tile(index);
            self.account(index, &mut |x, y, bits| charge(region, x, y, bits))?;
        }
        self.layers.spend(charge);
        Ok(heat)
    }
}

/// The shape gets the repeats that it has where it first stands.
fn enlarge_class(class: &mut GlyphClass, enlargement: &Enlargement, grid: Grid) -> Result<()> {
    let width = class.shape.width();
    let height = class.shape.height();
    if let Some(&Region { x, y, .. }) = class.placements.first()
        && x + width <= grid.width
        && y + height <= grid.height
    {
        let place = enlargement.to_page(Region { x, y, width, height });
        class.shape = enlargement.enlarge(class.shape.clone(), place)?;
    }
    class.placements.iter_mut().for_each(|place| *place = enlargement.to_page(*place));
    Ok(())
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
