//! Where a page's strips or tiles lie, on the page and in the file. A strip is a wide tile.

use super::compression::Compression;
use crate::formats::byte_reader::cut_short;
use crate::formats::canvas::check_size;
use crate::formats::flaws::Padding;
use crate::formats::ifd::directory::{Directory, TiffFile, bad_tag};
use crate::formats::ifd::tags;
use crate::formats::options::ReadOptions;
use crate::formats::samples::SampleLayout;
use crate::{Error, Region, Result};

/// Enough for 16x16 tiles on a gigapixel.
const MAX_TILES: u64 = 1 << 22;
/// Tiles may hang over a page's edge by this many pixels, or by three times the page.
const OVERHANG: u64 = 1 << 26;

/// Where a tile's data is. It all lies within the file.
#[derive(Clone, Copy)]
pub(super) struct TileData {
    pub start: u64,
    pub length: u64,
    /// The bytes up to whatever comes next, in case the byte count is too small.
    pub room: u64,
    /// False if the byte count is missing or too large, so that the length is only a bound.
    pub is_delimited: bool,
}

pub(super) struct TileGrid {
    pub width: u32,
    pub height: u32,
    pub tile_width: u32,
    pub tile_height: u32,
    pub is_tiled: bool,
    /// More than one if each channel has tiles of its own.
    pub planes: usize,
    /// Bytes in a row of one tile of one plane.
    pub row_bytes: u64,
    /// Every tile of the first plane, then of the next. `None` for one that the file leaves out.
    pub places: Vec<Option<TileData>>,
    /// The file lists tiles that the page has no place for.
    pub has_surplus: bool,
}

impl TileGrid {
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
            places: Vec::new(),
            has_surplus: false,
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
        let width = self.width - x;
        let height = self.height - y;
        Region { x, y, width: width.min(self.tile_width), height: height.min(self.tile_height) }
    }

    pub fn padding(&self, index: usize) -> Padding {
        let rows = self.tile_height - self.region(index).height;
        if self.is_tiled { Padding::Any(rows) } else { Padding::Blank(rows) }
    }

    /// The bytes that a tile's rows on the page take, uncompressed.
    pub fn expanded_bytes(&self, index: usize) -> u64 {
        self.row_bytes.saturating_mul(self.region(index).height.into())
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
        let (offsets_tag, lengths_tag) = data_tags(directory);
        let mut offsets = file.numbers(directory, offsets_tag, count + 1)?;
        let lengths = file.numbers(directory, lengths_tag, count + 1)?;
        let count = count as usize;
        self.has_surplus =
            offsets.get(count).is_some_and(|&start| start != 0) && lengths.get(count) != Some(&0);
        offsets.truncate(count);
        // A page of strips may stop short, as when a fax call is dropped.
        if offsets.is_empty() || offsets.len() < count && (self.is_tiled || self.planes > 1) {
            return Err(bad_tag(offsets_tag));
        }

        // Byte counts are often missing or too large, so a tile ends where the next thing starts.
        let file_end = file.input.length();
        let mut starts = offsets.clone();
        starts.extend([directory.offset, file_end].into_iter().chain(directory.next));
        starts.sort();
        let mut values =
            if compression.is_endless() { file.value_offsets(directory) } else { Vec::new() };
        values.sort();
        let gap = |sorted: &[u64], start: u64| {
            let next = sorted.get(sorted.partition_point(|&other| other <= start));
            next.map_or(u64::MAX, |next| next - start)
        };
        for (index, &start) in offsets.iter().enumerate() {
            let given = lengths.get(index).copied().filter(|&length| length > 0);
            self.places.push(match (start, given) {
                (0, None) if self.planes == 1 => None,
                (0, _) => return Err(bad_tag(offsets_tag)),
                _ if start >= file_end => return Err(cut_short()),
                _ => {
                    let room = gap(&starts, start);
                    let given = given.filter(|&length| length <= room);
                    let length = given.unwrap_or_else(|| room.min(gap(&values, start)));
                    Some(TileData { start, length, room, is_delimited: given.is_some() })
                }
            });
        }
        self.places.resize(count, None);
        Ok(())
    }
}

/// The tags that hold the data's offsets and byte counts.
fn data_tags(directory: &Directory) -> (u16, u16) {
    match directory.get(tags::TILE_OFFSETS) {
        Some(_) => (tags::TILE_OFFSETS, tags::TILE_BYTE_COUNTS),
        None => (tags::STRIP_OFFSETS, tags::STRIP_BYTE_COUNTS),
    }
}

/// For an image that is not decoded: checks that the file holds all of it, and counts it as seen.
pub(super) fn pass_over(file: &mut TiffFile, directory: &Directory) -> Result<()> {
    for entry in &directory.entries {
        file.value_length(entry)?;
    }
    let (offsets_tag, lengths_tag) = data_tags(directory);
    let offsets = file.numbers(directory, offsets_tag, MAX_TILES)?;
    let lengths = file.numbers(directory, lengths_tag, MAX_TILES)?;
    for (start, length) in offsets.into_iter().zip(lengths) {
        let end = start.checked_add(length).filter(|&end| end <= file.input.length());
        file.usage.add(start..end.ok_or_else(cut_short)?);
    }
    Ok(())
}

/// The number of tiles, and the most stored bytes in one.
pub(super) fn measure(file: &mut TiffFile, directory: &Directory) -> Result<(u64, u64)> {
    let (offsets_tag, lengths_tag) = data_tags(directory);
    let count = directory.get(offsets_tag).map_or(0, |entry| entry.count.min(MAX_TILES));
    let largest = file.numbers(directory, lengths_tag, count)?.into_iter().max();
    let file_length = file.input.length();
    Ok((count, largest.filter(|&bytes| bytes > 0).map_or(file_length, |b| b.min(file_length))))
}
