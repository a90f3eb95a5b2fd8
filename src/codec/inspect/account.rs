//! What inspection reports.

use crate::{Bitmap, Region};
use std::ops::Range;

/// Something that bits are spent on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// The page's record: its size and attributes, and its tiles' lengths and checksums.
    Header,
    /// The lengths of Huffman codes, and a periodic tile's orders of chunks.
    Tables,
    /// Where a stretch that was skipped holds something unexpected, and what that is.
    Exceptions,
    /// The Huffman words of chunks or ranks, with any extra bits.
    Symbols,
    /// Pixels stored as they are.
    Pixels,
    /// The shapes that a page's repeated letters are coded beside.
    Prototypes,
    /// Which glyph stands where.
    Placements,
    /// The pixels of glyphs.
    Glyphs,
    /// The pixels that belong to no glyph.
    OtherPixels,
    /// Filling the last byte.
    Padding,
}

/// Where one tile's bits went.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TileAccount {
    /// Where it lies in the page.
    pub region: Region,
    /// Its form's name in the format's specification, such as `"context"`.
    pub form: &'static str,
    /// The size of its data.
    pub bytes: usize,
    /// Bits by part. They add up to the tile's size.
    pub parts: Vec<(Part, u64)>,
    /// Its Huffman tables.
    pub codes: Vec<CodeAccount>,
    /// Present if its form knows glyphs.
    pub glyphs: Option<GlyphCounts>,
}

/// The glyphs in a tile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GlyphCounts {
    /// All of them.
    pub glyphs: usize,
    /// Those that found a class.
    pub new_classes: usize,
    /// Those that repeat a known shape exactly, and need no pixels of their own.
    pub copies: usize,
}

/// Glyphs that look alike.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GlyphClass {
    /// What they have in common.
    pub shape: Bitmap,
    /// Each one's box in the page.
    pub placements: Vec<Region>,
}

/// One Huffman table in use.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CodeAccount {
    /// Tells it from the tile's other tables, in words for people.
    pub name: String,
    /// How many symbols were coded with it.
    pub symbols: u64,
    /// Bits a symbol, without extra bits.
    pub mean_length: f64,
    /// The least that `mean_length` could be with any code.
    pub entropy: f64,
    /// The commonest symbols, in that order.
    pub leaves: Vec<Leaf>,
    /// How many different symbols were coded.
    pub leaf_count: usize,
}

/// One symbol of a Huffman table. If it is a rank, its meaning depends on the context, and the
/// chunk and neighbours are the pair that it most often stood for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Leaf {
    /// Its word, in the digits 0 and 1.
    pub word: String,
    /// How often it was coded.
    pub count: u64,
    /// The ranks that it stands for, unless it is a chunk itself.
    pub ranks: Option<Range<usize>>,
    /// The pixels coded.
    pub chunk: Bitmap,
    /// The pixels that ranked the chunk.
    pub neighbors: Vec<Neighbor>,
}

/// A pixel near a chunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Neighbor {
    /// Columns to the right of the chunk's first.
    pub x: i32,
    /// Rows below the chunk's first.
    pub y: i32,
    /// Whether it is ink.
    pub is_ink: bool,
}
