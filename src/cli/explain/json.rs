//! The account for programs. It is written a tile at a time, since a page can have a million.

use super::words;
use crate::Region;
use crate::inspect::{GlyphCounts, PageAccount, Part, TileAccount};
use serde_json::{Map, Value, json};
use std::io::Write;

/// Writes one entry of the list of pages. It holds no text from the file.
/// Even after an error, what was written is a whole value.
pub(super) fn page(output: &mut impl Write, page: &PageAccount) -> crate::Result<()> {
    let number = page.header().index + 1;
    let bytes = page.header().packed_bytes;
    write!(
        output,
        r#"{{"page":{number},"bytes":{bytes},"enlarged_from":{},"bits":{},"tiles":["#,
        json!(page.enlarged_from()),
        bits(&page.parts())
    )?;
    let written = (0..page.tile_sizes().len()).try_for_each(|index| {
        let entry = tile(&page.tile(index)?).to_string();
        Ok(write!(output, "{}{entry}", if index > 0 { "," } else { "" })?)
    });
    output.write_all(b"]}")?;
    written
}

fn tile(tile: &TileAccount) -> Value {
    let Region { x, y, width, height } = tile.region;
    let glyphs = tile.glyphs.map(|GlyphCounts { glyphs, new_classes, copies }| {
        json!({"count": glyphs, "classes": new_classes, "copies": copies})
    });
    json!({
        "region": [x, y, width, height],
        "form": tile.form,
        "bytes": tile.bytes,
        "bits": bits(&tile.parts),
        "glyphs": glyphs,
    })
}

fn bits(parts: &[(Part, u64)]) -> Value {
    let entries = parts.iter().map(|&(part, bits)| (words::part(part).key.into(), bits.into()));
    entries.collect::<Map<String, Value>>().into()
}
