//! The account as text.

use super::picture::{self, Cell};
use super::{largest, words};
use crate::cli::text::{counted, escaped};
use crate::inspect::{GlyphClass, PageAccount, Part, TileAccount};
use crate::{Bitmap, Header, Region, Result};
use std::io::{self, Write};

const MOST_TILES: usize = 24;
const LEAVES_SHOWN: usize = 10;
/// So many glyphs, each in a square of so many pixels, fit in 80 columns and eight lines.
const CLASSES_SHOWN: usize = 4;
const GLYPH_SIDE: u32 = 16;

/// Unless `verbose`, lists only the largest tiles, and the codes of the very largest.
pub(super) fn page(
    output: &mut impl Write,
    name: &str,
    page: &PageAccount,
    verbose: bool,
) -> Result<()> {
    let Header { index, width, height, packed_bytes, ref attributes, .. } = *page.header();
    let own_name = escaped(&attributes.name);
    let tile_count = page.tile_sizes().len();
    writeln!(
        output,
        "{name}, page {}{}{own_name}: {width}x{height}, {packed_bytes} bytes, {:.3} bits a pixel, {}",
        index + 1,
        if own_name.is_empty() { "" } else { ", " },
        8.0 * packed_bytes as f64 / (f64::from(width) * f64::from(height)),
        counted(tile_count as u64, "tile"),
    )?;
    if let Some(size) = page.enlarged_from() {
        writeln!(output, "  {}", words::enlarged(size))?;
    }
    parts(output, &page.parts(), packed_bytes)?;
    glyph_classes(output, page.glyph_classes())?;

    let mut shown = largest::tiles(page, if verbose { tile_count } else { MOST_TILES });
    let very_largest = shown[0];
    shown.sort_unstable();
    for &index in &shown {
        let tile = page.tile(index)?;
        let TileAccount { region: Region { x, y, width, height }, form, bytes, .. } = tile;
        let number = index + 1;
        writeln!(
            output,
            "\n  tile {number}: {width}x{height} at {x},{y}, {form} form, {bytes} bytes"
        )?;
        parts(output, &tile.parts, bytes as u64)?;
        if let Some(counts) = tile.glyphs {
            writeln!(output, "    {}", words::glyphs(counts))?;
        }
        if !tile.codes.is_empty() && (verbose || index == very_largest) {
            codes(output, &tile)?;
        }
    }
    if shown.len() < tile_count {
        writeln!(output, "\n  and {} smaller tiles, which -v lists", tile_count - shown.len())?;
    }
    Ok(writeln!(output)?)
}

fn parts(output: &mut impl Write, parts: &[(Part, u64)], bytes: u64) -> io::Result<()> {
    parts.iter().try_for_each(|&(part, bits)| {
        let words::PartWords { label, meaning, .. } = words::part(part);
        let percent = 100.0 * bits as f64 / (8 * bytes) as f64;
        writeln!(output, "    {label:<13}{bits:>10} bits {percent:>5.1}%  {meaning}")
    })
}

fn codes(output: &mut impl Write, tile: &TileAccount) -> io::Result<()> {
    writeln!(
        output,
        "\n    {:<20}{:>10}{:>13}{:>9}",
        "Huffman table", "symbols", "mean length", "entropy"
    )?;
    for code in &tile.codes {
        writeln!(
            output,
            "    {:<20}{:>10}{:>13.3}{:>9.3}",
            code.name, code.symbols, code.mean_length, code.entropy
        )?;
    }
    let mut leaves: Vec<_> = tile
        .codes
        .iter()
        .flat_map(|code| code.leaves.iter().map(move |leaf| (code, leaf)))
        .collect();
    leaves.sort_by_key(|(_, leaf)| std::cmp::Reverse(leaf.count));
    leaves.truncate(LEAVES_SHOWN);
    let has_ranks = leaves.iter().any(|(_, leaf)| leaf.ranks.is_some());
    let heading = if has_ranks { "commonest ranks" } else { "commonest chunks" };
    writeln!(output, "\n    {heading:<20}{:>10}  {:<16}table", "times", "code")?;
    for (code, leaf) in leaves {
        let word = if leaf.word.is_empty() { "(no bits)" } else { &leaf.word };
        let rank =
            leaf.ranks.as_ref().map_or(String::new(), |ranks| format!(", rank {}", ranks.start));
        let mut lines = leaf_drawing(&picture::of_leaf(leaf));
        let last = lines.pop().unwrap_or_default();
        lines.iter().try_for_each(|line| writeln!(output, "    {}", line.trim_end()))?;
        writeln!(output, "    {last:<20}{:>10}  {word:<16}{}{rank}", leaf.count, code.name)?;
    }
    if has_ranks {
        writeln!(
            output,
            "    Each shows the [chunk] that it most often stood for, among its neighbours."
        )?;
    }
    Ok(())
}

/// Half blocks put two rows of pixels in one of text.
fn half_blocks(upper: bool, lower: bool) -> char {
    ['·', '▄', '▀', '█'][2 * usize::from(upper) + usize::from(lower)]
}

/// If there are neighbours, brackets go round the chunk.
fn leaf_drawing(rows: &[Vec<Cell>]) -> Vec<String> {
    let is_coded = |cell: &Cell| matches!(cell, Cell::Coded { .. });
    let is_ink =
        |cell| matches!(cell, Cell::Neighbor { is_ink: true } | Cell::Coded { is_ink: true });
    let chunk_rows: Vec<_> = rows.iter().filter(|row| row.iter().any(is_coded)).collect();
    let first = chunk_rows[0].iter().take_while(|cell| !is_coded(cell)).count();
    let end = first + chunk_rows[0].iter().filter(|cell| is_coded(cell)).count();
    let line = |pair: &[Vec<Cell>]| {
        let upper = &pair[0];
        let lower = &pair[pair.len() - 1];
        let mut line: Vec<char> = upper
            .iter()
            .zip(lower)
            .map(|cells| match cells {
                (Cell::Unknown, Cell::Unknown) => ' ',
                (&upper, &lower) => half_blocks(is_ink(upper), is_ink(lower)),
            })
            .collect();
        if !rows.iter().flatten().all(is_coded) {
            let [open, close] = if is_coded(&upper[first]) { ['[', ']'] } else { [' '; 2] };
            line.insert(end, close);
            line.insert(first, open);
        }
        String::from_iter(line)
    };
    rows.chunks(chunk_rows.len()).map(line).collect()
}

fn glyph_classes(output: &mut impl Write, classes: &[GlyphClass]) -> io::Result<()> {
    if classes.is_empty() {
        return Ok(());
    }
    let shown = &classes[..classes.len().min(CLASSES_SHOWN)];
    writeln!(output, "\n  the commonest glyph classes, of {}:", classes.len())?;
    let drawings: Vec<_> = shown.iter().map(|class| glyph_drawing(&class.shape)).collect();
    let mut row = |texts: Vec<String>| {
        let columns = GLYPH_SIDE as usize;
        let line: String = texts.iter().map(|text| format!("{text:<columns$}  ")).collect();
        writeln!(output, "    {}", line.trim_end())
    };
    for line in (0..drawings.iter().map(Vec::len).max().unwrap_or(0)).rev() {
        let from_bottom = |drawing: &Vec<String>| drawing.iter().rev().nth(line).cloned();
        row(drawings.iter().map(|drawing| from_bottom(drawing).unwrap_or_default()).collect())?;
    }
    row(shown.iter().map(|class| counted(class.placements.len() as u64, "time")).collect())
}

/// A large glyph is shrunk to fit.
fn glyph_drawing(shape: &Bitmap) -> Vec<String> {
    let width = shape.width();
    let height = shape.height();
    let step = width.max(height).div_ceil(GLYPH_SIDE);
    // Thin strokes survive if a third of a square's pixels is enough.
    let is_ink = |left: u32, top: u32| {
        let row = |y| (left..width.min(left + step)).filter(|&x| shape.get(x, y)).count() as u32;
        3 * (top..height.min(top + step)).map(row).sum::<u32>() >= step * step
    };
    let line = |y| {
        let blocks = (0..width)
            .step_by(step as usize)
            .map(|x| half_blocks(is_ink(x, y), is_ink(x, y + step)));
        String::from_iter(blocks).replace('·', " ")
    };
    (0..height).step_by(2 * step as usize).map(line).collect()
}
