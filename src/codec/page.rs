//! A page's tiles, coded in parallel.

use super::enlargement::Enlargement;
use super::grid::Grid;
use super::guided::{self, Layers};
use super::tile::{self, CodedTile, Form};
use super::{Rows, best};
use crate::base::memory::zeroed;
use crate::base::parallel;
use crate::{Bitmap, Method, Options, Region, Result};
use std::sync::{Mutex, PoisonError};

pub(crate) struct CodedPage {
    pub(crate) enlargement: Enlargement,
    /// Of the stored page.
    pub(crate) grid: Grid,
    pub(crate) tiles: Vec<CodedTile>,
    /// One for each section that has a guided tile.
    pub(crate) layers: Vec<Vec<u8>>,
}

impl CodedPage {
    pub(super) fn new(grid: Grid, tiles: Vec<CodedTile>) -> Self {
        let enlargement = Enlargement::none(grid.width, grid.height);
        Self { enlargement, grid, tiles, layers: Vec::new() }
    }

    /// What follows the page's record, in order.
    pub(crate) fn data(&self) -> impl Iterator<Item = &[u8]> {
        self.tiles.iter().map(|tile| &tile.data).chain(&self.layers).map(Vec::as_slice)
    }
}

/// Codes a page in the Huffman forms.
pub(super) fn encode(bitmap: &Bitmap, options: &Options) -> Result<CodedPage> {
    let (grid, rows) =
        (Grid::usual(bitmap.width(), bitmap.height(), options.tile)?, Rows::of(bitmap));
    let mut page =
        encode_tiles(grid, |region| rows.with_part(region, |rows| tile::encode(rows, options)))?;
    if matches!(options.method, Method::Auto | Method::Best) && grid.allows_guided() {
        guide_tiles(&mut page, rows)?;
    }
    Ok(page)
}

/// Changes tiles to the guided form, in the sections where that makes the page smaller.
fn guide_tiles(page: &mut CodedPage, rows: Rows<'_>) -> Result<()> {
    let (grid, sections) = (page.grid, page.grid.sections());
    let indices = |section: usize| grid.tiles_under(sections.tile(section)).into_iter().flatten();
    let coded = parallel::map((0..sections.tile_count()).collect(), |section| {
        let to_beat: Vec<usize> =
            indices(section).map(|index| page.tiles[index].data.len()).collect();
        rows.with_part(sections.tile(section), |rows| {
            guided::encode(rows, grid.section_grid(section), &to_beat)
        })?
    });
    for (section, coded) in coded.into_iter().enumerate() {
        let Some(coded) = coded? else { continue };
        page.layers.push(coded.layer);
        for (index, data) in indices(section).zip(coded.tiles) {
            if let Some(data) = data {
                (page.tiles[index].form, page.tiles[index].data) = (Form::Guided, data);
            }
        }
    }
    Ok(())
}

/// Codes a page of several tiles in the `best` form. They stand alone, and each falls back to a
/// Huffman form if that is smaller.
pub(super) fn encode_best_tiles(
    bitmap: &Bitmap,
    grid: Grid,
    options: &Options,
) -> Result<CodedPage> {
    encode_tiles(grid, |region| {
        let part = bitmap.crop(region)?;
        let quick = tile::encode(Rows::of(&part), options);
        if quick.form.is_solid() {
            return Ok(quick);
        }
        let slow = CodedTile::new(Form::Best, best::encode_alone(&part), Rows::of(&part));
        Ok(if slow.data.len() < quick.data.len() { slow } else { quick })
    })
}

fn encode_tiles(
    grid: Grid,
    encode: impl Fn(Region) -> Result<CodedTile> + Sync,
) -> Result<CodedPage> {
    let tiles = parallel::map((0..grid.tile_count()).collect(), |index| encode(grid.tile(index)));
    Ok(CodedPage::new(grid, tiles.into_iter().collect::<Result<_>>()?))
}

/// Decodes the tiles of one page, in any order and on any thread.
pub(crate) struct TileDecoder<'a> {
    grid: Grid,
    layers: &'a Layers,
    group_model: Mutex<&'a mut Option<best::GroupCoder>>,
}

impl<'a> TileDecoder<'a> {
    /// A page of one `best` tile starts `group_model` or carries it on.
    pub(crate) fn new(
        grid: Grid,
        layers: &'a Layers,
        group_model: &'a mut Option<best::GroupCoder>,
    ) -> Self {
        Self { grid, layers, group_model: Mutex::new(group_model) }
    }

    /// Decodes the tile at `index` into `bytes`, which must be zero.
    pub(crate) fn decode(&self, index: usize, tile: &CodedTile, bytes: &mut [u8]) -> Result<()> {
        let Region { width, height, .. } = self.grid.tile(index);
        tile::decode(tile, width, bytes, |bytes| {
            if tile.form == Form::Guided {
                return self.layers.decode_tile(self.grid, index, &tile.data, bytes);
            }
            let mut decode_best = |model: &mut Option<best::GroupCoder>| {
                let model = model.get_or_insert_with(best::GroupCoder::new);
                bytes.copy_from_slice(model.decode(&tile.data, width, height)?.as_bytes());
                Ok(())
            };
            if self.grid.tile_count() > 1 {
                return decode_best(&mut None);
            }
            decode_best(&mut self.group_model.lock().unwrap_or_else(PoisonError::into_inner))
        })
    }
}

/// Room for the packed rows of a tile.
pub(crate) fn blank_tile(tile: Region) -> Result<Vec<u8>> {
    zeroed(u64::from(tile.width.div_ceil(8)) * u64::from(tile.height))
}

/// Puts a region of a page together from the tiles under it, in parallel. `fill` gets a tile's
/// index and blank rows to draw it in. Of several errors, that of the first tile is given.
pub(crate) fn assemble(
    grid: Grid,
    region: Region,
    fill: impl Fn(usize, &mut [u8]) -> Result<()> + Sync,
) -> Result<Bitmap> {
    let bands = grid.tiles_under(region);
    let (first, last) = (grid.tile(bands[0].start), grid.tile(bands[bands.len() - 1].end - 1));
    let (width, height) = (last.x + last.width - first.x, last.y + last.height - first.y);
    let mut cover = Bitmap::new(width, height)?;
    let stride = cover.stride();

    let fill_band = |(indices, band): (std::ops::Range<usize>, &mut [u8])| {
        if indices.len() == 1 {
            return fill(indices.start, band);
        }
        let band = Mutex::new(band);
        let filled = parallel::map(indices.collect(), |index| {
            let tile = grid.tile(index);
            let mut bytes = blank_tile(tile)?;
            fill(index, &mut bytes)?;
            let mut band = band.lock().unwrap_or_else(PoisonError::into_inner);
            paste(Rows { bytes: &bytes, width: tile.width }, &mut band, stride, tile.x - first.x);
            Ok(())
        });
        filled.into_iter().collect()
    };
    let band_bytes = cover.bytes_mut().chunks_mut(stride * grid.tile_height as usize);
    let filled = parallel::map(bands.into_iter().zip(band_bytes).collect(), fill_band);
    filled.into_iter().collect::<Result<()>>()?;
    if (width, height) != (region.width, region.height) {
        cover = cover.crop(Region { x: region.x - first.x, y: region.y - first.y, ..region })?;
    }
    Ok(cover)
}

/// Adds a tile's ink to a band of rows, from column `x`.
fn paste(tile: Rows<'_>, band: &mut [u8], stride: usize, x: u32) {
    let shift = x % 8;
    for (source, row) in tile.iter().zip(band.chunks_exact_mut(stride)) {
        let target = &mut row[x as usize / 8..];
        // Where no byte is shared with a neighbour, only storing spares a second page fault.
        if shift == 0 && tile.width.is_multiple_of(8) {
            target[..source.len()].copy_from_slice(source);
            continue;
        }
        target.iter_mut().zip(source).for_each(|(target, byte)| *target |= byte >> shift);
        if shift > 0 {
            let spill = target[1..].iter_mut().zip(source);
            spill.for_each(|(target, byte)| *target |= byte << (8 - shift));
        }
    }
}
