//! Where a page's bits went. Sizes come from the coded bytes, and places from the decoded pixels.

mod heat;
mod huffman;

use super::grid::Grid;
use super::page::{self, TileDecoder};
use super::tile::{CodedTile, Form};
use super::{Rows, best};
use crate::{Bitmap, Region, Result};
pub(crate) use heat::Heat;

pub(crate) struct PageAccount {
    pub(crate) bitmap: Bitmap,
    pub(crate) heat: Heat,
    pub(crate) tiles: Vec<TileAccount>,
}

pub(crate) struct TileAccount {
    pub(crate) region: Region,
    pub(crate) form: Form,
    pub(crate) bytes: usize,
    /// What the bits were spent on. They add up to the tile's size.
    pub(crate) parts: Vec<(&'static str, u64)>,
    pub(crate) codes: Vec<CodeAccount>,
    /// Glyphs, new classes and exact copies.
    pub(crate) glyphs: Option<[u32; 3]>,
}

/// One Huffman table in use.
pub(crate) struct CodeAccount {
    pub(crate) name: String,
    pub(crate) symbols: u64,
    /// Both in bits a symbol, without extra bits.
    pub(crate) mean_length: f64,
    pub(crate) entropy: f64,
    /// The commonest, in that order, and how many there are in all.
    pub(crate) leaves: Vec<Leaf>,
    pub(crate) leaf_count: usize,
}

pub(crate) struct Leaf {
    pub(crate) word: String,
    pub(crate) count: u64,
    /// Rows of pixels: the symbol's chunk or, for ranks, the one that they most often stood for.
    pub(crate) chunk: Vec<Vec<bool>>,
    pub(crate) ranks: Option<std::ops::Range<usize>>,
}

/// Follows the pages of a file in order, since those of a group share a model.
#[derive(Default)]
pub(crate) struct Inspector {
    decoding: Option<best::GroupCoder>,
    tracing: Option<best::GroupCoder>,
}

impl Inspector {
    pub(crate) fn page(&mut self, grid: Grid, tiles: &[(usize, CodedTile)]) -> Result<PageAccount> {
        let decoder = TileDecoder::new(grid, &mut self.decoding);
        let bitmap = page::assemble(grid, grid.page(), |index, bytes| {
            decoder.decode(index, &tiles[index].1, bytes)
        })?;
        let (mut heat, mut accounts) = (Heat::new(grid.width, grid.height), Vec::new());
        for &(index, ref tile) in tiles {
            let (region, form, bytes) = (grid.tile(index), tile.form, tile.data.len());
            let mut account = TileAccount {
                region,
                form,
                bytes,
                parts: Vec::new(),
                codes: Vec::new(),
                glyphs: None,
            };
            let mut spend = |x: usize, y: usize, bits: f32| heat.add(region, x, y, bits);
            if form == Form::Best {
                let mut own = None;
                let model = if tiles.len() == 1 { &mut self.tracing } else { &mut own };
                let trace = model.get_or_insert_with(best::GroupCoder::new).trace(
                    &tile.data,
                    region.width,
                    region.height,
                )?;
                let (cell, columns) =
                    (trace.square as usize, region.width.div_ceil(trace.square) as usize);
                for (at, &bits) in trace.bits.iter().enumerate() {
                    spend(at % columns * cell, at / columns * cell, bits);
                }
                let [layout, glyphs] =
                    [trace.placement_bits, trace.glyph_bits].map(|bits| bits as u64);
                account.parts = vec![
                    ("layout", layout),
                    ("glyphs", glyphs),
                    ("other pixels", trace.rest_bits as u64),
                ];
                account.glyphs = Some(
                    [
                        trace.placements.len(),
                        trace.classes.iter().filter(|class| class.is_new).count(),
                        trace.placements.iter().filter(|placement| placement.is_copy).count(),
                    ]
                    .map(|count| count as u32),
                );
            } else if !form.is_solid() {
                huffman::account(
                    &tile.data,
                    Rows::of(&bitmap.crop(region)?),
                    &mut account,
                    &mut spend,
                )?;
            }
            let spare =
                (8 * bytes as u64).saturating_sub(account.parts.iter().map(|part| part.1).sum());
            account.parts.push(("padding", spare));
            account.parts.retain(|part| part.1 > 0);
            accounts.push(account);
        }
        Ok(PageAccount { bitmap, heat, tiles: accounts })
    }
}
