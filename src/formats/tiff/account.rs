//! What has come of a page's strips or tiles: their flaws, and where their data proved to be.

use super::budget::ReuseBudget;
use super::compression::Compression;
use super::grid::TileData;
use super::storage::PixelStorage;
use crate::formats::byte_reader::cut_short;
use crate::formats::canvas::Canvas;
use crate::formats::coverage::Coverage;
use crate::formats::flaws::Flaws;
use crate::formats::ifd::directory::unsupported;
use crate::formats::ifd::usage::Usage;
use crate::formats::metadata::Notes;
use crate::formats::stream::Stream;
use crate::{Region, Result};

/// About what is held for each strip or tile besides its data.
pub(super) const BYTES_FOR_EACH_TILE: u64 = 256;
/// Fewer bytes than this after a strip's end only align the next.
const LEAST_STRAY_BYTES: usize = 8;

/// What came of decoding one strip or tile.
pub(super) struct DecodedTile {
    pub coverage: Coverage,
    /// Not the one claimed, for mislabelled fax data.
    compression: Compression,
    place: TileData,
    stray_bytes: u64,
}

impl DecodedTile {
    /// `rest` is what the data's end left unread.
    pub fn new(compression: Compression, place: TileData, coverage: Coverage, rest: &[u8]) -> Self {
        let is_stray =
            place.is_delimited && rest.len() >= LEAST_STRAY_BYTES && rest.iter().any(|&b| b != 0);
        let stray_bytes = if is_stray { rest.len() as u64 } else { 0 };
        Self { coverage, compression, place, stray_bytes }
    }
}

pub(super) struct TileAccount<'a> {
    pub storage: &'a PixelStorage,
    budget: &'a mut ReuseBudget,
    file_length: u64,
    flaws: Flaws,
    streams: Vec<Stream>,
    /// The most after any one tile.
    stray_bytes: u64,
    usage: &'a mut Usage,
}

impl<'a> TileAccount<'a> {
    /// Fails if decoding the page would be past the budget.
    pub fn open(
        storage: &'a PixelStorage,
        budget: &'a mut ReuseBudget,
        usage: &'a mut Usage,
        file_length: u64,
    ) -> Result<Self> {
        let grid = &storage.grid;
        let is_deep = storage.layout.bit_colors().is_none();
        for (index, place) in grid.places.iter().enumerate() {
            budget.claim(place.map_or(0, |p| p.length), grid.expanded_bytes(index), is_deep)?;
        }
        Ok(Self {
            storage,
            budget,
            file_length,
            flaws: Flaws::default(),
            streams: Vec::new(),
            stray_bytes: 0,
            usage,
        })
    }

    /// Enters a decoded tile, unless it shows that the page cannot be read.
    pub fn enter(&mut self, index: usize, decoded: DecodedTile) -> Result<()> {
        let DecodedTile { coverage, compression, place, stray_bytes } = decoded;
        let grid = &self.storage.grid;
        let region = grid.region(index);
        let is_unfinished = coverage.rows_found < region.height && !coverage.has_end_code;
        if is_unfinished && !place.is_delimited && place.start + place.length == self.file_length {
            return Err(cut_short());
        }
        let is_fax = matches!(compression, Compression::Fax(_));
        if is_fax && self.storage.allows_uncompressed_mode && !coverage.is_whole(region.height) {
            return Err(unsupported("the fax codes' uncompressed mode"));
        }
        let padding_rows = coverage.surplus_rows.min((grid.tile_height - region.height).into());
        self.budget.spend((coverage.surplus_rows - padding_rows).saturating_mul(grid.row_bytes))?;
        self.flaws.add(region, grid.padding(index), &coverage);
        self.stray_bytes = self.stray_bytes.max(stray_bytes);

        let is_measured = !place.is_delimited && compression != Compression::Jpeg;
        let end = place.start + if is_measured { coverage.length } else { place.length };
        let height = region.height + padding_rows as u32;
        let held = Region { width: grid.tile_width, height, ..region };
        self.streams.extend(self.storage.stream(held, compression, place.start..end));
        self.usage.add(place.start..end);
        Ok(())
    }

    /// Enters a tile that the file leaves out, and fills `rows` as it stands for. False if its
    /// pixels are unknown.
    pub fn enter_absent(&mut self, index: usize, rows: &mut [u8]) -> bool {
        let PixelStorage { grid, sparse_fill, .. } = self.storage;
        let region = grid.region(index);
        let mut coverage = Coverage::default();
        if let Some(fill) = sparse_fill {
            rows.iter_mut().zip(fill.iter().cycle()).for_each(|(byte, fill)| *byte = *fill);
            coverage.rows_found = region.height;
        }
        self.flaws.add(region, grid.padding(index), &coverage);
        sparse_fill.is_some()
    }

    /// Hands over what was found.
    pub fn close(self, canvas: &mut Canvas, notes: &mut Notes) -> Result<()> {
        let grid = &self.storage.grid;
        canvas.missing = self.flaws.report(notes)?;
        canvas.streams = self.streams;
        if grid.has_surplus {
            notes.warn(format!("strips or tiles after row {} are left out", grid.height - 1));
        }
        notes.skip_stray(self.stray_bytes, "a strip's data");
        Ok(())
    }
}
