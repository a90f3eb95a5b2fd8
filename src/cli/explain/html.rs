//! The account as one web page. Its script builds everything from JSON, so no text becomes markup.

use crate::cli::text::escaped;
use crate::codec::inspect::{CodeAccount, Leaf, PageAccount};
use crate::formats::{Format, PageWriter, WriteOptions};
use crate::{Bitmap, Header, Page, Result};
use base64::Engine;
use serde_json::{Value, json};

/// These keep a report small enough for a browser.
pub(super) const MOST_PAGES: usize = 100;
const MOST_TILES_WITH_TREES: usize = 100;
const LONGEST_SIDE_SHOWN: u32 = 7200;

pub(super) fn document(name: &str, count: u32, pages: Vec<Value>) -> String {
    let data =
        json!({"name": name, "count": count, "pages": pages}).to_string().replace('<', "\\u003c");
    format!(
        "{}<script type=\"application/json\" id=\"data\">{data}</script>\n<script>\n{}</script>\n",
        include_str!("report.html"),
        include_str!("report.js"),
    )
}

pub(super) fn page(header: &Header, page: &PageAccount) -> Result<Value> {
    let mut sizes: Vec<usize> = page.tiles.iter().map(|tile| tile.bytes).collect();
    sizes.sort_unstable();
    let too_small = sizes.iter().rev().nth(MOST_TILES_WITH_TREES).copied().unwrap_or(0);
    let tiles = page.tiles.iter().map(|tile| {
        let mut value = super::tile_json(tile);
        value["codes"] = tile.codes.iter().filter(|_| tile.bytes > too_small).map(code).collect();
        value
    });
    let heat: Vec<u32> = page.heat.bits.iter().map(|bits| bits.round() as u32).collect();
    Ok(json!({
        "name": escaped(&header.attributes.name),
        "size": [header.width, header.height],
        "bytes": header.packed_bytes,
        "scan": base64::engine::general_purpose::STANDARD.encode(png(&page.bitmap)?),
        "heat": {"cell": page.heat.cell, "columns": page.heat.columns, "bits": heat},
        "tiles": Vec::from_iter(tiles),
    }))
}

fn code(code: &CodeAccount) -> Value {
    let leaf = |leaf: &Leaf| {
        let rows = leaf
            .chunk
            .iter()
            .map(|row| row.iter().map(|&ink| if ink { '1' } else { '0' }).collect());
        let ranks = leaf.ranks.as_ref().map(|ranks| [ranks.start, ranks.end - 1]);
        json!({"word": leaf.word, "count": leaf.count, "chunk": rows.collect::<Vec<String>>(), "ranks": ranks})
    };
    json!({
        "name": code.name,
        "symbols": code.symbols,
        "length": code.mean_length,
        "entropy": code.entropy,
        "used": code.leaf_count,
        "leaves": Vec::from_iter(code.leaves.iter().map(leaf)),
    })
}

fn png(bitmap: &Bitmap) -> Result<Vec<u8>> {
    let step = bitmap.width().max(bitmap.height()).div_ceil(LONGEST_SIDE_SHOWN);
    let (width, height) = (bitmap.width().div_ceil(step), bitmap.height().div_ceil(step));
    let shown = Bitmap::from_fn(width, height, |x, y| bitmap.get(x * step, y * step))?;
    let mut writer = PageWriter::new(Vec::new(), WriteOptions::new(Format::Png));
    writer.write(&Page::new(shown))?;
    writer.finish()
}
