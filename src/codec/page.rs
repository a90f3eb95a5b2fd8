//! A page's tiles, coded in parallel.

use super::grid::Grid;
use super::tile::{self, CodedTile};
use super::{Rows, best};
use crate::base::memory::zeroed;
use crate::base::parallel;
use crate::page::bitmap::last_byte_mask;
use crate::{Bitmap, Options, Region, Result};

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

/// A tile whose pixels could not be had.
#[derive(Debug)]
pub(crate) struct LostTile {
    pub(crate) index: usize,
    pub(crate) region: Region,
    pub(crate) cause: String,
}

impl std::fmt::Display for LostTile {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Region { x, y, width, height } = self.region;
        write!(f, "tile {} ({width}x{height} pixels at {x},{y}): {}", self.index + 1, self.cause)
    }
}

/// A tile as it was read, or why it could not be.
pub(crate) type ReadTile = std::result::Result<CodedTile, &'static str>;

/// Decodes a region of a page from the tiles under it, and hatches those that are lost.
/// A page of one `best` tile starts `model` or carries it on.
pub(crate) fn decode(
    grid: Grid,
    tiles: &[ReadTile],
    region: Region,
    model: &mut Option<best::GroupCoder>,
) -> Result<(Bitmap, Vec<LostTile>)> {
    let bands = grid.tiles_under(region);
    let (first, last) = (grid.tile(bands[0].start), grid.tile(bands[bands.len() - 1].end - 1));
    let (width, height) = (last.x + last.width - first.x, last.y + last.height - first.y);
    let mut cover = Bitmap::new(width, height)?;
    let stride = cover.stride();

    let decode_into = |index: usize, bytes: &mut [u8], model: &mut Option<best::GroupCoder>| {
        let region = grid.tile(index);
        let cause = match &tiles[index] {
            Ok(tile) => tile::decode(tile, region.width, bytes, model).err()?.to_string(),
            Err(cause) => (*cause).to_owned(),
        };
        hatch(bytes, region.width);
        Some(LostTile { index, region, cause })
    };
    let decode_band = |(indices, band): (std::ops::Range<usize>, &mut [u8])| {
        if indices.len() == 1 {
            return Ok(Vec::from_iter(decode_into(indices.start, band, &mut None)));
        }
        let rows = (band.len() / stride) as u64;
        let band = std::sync::Mutex::new(band);
        let lost = parallel::map(indices.collect(), |index| {
            let Region { x, width, .. } = grid.tile(index);
            let mut bytes = zeroed(u64::from(width.div_ceil(8)) * rows)?;
            let lost = decode_into(index, &mut bytes, &mut None);
            let mut band = band.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
            paste(Rows { bytes: &bytes, width }, &mut band, stride, x - first.x);
            Ok(lost)
        });
        lost.into_iter().filter_map(Result::transpose).collect::<Result<Vec<_>>>()
    };

    let mut lost = Vec::new();
    if grid.tile_count() == 1 {
        lost.extend(decode_into(0, cover.bytes_mut(), model));
    } else {
        let band_bytes = cover.bytes_mut().chunks_mut(stride * grid.tile_height as usize);
        for band in parallel::map(bands.into_iter().zip(band_bytes).collect(), decode_band) {
            lost.extend(band?);
        }
    }
    if (width, height) != (region.width, region.height) {
        cover = cover.crop(Region { x: region.x - first.x, y: region.y - first.y, ..region })?;
    }
    Ok((cover, lost))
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

/// Draws bold diagonal stripes, which nobody would take for a scan or for blank paper.
fn hatch(bytes: &mut [u8], width: u32) {
    let stride = width.div_ceil(8) as usize;
    for (y, row) in bytes.chunks_exact_mut(stride).enumerate() {
        let stripes = 0xFF00_0000_u32.rotate_right(y as u32).to_be_bytes();
        row.iter_mut().zip(stripes.iter().cycle()).for_each(|(byte, stripe)| *byte = *stripe);
        row[stride - 1] &= last_byte_mask(width);
    }
}
