//! The account as text.

use super::form_name;
use crate::cli::text::{counted, escaped};
use crate::codec::inspect::{Leaf, PageAccount, TileAccount};
use crate::{Header, Region};

const MOST_TILES: usize = 24;
const CHUNKS_SHOWN: usize = 10;

/// Unless `verbose`, lists only the largest tiles, and the codes of the very largest.
pub(super) fn page(name: &str, header: &Header, page: &PageAccount, verbose: bool) -> String {
    let Header { index, width, height, packed_bytes, .. } = *header;
    let own_name = escaped(&header.attributes.name);
    let mut lines = vec![format!(
        "{name}, page {}{}{own_name}: {width}x{height}, {packed_bytes} bytes, {:.3} bits a pixel, {}",
        index + 1,
        if own_name.is_empty() { "" } else { ", " },
        8.0 * packed_bytes as f64 / (f64::from(width) * f64::from(height)),
        counted(page.tiles.len() as u64, "tile"),
    )];
    let mut tiles: Vec<(usize, &TileAccount)> = (1..).zip(&page.tiles).collect();
    tiles.sort_by_key(|(_, tile)| std::cmp::Reverse(tile.bytes));
    let largest = tiles[0].0;
    tiles.truncate(if verbose { usize::MAX } else { MOST_TILES });
    tiles.sort_by_key(|(number, _)| *number);
    for &(number, tile) in &tiles {
        let Region { x, y, width, height } = tile.region;
        lines.push(format!(
            "\n  tile {number}: {width}x{height} at {x},{y}, {} form, {} bytes",
            form_name(tile),
            tile.bytes
        ));
        let share = |bits: u64| 12.5 * bits as f64 / tile.bytes as f64;
        lines.extend(
            tile.parts.iter().map(|&(part, bits)| {
                format!("    {part:<13}{bits:>10} bits {:>5.1}%", share(bits))
            }),
        );
        if let Some([glyphs, classes, copies]) = tile.glyphs {
            lines.push(format!(
                "    {glyphs} glyphs: {classes} found new classes, and {copies} are exact copies"
            ));
        }
        if !tile.codes.is_empty() && (verbose || number == largest) {
            codes(tile, &mut lines);
        }
    }
    if tiles.len() < page.tiles.len() {
        lines.push(format!(
            "\n  and {} smaller tiles, which -v lists",
            page.tiles.len() - tiles.len()
        ));
    }
    lines.join("\n") + "\n\n"
}

fn codes(tile: &TileAccount, lines: &mut Vec<String>) {
    lines.push(format!(
        "\n    {:<20}{:>10}{:>13}{:>9}",
        "Huffman table", "symbols", "mean length", "entropy"
    ));
    for code in &tile.codes {
        lines.push(format!(
            "    {:<20}{:>10}{:>13.3}{:>9.3}",
            code.name, code.symbols, code.mean_length, code.entropy
        ));
    }
    lines.push(format!("\n    {:<20}{:>10}  {:<16}table", "commonest chunks", "times", "code"));
    let mut leaves: Vec<_> = tile
        .codes
        .iter()
        .flat_map(|code| code.leaves.iter().map(move |leaf| (code, leaf)))
        .collect();
    leaves.sort_by_key(|(_, leaf)| std::cmp::Reverse(leaf.count));
    for (code, leaf) in leaves.into_iter().take(CHUNKS_SHOWN) {
        let word = if leaf.word.is_empty() { "(no bits)" } else { &leaf.word };
        let rank =
            leaf.ranks.as_ref().map_or(String::new(), |ranks| format!(", rank {}", ranks.start));
        lines.push(format!(
            "    {:<20}{:>10}  {word:<16}{}{rank}",
            drawing(leaf),
            leaf.count,
            code.name
        ));
    }
}

/// Half blocks put two rows of pixels in one of text.
fn drawing(leaf: &Leaf) -> String {
    let (upper, lower) = (&leaf.chunk[0], &leaf.chunk[leaf.chunk.len() - 1]);
    let glyph = |(&upper, &lower): (&bool, &bool)| {
        ['·', '▄', '▀', '█'][2 * usize::from(upper) + usize::from(lower)]
    };
    upper.iter().zip(lower).map(glyph).collect()
}
