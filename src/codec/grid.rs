//! How a page is cut into tiles.

use crate::{Error, Region, Result};

pub(crate) const MAX_TILE_SIDE: u32 = 1 << 16;
/// Bounds a thread's working memory. An A4 page at 600 dpi fits.
pub(crate) const MAX_TILE_PIXELS: u64 = 1 << 26;
/// Keeps a page's table of tiles under 16 MB, and still allows 8x8 tiles on A4 at 600 dpi.
const MAX_TILES: u64 = 1 << 20;
/// A `best` tile starts a whole model, so a file may not ask for swarms of tiny ones.
const MIN_BEST_SIDE: u32 = 1024;
/// A guided tile is no smaller than a prototype, so that a placement touches at most four.
const MIN_GUIDED_SIDE: u32 = 256;
/// A section is as many whole tiles as fit this width, and then as a tile's limits allow.
const SECTION_WIDTH: u32 = 8192;
/// Wider pages are often read in part, and a region must decode its sections' layers whole.
const WIDE_PAGE_SECTION_PIXELS: u64 = 1 << 24;

/// Large enough that tables cost about 1%, small enough that a region is read quickly.
const USUAL_TILE_PIXELS: u64 = 6 << 20;
/// A guided tile's own fields take about 90 bytes, which is a quarter of a percent of this.
const BITS_A_GUIDED_TILE: u64 = 300_000;
/// A smaller tile takes another thread about as long to wake for as to decode.
const LEAST_CUT_PIXELS: u64 = 1 << 19;
/// Up to here a tile spans the page, and its rows are coded where they lie.
const USUAL_TILE_WIDTH: u32 = 8192;
/// Wider pages are often read in part. Small, square tiles mean that a region touches few pixels.
const WIDE_PAGE_TILE_WIDTH: u32 = 2048;
const WIDE_PAGE_TILE_PIXELS: u64 = 2 << 20;

pub(crate) fn is_tile_size(width: u32, height: u32) -> bool {
    let sides = 1..=MAX_TILE_SIDE;
    sides.contains(&width)
        && sides.contains(&height)
        && u64::from(width) * u64::from(height) <= MAX_TILE_PIXELS
}

/// Tiles are numbered in reading order; those at the right and bottom edges may be smaller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Grid {
    pub(crate) width: u32,
    pub(crate) height: u32,
    pub(crate) tile_width: u32,
    pub(crate) tile_height: u32,
}

impl Grid {
    pub(crate) fn new(width: u32, height: u32, tile_width: u32, tile_height: u32) -> Result<Self> {
        if !is_tile_size(tile_width, tile_height) || tile_width > width || tile_height > height {
            return Err(Error::invalid("the size of a page's tiles is impossible"));
        }
        let grid = Self { width, height, tile_width, tile_height };
        if u64::from(grid.columns()) * u64::from(grid.rows()) > MAX_TILES {
            return Err(Error::Limit(format!(
                "tiles of {tile_width}x{tile_height} on a page of {width}x{height} are past the \
                 limit of {MAX_TILES} tiles"
            )));
        }
        Ok(grid)
    }

    /// The grid for the Huffman forms.
    pub(crate) fn usual(width: u32, height: u32, wanted: Option<(u32, u32)>) -> Result<Self> {
        let (tile_width, tile_height) = match wanted {
            Some(tile) => tile,
            None if width <= USUAL_TILE_WIDTH => {
                even_tiles(width, height, width, USUAL_TILE_PIXELS)
            }
            None => even_tiles(width, height, WIDE_PAGE_TILE_WIDTH, WIDE_PAGE_TILE_PIXELS),
        };
        Self::new(width, height, tile_width.min(width), tile_height.min(height))
    }

    /// A usual grid with its tiles cut for threads to share, on a guided page of about so many bits.
    pub(crate) fn for_threads(self, bits: u64) -> Self {
        let is_one_column = self.columns() == 1 && self.sections().tile_count() == 1;
        let wanted =
            (bits / BITS_A_GUIDED_TILE).min(u64::from(self.height / (2 * MIN_GUIDED_SIDE))) as u32;
        let tile_height =
            self.height.div_ceil(self.rows().max(wanted).next_multiple_of(2)).next_multiple_of(2);
        let even = Self { tile_height, ..self };
        let is_large =
            even.tile_height >= MIN_GUIDED_SIDE && even.tile(0).pixels() >= LEAST_CUT_PIXELS;
        if is_one_column && is_large && even.sections().tile_count() == 1 { even } else { self }
    }

    /// The grid for the `best` form: one tile, unless the page is very large.
    pub(crate) fn best(width: u32, height: u32, wanted: Option<(u32, u32)>) -> Result<Self> {
        let tile = match wanted {
            Some((w, h)) => (w.max(MIN_BEST_SIDE), h.max(MIN_BEST_SIDE)),
            None if is_tile_size(width, height) => (width, height),
            None => even_tiles(width, height, USUAL_TILE_WIDTH, MAX_TILE_PIXELS / 2),
        };
        Self::usual(width, height, Some(tile))
    }

    pub(crate) fn allows_best(&self) -> bool {
        self.has_sides_of(MIN_BEST_SIDE)
    }

    pub(crate) fn allows_guided(&self) -> bool {
        self.has_sides_of(MIN_GUIDED_SIDE)
    }

    fn has_sides_of(&self, side: u32) -> bool {
        self.tile_width >= self.width.min(side) && self.tile_height >= self.height.min(side)
    }

    /// The coarser grid of *sections*, whose guided tiles share their prototypes.
    pub(crate) fn sections(&self) -> Self {
        let fill = |room: u32, tile: u32, page: u32| ((room / tile).max(1) * tile).min(page);
        let tile_width = fill(SECTION_WIDTH, self.tile_width, self.width);
        let pixels =
            if self.width > SECTION_WIDTH { WIDE_PAGE_SECTION_PIXELS } else { MAX_TILE_PIXELS };
        let tallest = (pixels / u64::from(tile_width)).min(MAX_TILE_SIDE.into()) as u32;
        Self { tile_width, tile_height: fill(tallest, self.tile_height, self.height), ..*self }
    }

    /// A section's tiles, as if it were the page.
    pub(crate) fn section_grid(&self, section: usize) -> Self {
        let Region { width, height, .. } = self.sections().tile(section);
        Self { width, height, ..*self }
    }

    /// The section that a tile is in, and its number there.
    pub(crate) fn section_of(&self, index: usize) -> (usize, usize) {
        let tile = self.tile(index);
        let sections = self.sections();
        let section = sections.tile_at(tile.x, tile.y);
        let Region { x, y, .. } = sections.tile(section);
        (section, self.section_grid(section).tile_at(tile.x - x, tile.y - y))
    }

    pub(crate) fn tile_at(&self, x: u32, y: u32) -> usize {
        (y / self.tile_height * self.columns() + x / self.tile_width) as usize
    }

    pub(crate) fn columns(&self) -> u32 {
        self.width.div_ceil(self.tile_width)
    }

    pub(crate) fn rows(&self) -> u32 {
        self.height.div_ceil(self.tile_height)
    }

    pub(crate) fn tile_count(&self) -> usize {
        self.columns() as usize * self.rows() as usize
    }

    pub(crate) fn page(&self) -> Region {
        Region { x: 0, y: 0, width: self.width, height: self.height }
    }

    pub(crate) fn tile(&self, index: usize) -> Region {
        let x = index as u32 % self.columns() * self.tile_width;
        let y = index as u32 / self.columns() * self.tile_height;
        let width = self.tile_width.min(self.width - x);
        Region { x, y, width, height: self.tile_height.min(self.height - y) }
    }

    /// The tiles that a region of the page touches, row by row.
    pub(crate) fn tiles_under(&self, region: Region) -> Vec<std::ops::Range<usize>> {
        let first = region.x / self.tile_width;
        let end = (region.x + region.width).div_ceil(self.tile_width);
        let rows =
            region.y / self.tile_height..(region.y + region.height).div_ceil(self.tile_height);
        let row_starts = rows.map(|row| row * self.columns());
        row_starts.map(|start| (start + first) as usize..(start + end) as usize).collect()
    }
}

/// Tiles of about equal size, so that none is a sliver with tables of its own.
fn even_tiles(width: u32, height: u32, widest: u32, pixels: u64) -> (u32, u32) {
    let share = |length: u32, most: u32| length.div_ceil(length.div_ceil(most));
    let tile_width = share(width, widest).next_multiple_of(8);
    let tallest = (pixels / u64::from(tile_width)).min(MAX_TILE_SIDE.into()) as u32;
    (tile_width, share(height, tallest).next_multiple_of(2))
}
