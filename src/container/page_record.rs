//! The record that describes a page and lists its tiles, whose data follows it.

use super::fields::{Fields, malformed, put_number};
use super::version::newer;
use super::{attributes, enlargement};
use crate::codec::enlargement::Enlargement;
use crate::codec::grid::Grid;
use crate::codec::options::MAX_GROUP_PAGES;
use crate::codec::page::CodedPage;
use crate::codec::tile::Form;
use crate::{Attributes, Limits, Method, Region, Result};
use std::collections::BTreeSet;

/// Names the set of built-in tables and priors.
const MODEL: u8 = 1;
const METHODS: [Method; 4] = [Method::Auto, Method::Plain, Method::Context, Method::Best];

/// What is known of a page without decoding it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// The page's place in the file, from 0.
    pub index: u32,
    /// The bitmap's columns.
    pub width: u32,
    /// The bitmap's rows.
    pub height: u32,
    /// Colours, resolution and metadata.
    pub attributes: Attributes,
    /// The method that the page was packed with.
    pub method: Method,
    /// The columns in a tile. Those that only repeat another in an enlarged page do not count.
    pub tile_width: u32,
    /// The rows in a tile, likewise.
    pub tile_height: u32,
    /// The bytes that the page takes in the file.
    pub packed_bytes: u64,
    /// How many pages of its group come before it, and are decoded to reach it. Only
    /// [`Method::Best`] makes groups.
    pub place_in_group: u32,
}

pub(super) struct PageRecord {
    pub(super) index: u32,
    pub(super) method: Method,
    /// How many pages of its group come before it.
    pub(super) place_in_group: u32,
    pub(super) enlargement: Enlargement,
    /// Of the stored page.
    pub(super) grid: Grid,
    pub(super) attributes: Attributes,
    pub(super) tiles: Vec<TileEntry>,
    /// For each section that has a guided tile: its number, and its layer's entry.
    pub(super) layers: Vec<(usize, TileEntry)>,
}

#[derive(Clone, Copy)]
pub(super) struct TileEntry {
    pub(super) form: Form,
    pub(super) length: u32,
    pub(super) data_crc: u32,
    pub(super) pixel_hash: u32,
}

pub(super) fn write(
    index: u32,
    method: Method,
    place_in_group: u32,
    attributes: &Attributes,
    page: &CodedPage,
) -> Vec<u8> {
    let Region { width, height, .. } = page.enlargement.page();
    let Grid { tile_width, tile_height, .. } = page.grid;
    let mut output =
        vec![MODEL, METHODS.iter().position(|&other| other == method).unwrap_or(0) as u8];
    for number in [index, place_in_group, width, height, tile_width, tile_height] {
        put_number(&mut output, number);
    }
    let flags_at = output.len();
    attributes::write(&mut output, attributes);
    let mut key = 0;
    if !page.enlargement.is_none() {
        output[flags_at] |= enlargement::FLAG;
        key = enlargement::write(&mut output, &page.enlargement);
    }
    for tile in &page.tiles {
        output.push(tile.form as u8);
        if !tile.form.is_solid() {
            put_number(&mut output, tile.data.len() as u32);
            output.extend(crc32fast::hash(&tile.data).to_le_bytes());
            output.extend((tile.pixel_hash ^ key).to_le_bytes());
        }
    }
    for layer in &page.layers {
        put_number(&mut output, layer.len() as u32);
        output.extend(crc32fast::hash(layer).to_le_bytes());
    }
    output
}

impl PageRecord {
    pub(super) fn read(contents: &[u8], limits: Limits) -> Result<Self> {
        let mut fields = Fields(contents);
        let model = fields.byte()?;
        let method = fields.byte()?;
        if model != MODEL {
            return Err(newer(format_args!("model {model}")));
        }
        let method = *METHODS
            .get(usize::from(method))
            .ok_or_else(|| newer(format_args!("method {method}")))?;
        let index = fields.number()?;
        let place_in_group = fields.number()?;
        let is_best = method == Method::Best;
        if place_in_group > index || place_in_group >= if is_best { MAX_GROUP_PAGES } else { 1 } {
            return Err(malformed());
        }
        let width = fields.number()?;
        let height = fields.number()?;
        limits.check_size(width, height)?;
        let tile_width = fields.number()?;
        let tile_height = fields.number()?;
        let flags = fields.byte()?;
        let attributes = attributes::read_flagged(&mut fields, flags & !enlargement::FLAG)?;
        let (enlargement, key) = match flags & enlargement::FLAG {
            0 => (Enlargement::none(width, height), 0),
            _ => enlargement::read(&mut fields, width, height)?,
        };
        let Enlargement { columns, rows } = &enlargement;
        let grid = Grid::new(columns.stored_lines(), rows.stored_lines(), tile_width, tile_height)?;

        let mut tiles = Vec::new();
        let mut sections = BTreeSet::new();
        for index in 0..grid.tile_count() {
            let form = fields.byte()?;
            let form =
                Form::from_number(form).ok_or_else(|| newer(format_args!("tile form {form}")))?;
            let (length, data_crc, pixel_hash) = if form.is_solid() {
                (0, 0, 0)
            } else {
                (fields.number()?, fields.word()?, fields.word()? ^ key)
            };
            let is_allowed = match form {
                Form::Best => is_best && grid.allows_best(),
                Form::Guided => grid.allows_guided(),
                _ => true,
            };
            if length > stored_length(grid.tile(index)) || !is_allowed {
                return Err(malformed());
            }
            sections.extend((form == Form::Guided).then(|| grid.section_of(index).0));
            tiles.push(TileEntry { form, length, data_crc, pixel_hash });
        }
        let mut layers = Vec::new();
        for section in sections {
            let length = fields.number()?;
            let data_crc = fields.word()?;
            if length > stored_length(grid.sections().tile(section)) {
                return Err(malformed());
            }
            layers
                .push((section, TileEntry { form: Form::Guided, length, data_crc, pixel_hash: 0 }));
        }
        fields.finish()?;
        Ok(Self { index, method, place_in_group, enlargement, grid, attributes, tiles, layers })
    }

    /// Whether the page uses its group's model, so that later pages of the group depend on it.
    pub(super) fn shares_model(&self) -> bool {
        matches!(self.tiles[..], [TileEntry { form: Form::Best, .. }])
    }

    pub(super) fn data_length(&self) -> u64 {
        let entries = self.tiles.iter().chain(self.layers.iter().map(|(_, entry)| entry));
        entries.map(|entry| u64::from(entry.length)).sum()
    }
}

/// No coded data is longer than the packed rows that it is for.
fn stored_length(region: Region) -> u32 {
    region.width.div_ceil(8) * region.height
}
