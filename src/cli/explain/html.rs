//! The account as one web page. Its script builds everything from JSON, so no text becomes markup.
//! The script's type definitions describe that JSON.

use super::picture::{self, Cell};
use super::{largest, words};
use crate::cli::text::escaped;
use crate::formats::{Format, PageWriter, WriteOptions};
use crate::inspect::{CodeAccount, GlyphClass, Leaf, PageAccount, Part, TileAccount};
use crate::{Bitmap, Page, Region, Result};
use base64::Engine;
use serde_json::{Value, json};

/// These keep a report small enough for a browser. No page is added once it has `FULL_BYTES`.
const MOST_PAGES: usize = 100;
const FULL_BYTES: usize = 64 << 20;
/// For each page.
const MOST_TILES: usize = 2000;
const MOST_TILES_WITH_TREES: usize = 100;
const MOST_CLASSES: usize = 60;
const MOST_PLACEMENTS_A_CLASS: usize = 2000;
/// Larger pictures are shrunk.
const LONGEST_PAGE_SIDE: u32 = 7200;
const LONGEST_GLYPH_SIDE: u32 = 256;

#[derive(Default)]
pub(super) struct WebPage {
    /// Each as the text of its JSON, which takes far less memory than the value.
    pages: Vec<String>,
}

impl WebPage {
    /// Adds a page, if there is room.
    pub(super) fn add(&mut self, account: &PageAccount) -> Result<()> {
        let bytes: usize = self.pages.iter().map(String::len).sum();
        if self.pages.len() < MOST_PAGES && bytes < FULL_BYTES {
            self.pages.push(script_text(&page(account)?));
        }
        Ok(())
    }

    /// `count` is the number of pages in the file.
    pub(super) fn finish(self, name: &str, count: u32) -> String {
        let name = script_text(&name.into());
        let pages = self.pages.join(",");
        format!(
            "{}<script type=\"application/json\" id=\"data\">\
             {{\"name\":{name},\"count\":{count},\"pages\":[{pages}]}}</script>\n\
             <script type=\"module\">\n{}</script>\n",
            include_str!("report.html"),
            include_str!("report.js"),
        )
    }
}

/// JSON that cannot end the element that holds it.
fn script_text(value: &Value) -> String {
    value.to_string().replace('<', "\\u003c")
}

fn page(page: &PageAccount) -> Result<Value> {
    let header = page.header();
    let heat = page.heat_map()?;
    let tiles = largest::tiles(page, MOST_TILES).into_iter().enumerate();
    let tiles = tiles
        .map(|(place, index)| Ok(tile(index, &page.tile(index)?, place < MOST_TILES_WITH_TREES)));
    let classes = page.glyph_classes();
    Ok(json!({
        "name": escaped(&header.attributes.name),
        "size": [header.width, header.height],
        "enlarged": page.enlarged_from().map(words::enlarged),
        "bytes": header.packed_bytes,
        "parts": parts(&page.parts()),
        "scan": png(page.bitmap(), LONGEST_PAGE_SIDE)?,
        "heat": {
            "side": heat.side,
            "columns": heat.columns,
            "bits": Vec::from_iter(heat.bits.iter().map(|bits| bits.round() as u32)),
        },
        "tileCount": page.tile_sizes().len(),
        "tiles": tiles.collect::<Result<Value>>()?,
        "classCount": classes.len(),
        "classes": classes.iter().take(MOST_CLASSES).map(glyph_class).collect::<Result<Value>>()?,
    }))
}

fn tile(index: usize, tile: &TileAccount, with_trees: bool) -> Value {
    json!({
        "number": index + 1,
        "region": region(&tile.region),
        "form": tile.form,
        "about": words::form(tile.form),
        "glyphs": tile.glyphs.map(words::glyphs),
        "bytes": tile.bytes,
        "parts": parts(&tile.parts),
        "codes": tile.codes.iter().filter(|_| with_trees).map(code).collect::<Value>(),
    })
}

fn region(&Region { x, y, width, height }: &Region) -> Value {
    json!([x, y, width, height])
}

fn parts(parts: &[(Part, u64)]) -> Value {
    let entry = |&(part, bits): &(Part, u64)| {
        let words::PartWords { label, meaning, .. } = words::part(part);
        json!({"label": label, "meaning": meaning, "bits": bits})
    };
    parts.iter().map(entry).collect()
}

fn glyph_class(GlyphClass { shape, placements }: &GlyphClass) -> Result<Value> {
    Ok(json!({
        "shape": png(shape, LONGEST_GLYPH_SIDE)?,
        "count": placements.len(),
        "placements": placements.iter().take(MOST_PLACEMENTS_A_CLASS).map(region).collect::<Value>(),
    }))
}

fn code(code: &CodeAccount) -> Value {
    json!({
        "name": code.name,
        "symbols": code.symbols,
        "length": code.mean_length,
        "entropy": code.entropy,
        "used": code.leaf_count,
        "leaves": code.leaves.iter().map(leaf).collect::<Value>(),
    })
}

fn leaf(leaf: &Leaf) -> Value {
    let letter = |cell| match cell {
        Cell::Unknown => ' ',
        Cell::Neighbor { is_ink: false } => '.',
        Cell::Neighbor { is_ink: true } => 'x',
        Cell::Coded { is_ink: false } => '0',
        Cell::Coded { is_ink: true } => '1',
    };
    let rows = picture::of_leaf(leaf).into_iter();
    json!({
        "word": leaf.word,
        "count": leaf.count,
        "picture": rows.map(|row| String::from_iter(row.into_iter().map(letter))).collect::<Value>(),
        "ranks": leaf.ranks.as_ref().map(|ranks| [ranks.start, ranks.end - 1]),
    })
}

/// In base 64.
fn png(bitmap: &Bitmap, longest_side: u32) -> Result<String> {
    let step = bitmap.width().max(bitmap.height()).div_ceil(longest_side);
    let width = bitmap.width().div_ceil(step);
    let height = bitmap.height().div_ceil(step);
    let shown = match step {
        1 => bitmap.clone(),
        _ => Bitmap::from_fn(width, height, |x, y| bitmap.get(x * step, y * step))?,
    };
    let mut writer = PageWriter::new(Vec::new(), WriteOptions::new(Format::Png));
    writer.write(&Page::new(shown))?;
    Ok(base64::engine::general_purpose::STANDARD.encode(writer.finish()?))
}
