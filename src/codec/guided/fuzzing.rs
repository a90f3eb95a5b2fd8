//! The fuzz target for layers and guided tiles, below any checksum.

use super::layer::Layer;
use super::search::{arranged, search};
use super::section::Section;
use crate::Bitmap;
use crate::codec::Rows;
use crate::codec::grid::Grid;
use crate::codec::lanes::{Lanes, Portable, with_lanes};
use crate::page::bitmap::clear_padding;

/// The page's layer, after its length in two bytes, and then its one tile. Without repeated glyphs
/// the layer is empty.
pub(crate) fn encode(page: &Bitmap) -> Vec<u8> {
    let rows = Rows::of(page);
    let found = search(rows).map(|layer| arranged(&layer, page.height()));
    let layer = found.as_ref().map_or(Vec::new(), |layer| layer.write(Portable));
    let section = section(found.unwrap_or_default(), page);
    let tile = with_lanes!(v => section.encode(v, 0, rows));
    [&(layer.len() as u16).to_le_bytes()[..], &layer, &tile].concat()
}

/// Decodes with and without vectors, which must agree.
pub(crate) fn decode(data: &[u8], page: &Bitmap) -> Option<Vec<u8>> {
    let bytes = decode_with(Portable, data, page);
    assert!(bytes == with_lanes!(v => decode_with(v, data, page)));
    bytes
}

fn decode_with(v: impl Lanes, data: &[u8], page: &Bitmap) -> Option<Vec<u8>> {
    let (length, data) = data.split_first_chunk()?;
    let (layer, tile) = data.split_at_checked(u16::from_le_bytes(*length).into())?;
    let layer = match layer {
        [] => Layer::default(),
        _ => Layer::read(v, layer, [page.width(), page.height()]).ok()?.0,
    };
    let mut bytes = vec![0; page.as_bytes().len()];
    section(layer, page).decode(v, 0, tile, &mut bytes).ok()?;
    clear_padding(&mut bytes, page.width());
    Some(bytes)
}

fn section(layer: Layer, page: &Bitmap) -> Section {
    let width = page.width();
    let height = page.height();
    Section::new(layer, Grid::new(width, height, width, height).expect("the page is small"))
}
