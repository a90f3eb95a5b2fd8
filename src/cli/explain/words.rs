//! What the forms and parts are called, and what they mean in plain words.

use crate::inspect::{GlyphCounts, Part};

pub(super) struct PartWords {
    /// For programs, so it never changes.
    pub(super) key: &'static str,
    pub(super) label: &'static str,
    pub(super) meaning: &'static str,
}

pub(super) fn part(part: Part) -> PartWords {
    let (label, meaning) = match part {
        Part::Header => ("header", "size, metadata and checksums"),
        Part::Tables => ("tables", "the Huffman tables themselves"),
        Part::Exceptions => ("exceptions", "where new ink begins, and other breaks in a run"),
        Part::Symbols => ("symbols", "the Huffman codes of the chunks"),
        Part::Pixels => ("pixels", "stored as they are"),
        Part::Prototypes => ("prototypes", "one picture of each repeated letter"),
        Part::Placements => ("placements", "which glyph stands where"),
        Part::Glyphs => ("glyphs", "the pixels of the glyphs"),
        Part::OtherPixels => ("other pixels", "all that is not a glyph"),
        Part::Padding => ("padding", "filling the last byte"),
    };
    let key = match part {
        Part::Exceptions => "counts",
        Part::Placements => "layout",
        _ => label,
    };
    PartWords { key, label, meaning }
}

pub(super) fn form(name: &str) -> &'static str {
    match name {
        "paper" => "All paper, so it takes no data.",
        "ink" => "All ink, so it takes no data.",
        "stored" => "Too noisy to compress, so its pixels are stored as they are.",
        "plain" => {
            "Rows are cut into chunks, and each chunk is replaced by its code. Even a blank one \
             costs a bit."
        }
        "context" => {
            "At the edge of ink, the pixels around a 4×2 chunk rank its possible values, and the \
             rank is coded in one of seven tables. Stretches of one colour are skipped."
        }
        "periodic" => {
            "A dither or screen. Each chunk is ranked by the one a period above it, and the rank \
             is coded."
        }
        "guided" => {
            "One picture of each repeated letter is pasted wherever it occurs. That guide helps to \
             rank each 4×2 chunk, and the rank is coded."
        }
        "best" => {
            "Letters are sorted into classes, and each pixel is predicted from its neighbours and \
             from earlier letters of its class. Arithmetic coding takes the place of Huffman codes."
        }
        _ => "",
    }
}

pub(super) fn enlarged((width, height): (u32, u32)) -> String {
    format!("It was enlarged from {width}x{height} pixels, and only those are coded.")
}

pub(super) fn glyphs(GlyphCounts { glyphs, new_classes, copies }: GlyphCounts) -> String {
    format!("{glyphs} glyphs: {new_classes} start new classes, and {copies} are exact copies")
}
