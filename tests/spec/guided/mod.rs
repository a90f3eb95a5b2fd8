//! docs/format-guided.md: sections and tiles.

mod layers;
mod letters;
mod pictures;
mod sequences;
mod tests;

pub use layers::layer;

use crate::codes::Bits;
use crate::picture::Picture;
use layers::Layer;

/// The width and height of the sections of a page.
pub fn section_size(
    [width, height]: [usize; 2],
    [tile_width, tile_height]: [usize; 2],
) -> [usize; 2] {
    let across = ((8192 / tile_width).max(1) * tile_width).min(width);
    let pixels = if width > 8192 { 1 << 24 } else { 1 << 26 };
    let down = ((pixels / across).min(65536) / tile_height).max(1) * tile_height;
    [across, down.min(height)]
}

/// Decodes a tile whose corner is at `left` and `top` in its section.
pub fn tile(data: &[u8], layer: &Layer, left: i64, top: i64, tile: &mut Picture) -> Option<()> {
    let width = (tile.width as usize).next_multiple_of(8);
    let height = tile.height as usize;
    let mut guide = Picture::new(width, height);
    let mut bits = Bits::new(data);
    // Those that end above or to the left of the tile draw nothing in it anyway.
    let guiding = layer.placements.iter().filter(|placement| !placement.is_exact);
    for placement in guiding.filter(|placement| placement.x < left + tile.width) {
        guide.add(&layer.prototypes[placement.prototype], placement.x - left, placement.y - top);
    }
    tile.add(&pictures::picture(&mut bits, &guide)?, 0, 0);
    for placement in layer.placements.iter().filter(|placement| placement.is_exact) {
        tile.flip(&layer.prototypes[placement.prototype], placement.x - left, placement.y - top);
    }
    if layer.is_inverted {
        tile.invert();
    }
    bits.finish()
}
