//! A page's tiles, coded in parallel.

use super::enlargement::Enlargement;
use super::grid::Grid;
use super::guided::{CodedSection, Layers, Prospect};
use super::tile::{self, CodedTile, Form};
use super::{Rows, best};
use crate::base::memory::zeroed;
use crate::base::parallel::{self, lock};
use crate::{Bitmap, Method, Options, Region, Result};
use std::sync::Mutex;

/// One more tile costs less than so many bytes, and one in so many of the page's. If guiding saves
/// no more than that, the page is also tried without it in the usual tiles.
const MOST_BYTES_A_CUT: usize = 512;
const BYTES_A_CUT_ONE: usize = 64;
/// What one more tile and a layer may add to the page's record.
const MOST_RECORD_BYTES: usize = 32;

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

    pub(crate) fn data_length(&self) -> usize {
        self.data().map(<[u8]>::len).sum()
    }

    /// Changes a section's tiles to the guided form, if that saves bytes, and gives how many.
    fn guide(&mut self, section: usize, mut coded: CodedSection) -> usize {
        let under = self.grid.tiles_under(self.grid.sections().tile(section));
        let indices = under.into_iter().flatten();
        let lengths = indices.clone().map(|index| self.tiles[index].data.len());
        let Some(saved) = coded.keep_smaller(lengths) else { return 0 };
        self.layers.push(coded.layer);
        for (index, data) in indices.zip(coded.tiles) {
            if let Some(data) = data {
                self.tiles[index].form = Form::Guided;
                self.tiles[index].data = data;
            }
        }
        saved
    }
}

/// Codes a page in the Huffman forms.
pub(super) fn encode(bitmap: &Bitmap, options: &Options) -> Result<CodedPage> {
    let rows = Rows::of(bitmap);
    let unguided =
        |grid| encode_tiles(grid, |tile| rows.with_part(tile, |rows| tile::encode(rows, options)));
    let usual = Grid::usual(bitmap.width(), bitmap.height(), options.tile)?;
    if !matches!(options.method, Method::Auto | Method::Best) || !usual.allows_guided() {
        return unguided(usual);
    }
    let prospects = prospects(rows, usual.sections())?;
    if prospects.is_empty() {
        return unguided(usual);
    }
    let grid = if options.tile.is_none() { usual.for_threads(prospects[0].1.bits) } else { usual };
    let encode_section = |(section, prospect): (usize, Prospect)| -> Result<_> {
        Ok((section, prospect.encode(rows, grid.section_grid(section))?))
    };
    let (page, guided) =
        parallel::beside(|| unguided(grid), || parallel::map(prospects, encode_section));
    let mut page = page?;
    let mut saved = 0;
    for coded in guided {
        if let (section, Some(coded)) = coded? {
            saved += page.guide(section, coded);
        }
    }
    if grid != usual && saved < MOST_BYTES_A_CUT + page.data_length() / BYTES_A_CUT_ONE {
        let other = unguided(usual)?;
        if other.data_length() < page.data_length() + MOST_RECORD_BYTES {
            return Ok(other);
        }
    }
    Ok(page)
}

/// The sections that are worth a search, with their numbers.
fn prospects(rows: Rows<'_>, sections: Grid) -> Result<Vec<(usize, Prospect)>> {
    let found = parallel::map((0..sections.tile_count()).collect(), |section| {
        Ok(Prospect::of(rows, sections.tile(section))?.map(|prospect| (section, prospect)))
    });
    found.into_iter().filter_map(Result::transpose).collect()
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
            decode_best(&mut lock(&self.group_model))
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
    let mut bitmap = Bitmap::new(region.width, region.height)?;
    let stride = bitmap.stride();
    let fill_band = |(indices, band): (std::ops::Range<usize>, &mut [u8])| {
        let first = grid.tile(indices.start);
        if indices.len() == 1 && overlap(first, region) == first {
            return fill(indices.start, band);
        }
        let band = Mutex::new(band);
        let filled = parallel::map(indices.collect(), |index| {
            let tile = grid.tile(index);
            let mut bytes = blank_tile(tile)?;
            fill(index, &mut bytes)?;
            let wanted = overlap(tile, region);
            let in_tile = Region { x: wanted.x - tile.x, y: wanted.y - tile.y, ..wanted };
            Rows { bytes: &bytes, width: tile.width }.with_part(in_tile, |part| {
                let mut band = lock(&band);
                paste(part, &mut band, stride, wanted.x - region.x);
            })
        });
        filled.into_iter().collect()
    };
    let mut rest = bitmap.bytes_mut();
    let bands = grid.tiles_under(region).into_iter().map(|indices| {
        let rows = overlap(grid.tile(indices.start), region).height as usize;
        (indices, rest.split_off_mut(..rows * stride).expect("the tiles cover the region"))
    });
    parallel::map(bands.collect(), fill_band).into_iter().collect::<Result<()>>()?;
    Ok(bitmap)
}

/// The two must share a pixel.
fn overlap(a: Region, b: Region) -> Region {
    let x = a.x.max(b.x);
    let y = a.y.max(b.y);
    let width = (a.x + a.width).min(b.x + b.width) - x;
    let height = (a.y + a.height).min(b.y + b.height) - y;
    Region { x, y, width, height }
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
