//! A page's tiles, coded in parallel.

use super::grid::Grid;
use super::tile::{self, CodedTile};
use super::{Rows, best};
use crate::base::memory::zeroed;
use crate::base::parallel;
use crate::{Bitmap, Options, Region, Result};
use std::sync::{Mutex, PoisonError};

pub(crate) struct CodedPage {
    pub(crate) grid: Grid,
    pub(crate) tiles: Vec<CodedTile>,
}

/// Codes a page in the Huffman forms.
pub(crate) fn encode(bitmap: &Bitmap, options: &Options) -> Result<CodedPage> {
    let grid = Grid::usual(bitmap.width(), bitmap.height(), options.tile)?;
    encode_tiles(grid, |region| {
        if grid.columns() > 1 {
            return Ok(tile::encode(Rows::of(&bitmap.crop(region)?), options));
        }
        let stride = bitmap.stride();
        let bytes =
            &bitmap.as_bytes()[region.y as usize * stride..][..region.height as usize * stride];
        Ok(tile::encode(Rows { bytes, width: region.width }, options))
    })
}

/// Codes a page in the `best` form. A page of one tile starts `model` or carries it on; the
/// tiles of a larger page stand alone, and each falls back to a Huffman form if that is smaller.
pub(crate) fn encode_best(
    bitmap: &Bitmap,
    options: &Options,
    model: &mut Option<best::GroupCoder>,
) -> Result<CodedPage> {
    let grid = Grid::best(bitmap.width(), bitmap.height(), options.tile)?;
    if grid.tile_count() == 1 {
        let tile = tile::encode_best(bitmap, model.get_or_insert_with(best::GroupCoder::new));
        return Ok(CodedPage { grid, tiles: vec![tile] });
    }
    encode_tiles(grid, |region| {
        let part = bitmap.crop(region)?;
        let quick = tile::encode(Rows::of(&part), options);
        if quick.form.is_solid() {
            return Ok(quick);
        }
        let slow = tile::encode_best(&part, &mut best::GroupCoder::new());
        Ok(if slow.data.len() < quick.data.len() { slow } else { quick })
    })
}

fn encode_tiles(
    grid: Grid,
    encode: impl Fn(Region) -> Result<CodedTile> + Sync,
) -> Result<CodedPage> {
    let tiles = parallel::map((0..grid.tile_count()).collect(), |index| encode(grid.tile(index)));
    Ok(CodedPage { grid, tiles: tiles.into_iter().collect::<Result<_>>()? })
}

/// Decodes the tiles of one page, in any order and on any thread.
pub(crate) struct TileDecoder<'a> {
    grid: Grid,
    group_model: Mutex<&'a mut Option<best::GroupCoder>>,
}

impl<'a> TileDecoder<'a> {
    /// A page of one `best` tile starts `group_model` or carries it on.
    pub(crate) fn new(grid: Grid, group_model: &'a mut Option<best::GroupCoder>) -> Self {
        Self { grid, group_model: Mutex::new(group_model) }
    }

    /// Decodes the tile at `index` into `bytes`, which must be zero.
    pub(crate) fn decode(&self, index: usize, tile: &CodedTile, bytes: &mut [u8]) -> Result<()> {
        let width = self.grid.tile(index).width;
        if self.grid.tile_count() > 1 {
            return tile::decode(tile, width, bytes, &mut None);
        }
        let mut model = self.group_model.lock().unwrap_or_else(PoisonError::into_inner);
        tile::decode(tile, width, bytes, &mut model)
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
