//! Where a page's strips or tiles lie, on the page and in the file. A strip is a wide tile.

use super::compression::Compression;
use super::directory::{Directory, TiffFile, bad_tag, overlap};
use super::tags;
use crate::formats::ReadOptions;
use crate::formats::byte_reader::cut_short;
use crate::formats::canvas::check_size;
use crate::formats::samples::SampleLayout;
use crate::{Error, Region, Result};
use std::ops::Range;

/// Enough for 16x16 tiles on a gigapixel.
const MAX_TILES: u64 = 1 << 22;
/// Tiles may hang over a page's edge by this many pixels, or by three times the page.
const OVERHANG: u64 = 1 << 26;

pub(super) struct Grid {
    pub width: u32,
    pub height: u32,
    pub tile_width: u32,
    pub tile_height: u32,
    pub is_tiled: bool,
    /// More than one if each channel has tiles of its own.
    pub planes: usize,
    /// Bytes in a row of one tile of one plane.
    pub row_bytes: u64,
    /// False if the byte counts are missing, so that the ranges may run on too far.
    pub is_delimited: bool,
    /// Every tile of the first plane, then of the next. They are all within the file.
    pub ranges: Vec<Range<u64>>,
}

impl Grid {
    pub fn read(
        file: &mut TiffFile,
        directory: &Directory,
        layout: &SampleLayout,
        compression: Compression,
        options: ReadOptions,
    ) -> Result<Self> {
        let width = file.side(directory, tags::WIDTH)?;
        let height = file.side(directory, tags::HEIGHT)?;
        check_size(width, height, options)?;
        let is_tiled = directory.get(tags::TILE_WIDTH).is_some();
        let (tile_width, tile_height) = if is_tiled {
            (file.side(directory, tags::TILE_WIDTH)?, file.side(directory, tags::TILE_HEIGHT)?)
        } else {
            let rows = file.number(directory, tags::ROWS_PER_STRIP)?.filter(|&rows| rows > 0);
            (width, rows.map_or(height, |rows| rows.min(height.into()) as u32))
        };
        let covered = |side: u32, tile: u32| u128::from(side.div_ceil(tile)) * u128::from(tile);
        let area = u128::from(width) * u128::from(height);
        if covered(width, tile_width) * covered(height, tile_height)
            > 4 * area + u128::from(OVERHANG)
        {
            return Err(Error::invalid(format!(
                "tiles of {tile_width}x{tile_height} pixels are far too large for the page"
            )));
        }
        let is_planar = file.number(directory, tags::PLANAR_CONFIGURATION)? == Some(2);
        let planes = if is_planar { layout.channels } else { 1 };
        let row_bytes = layout.row_bytes(tile_width).div_ceil(planes as u64);
        let mut grid = Self {
            width,
            height,
            tile_width,
            tile_height,
            is_tiled,
            planes,
            row_bytes,
            is_delimited: true,
            ranges: Vec::new(),
        };
        grid.locate(file, directory, compression)?;
        Ok(grid)
    }

    fn across(&self) -> u64 {
        self.width.div_ceil(self.tile_width).into()
    }

    pub fn tiles_in_plane(&self) -> u64 {
        self.across() * u64::from(self.height.div_ceil(self.tile_height))
    }

    /// The part of the page that a tile covers.
    pub fn region(&self, index: usize) -> Region {
        let index = index as u64 % self.tiles_in_plane();
        let x = (index % self.across()) as u32 * self.tile_width;
        let y = (index / self.across()) as u32 * self.tile_height;
        let (width, height) = (self.width - x, self.height - y);
        Region { x, y, width: width.min(self.tile_width), height: height.min(self.tile_height) }
    }

    fn locate(
        &mut self,
        file: &mut TiffFile,
        directory: &Directory,
        compression: Compression,
    ) -> Result<()> {
        let count = self.tiles_in_plane().saturating_mul(self.planes as u64);
        if count > MAX_TILES {
            return Err(Error::Limit(format!("the page is past the limit of {MAX_TILES} tiles")));
        }
        let (offsets_tag, lengths_tag) = match directory.get(tags::TILE_OFFSETS) {
            Some(_) => (tags::TILE_OFFSETS, tags::TILE_BYTE_COUNTS),
            None => (tags::STRIP_OFFSETS, tags::STRIP_BYTE_COUNTS),
        };
        let offsets = file.numbers(directory, offsets_tag, count)?;
        if (offsets.len() as u64) < count || offsets.contains(&0) {
            return Err(bad_tag(offsets_tag));
        }
        let lengths = file.numbers(directory, lengths_tag, count)?;

        // Byte counts are often missing or too large, so a tile ends where the next thing starts.
        let file_end = file.input.length();
        let mut starts = offsets.clone();
        starts.extend([directory.offset, directory.next, file_end]);
        starts.sort();
        for (index, &start) in offsets.iter().enumerate() {
            if start >= file_end {
                return Err(cut_short());
            }
            let room = starts[starts.partition_point(|&other| other <= start)] - start;
            let given = lengths.get(index).copied().filter(|&length| length > 0);
            let length = given.map_or(room, |length| length.min(room));
            self.is_delimited &= given == Some(length);
            let needed = self.row_bytes.saturating_mul(self.region(index).height.into());
            if compression == Compression::None {
                if needed > room {
                    return Err(if needed > file_end - start { cut_short() } else { overlap() });
                }
                if needed > length {
                    return Err(bad_tag(lengths_tag));
                }
            }
            self.ranges.push(start..start + length);
            file.claim(&self.ranges[index], needed)?;
        }
        Ok(())
    }
}
