//! A page that has been read but not decoded, and the decoding of it.

use super::numbering::Membership;
use super::page_record::{PageRecord, TileEntry};
use super::request::Request;
use crate::base::parallel;
use crate::codec::best;
use crate::codec::enlargement::Enlargement;
use crate::codec::grid::Grid;
use crate::codec::guided::Layers;
use crate::codec::page::{self, TileDecoder};
use crate::codec::tile::{CodedTile, Form};
use crate::{Attributes, Bitmap, Error, Header, Method, Page, Region, Result};
use std::fmt::Display;

/// Why a page that is sound in itself cannot be decoded.
pub(super) const MODEL_IS_LOST: &str = "it depends on an earlier page that is damaged";

/// What the `best` pages of a group hand on to each other.
#[derive(Default)]
pub(crate) struct GroupState {
    pub(super) model: Option<best::GroupCoder>,
    pub(super) is_lost: bool,
}

pub(crate) struct PackedPage {
    /// Counts on through files that were joined.
    pub(crate) index: u32,
    pub(crate) method: Method,
    pub(crate) enlargement: Enlargement,
    /// Of the stored page.
    pub(crate) grid: Grid,
    pub(crate) attributes: Attributes,
    /// The part to decode; `None` if the page is not selected.
    pub(crate) wanted: Option<Region>,
    /// The tiles that were read, with their indices, in order.
    pub(super) tiles: Vec<(usize, CodedTile)>,
    pub(super) layers: Layers,
    pub(super) shares_model: bool,
    pub(super) membership: Membership,
    place_in_group: u32,
    packed_bytes: u64,
}

/// A tile, or a layer of glyphs, whose data lies ahead in the input.
pub(super) struct TileAhead {
    /// A layer's is its section's number plus the number of tiles.
    pub(super) index: usize,
    pub(super) entry: TileEntry,
    pub(super) is_needed: bool,
}

impl TileAhead {
    /// Why `data`, which is what the input holds in the tile's place, is not the tile's.
    pub(super) fn flaw(&self, data: &[u8]) -> Option<&'static str> {
        if data.len() < self.entry.length as usize {
            return Some("the file ends before it does");
        }
        (crc32fast::hash(data) != self.entry.data_crc)
            .then_some("the data does not match its checksum")
    }
}

impl PackedPage {
    /// The page without its tiles, and the list of them for the caller to read or pass over.
    pub(super) fn begin(
        record: PageRecord,
        record_length: u64,
        (index, membership): (u32, Membership),
        request: &Request,
    ) -> Result<(Self, impl Iterator<Item = TileAhead> + use<>)> {
        let shares_model = record.shares_model();
        let data_length = record.data_length();
        let PageRecord {
            method,
            place_in_group,
            enlargement,
            grid,
            attributes,
            tiles: entries,
            layers: layer_entries,
            ..
        } = record;
        let wanted = request.wanted(index, enlargement.page())?;
        let needed = match wanted {
            _ if request.headers_only => None,
            // A later page may be wanted, and then needs this one's glyphs.
            _ if shares_model => Some(grid.page()),
            wanted => wanted.map(|region| enlargement.to_stored(region)),
        };
        let rows = needed.map(|region| grid.tiles_under(region)).unwrap_or_default();
        let mut layers = Layers::default();
        for index in
            rows.iter().cloned().flatten().filter(|&index| entries[index].form == Form::Guided)
        {
            layers.expect_tile(grid.section_of(index).0);
        }
        let layer_ahead = |(section, entry)| TileAhead {
            index: grid.tile_count() + section,
            entry,
            is_needed: layers.is_needed(section),
        };
        let layers_ahead: Vec<TileAhead> = layer_entries.into_iter().map(layer_ahead).collect();
        let mut needed = rows.into_iter().flatten().peekable();
        let ahead = entries.into_iter().enumerate().map(move |(index, entry)| TileAhead {
            index,
            entry,
            is_needed: needed.next_if_eq(&index).is_some(),
        });
        let page = Self {
            index,
            method,
            enlargement,
            grid,
            attributes,
            wanted,
            tiles: Vec::new(),
            layers,
            shares_model,
            membership,
            place_in_group,
            packed_bytes: record_length + data_length,
        };
        Ok((page, ahead.chain(layers_ahead)))
    }

    pub(super) fn add_tile(&mut self, tile: &TileAhead, data: &[u8]) {
        if let Some(section) = self.section_of_layer(tile.index) {
            return self.layers.add(section, data);
        }
        let TileEntry { form, pixel_hash, .. } = tile.entry;
        self.tiles.push((tile.index, CodedTile { form, data: data.to_vec(), pixel_hash }));
    }

    /// Which section's layer a `TileAhead` is, unless it is a tile.
    pub(super) fn section_of_layer(&self, index: usize) -> Option<usize> {
        index.checked_sub(self.grid.tile_count())
    }

    pub(super) fn tile(&self, index: usize) -> Option<&CodedTile> {
        let found = self.tiles.binary_search_by_key(&index, |(index, _)| *index);
        found.ok().map(|place| &self.tiles[place].1)
    }

    pub(super) fn into_header(self) -> Header {
        let Self { index, attributes, method, packed_bytes, place_in_group, .. } = self;
        let Region { width, height, .. } = self.enlargement.page();
        let Grid { tile_width, tile_height, .. } = self.grid;
        Header {
            index,
            width,
            height,
            attributes,
            method,
            tile_width,
            tile_height,
            packed_bytes,
            place_in_group,
        }
    }

    /// Decodes the wanted part.
    pub(crate) fn decode(self, group: &mut GroupState) -> Result<Page> {
        let bitmap = self.decode_region(self.wanted.unwrap_or(self.enlargement.page()), group)?;
        Ok(Page { bitmap, attributes: self.attributes })
    }

    /// Decodes a region that lies within the wanted part.
    pub(crate) fn decode_region(&self, region: Region, group: &mut GroupState) -> Result<Bitmap> {
        self.with_decoder(group, |decoder| {
            self.assemble(region, |index, bytes| {
                let tile = self.tile(index).expect("the tiles under the wanted part were read");
                decoder.decode(index, tile, bytes).map_err(|cause| self.damage(index, cause))
            })
        })
    }

    /// Makes a region of the page from the tiles under it, which `fill` draws in blank rows.
    pub(super) fn assemble(
        &self,
        region: Region,
        fill: impl Fn(usize, &mut [u8]) -> Result<()> + Sync,
    ) -> Result<Bitmap> {
        let part = self.enlargement.to_stored(region);
        let guided = self.grid.tiles_under(part).into_iter().flatten().filter_map(|index| {
            let tile = self.tile(index).filter(|tile| tile.form == Form::Guided)?;
            Some((index, &tile.data[..]))
        });
        self.layers.read_ahead(self.grid, guided);
        let stored = page::assemble(self.grid, part, fill)?;
        self.enlargement.enlarge(stored, region)
    }

    /// Where a tile lies in the page.
    pub(super) fn tile_region(&self, index: usize) -> Region {
        self.enlargement.to_page(self.grid.tile(index))
    }

    /// Decodes the tiles that were read, and keeps none.
    pub(super) fn check(self, group: &mut GroupState) -> Result<Header> {
        self.with_decoder(group, |decoder| match self.bad_tiles(decoder)?.into_iter().next() {
            Some((index, cause)) => Err(self.damage(index, cause)),
            None => Ok(()),
        })?;
        Ok(self.into_header())
    }

    /// The tiles that were read but do not decode, each with the cause.
    pub(super) fn bad_tiles(&self, decoder: &TileDecoder<'_>) -> Result<Vec<(usize, Error)>> {
        let with_data = self.tiles.iter().filter(|(_, tile)| !tile.form.is_solid());
        let outcomes = parallel::map(with_data.collect(), |&(index, ref tile)| {
            let mut bytes = page::blank_tile(self.grid.tile(index))?;
            Ok(decoder.decode(index, tile, &mut bytes).err().map(|cause| (index, cause)))
        });
        outcomes.into_iter().filter_map(Result::transpose).collect()
    }

    pub(super) fn with_decoder<T>(
        &self,
        group: &mut GroupState,
        work: impl FnOnce(&TileDecoder<'_>) -> Result<T>,
    ) -> Result<T> {
        if self.shares_model && group.is_lost {
            return Err(self.damage(0, MODEL_IS_LOST));
        }
        let outcome = work(&self.decoder(&mut group.model));
        group.is_lost |= self.shares_model && outcome.is_err();
        outcome
    }

    pub(super) fn decoder<'a>(
        &'a self,
        model: &'a mut Option<best::GroupCoder>,
    ) -> TileDecoder<'a> {
        TileDecoder::new(self.grid, &self.layers, model)
    }

    /// The error for a tile that cannot be had.
    pub(super) fn damage(&self, index: usize, cause: impl Display) -> Error {
        let tile = match self.section_of_layer(index) {
            Some(_) => "the repeated letters".into(),
            None => describe_tile(index, self.tile_region(index)),
        };
        Error::invalid(format!("page {} is damaged: {tile}: {cause}", self.index + 1))
    }
}

pub(super) fn describe_tile(index: usize, Region { x, y, width, height }: Region) -> String {
    format!("tile {} ({width}x{height} pixels at {x},{y})", index + 1)
}
