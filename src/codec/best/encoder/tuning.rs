//! The encoder's numbers. None is part of the format. They were tuned on the training scans.

// Taking a tile apart

/// A tile with a larger percentage of ink is taken to be white on black.
pub const INVERT_ABOVE: u64 = 60;
/// A mark with less ink costs more to place than to code among the rest.
pub const LEAST_INK: u32 = 10;
/// Marks with no longer side are specks. They are counted in squares of `SPECK_SQUARE` pixels, and
/// a mark with `HALFTONE_SPECKS` in the nine squares around it is a halftone's dot, not a letter.
/// So is the smallest print, which is cheaper among the rest too.
pub const SPECK_SIDE: i32 = 6;
pub const SPECK_SQUARE: i32 = 32;
pub const HALFTONE_SPECKS: u32 = 24;
/// These bound memory. A tile's marks past so many runs of ink, or so many marks, stay among the
/// rest, and clusters start again once their pictures have so much padded area.
pub const MOST_RUNS: usize = 1 << 22;
pub const MOST_MARKS: usize = 1 << 16;
pub const MOST_CLUSTERED_AREA: i64 = 1 << 26;
/// Marks with too little ink become part of a glyph whose box is within this many pixels.
pub const SPECK_REACH: i32 = 1;
/// Two marks are one letter if this percentage of the narrower's columns are the other's too, and
/// the rows between them are at most this percentage of the taller.
pub const STACKED_OVERLAP: i32 = 90;
pub const STACKED_GAP: i32 = 50;

// Lines of text. Distances are in 16ths of the height of the line or the mark, whichever is more.

/// A mark may go on a line whose middle is this near its own, and whose end is this near its left.
pub const MOST_OFF_LINE: i32 = 15;
pub const MOST_GAP_IN_LINE: i32 = 12 * 16;
/// In choosing between lines, so many pixels of gap count as one off the middle.
pub const GAP_DISCOUNT: i32 = 8;
/// Lines are looked for up to this many rows above and below a mark.
pub const LINE_SEARCH_ROWS: i32 = 24;
/// A line's middle and height follow about this many of its latest marks.
pub const LINE_SPAN: u32 = 4;
/// A wider gap, in 16ths of the line's median height, is a space between words.
pub const WORD_SPACE: i32 = 5;

// Matching

/// Clusters are tried whose sides are within `SIZE_SLACK`, and one more for each `SIDE_A_SLACK`
/// pixels of the glyph's, up to `MOST_SIZE_SLACK`.
pub const SIZE_SLACK: i32 = 2;
pub const SIDE_A_SLACK: i32 = 24;
pub const MOST_SIZE_SLACK: i32 = 6;
/// Only so many of the latest clusters of each size are tried, which keeps the search linear.
pub const MOST_OF_A_SIZE: usize = 48;
/// In a sketch: the sum of all its zones, and what it counts for to differ by all the ink.
pub const ZONES_TOTAL: i32 = 600;
pub const INK_WEIGHT: i32 = 200;
/// So many clusters with the nearest sketches are compared pixel by pixel. Twelve gained nothing.
pub const SHORTLIST: usize = 5;
/// A wrong pixel that is not even beside a right one tells of another letter, not of noise, and
/// counts this many times more.
pub const STRAY_WEIGHT: i32 = 3;
/// A large cluster guides better, so each doubling of its members takes this percentage off a
/// mismatch, up to `MOST_DOUBLINGS` times.
pub const DOUBLING_DISCOUNT: i32 = 3;
pub const MOST_DOUBLINGS: u32 = 5;
/// A mismatch is in wrong pixels for each 256 of outline. Below these, a glyph is guided by the
/// cluster, and joins it.
pub const GUIDE_BELOW: i32 = 240;
pub const JOIN_BELOW: i32 = 145;
/// Below these a cluster is merged into a larger one: if its prototype has been voted on, and if
/// that is still one noisy glyph.
pub const MERGE_BELOW: i32 = 110;
pub const MERGE_UNVOTED_BELOW: i32 = 160;
/// A cluster's prototype is voted on again at these numbers of members: odd, so there is no tie.
pub const VOTE_AT: [usize; 6] = [3, 5, 9, 15, 31, 63];
/// A prototype may reach this far outside the box of the first member.
pub const PROTOTYPE_BORDER: i32 = 4;
/// An anchor is the mean of those that suit so many of the latest members.
pub const ALIGNED_MEMBERS: usize = 16;
/// It is moved up to so many 64ths of a pixel towards where the class expects it.
pub const ANCHOR_PULL: i32 = 3;

// What lifting a glyph gains

/// A guide saves nothing at this mismatch, and a bit for each pixel of outline for each
/// `MISMATCH_A_BIT` below it.
pub const USELESS_MISMATCH: i32 = 240;
pub const MISMATCH_A_BIT: i32 = 512;
/// The first glyph of a cluster is credited with this mismatch, for what it does for the others.
pub const FOUNDER_MISMATCH: i32 = 150;
/// What a placement costs, and the start of a line on top of that.
pub const PLACEMENT_BITS: i32 = 15;
pub const LINE_BITS: i32 = 10;

// Cutting and joining

/// A cluster with so many glyphs is taken for a letter. Glyphs of smaller ones are cut or joined
/// to fit such.
pub const COMMON_USES: i32 = 3;
/// Pieces with at most so many columns between them are joined if that gains more than so many bits.
pub const WIDEST_BREAK: i32 = 2;
pub const JOIN_MARGIN: i32 = 15;
/// Cuts are tried at the `MOST_CUTS` thinnest places, whose ink is at most this percentage of the
/// glyph's height.
pub const MOST_CUTS: usize = 6;
pub const THICKEST_JOINT: i32 = 45;
/// A piece has at least so many columns. A letter is at most so many 16ths of the height wide.
pub const NARROWEST_PIECE: i32 = 5;
pub const WIDEST_LETTER: i32 = 28;
/// What it costs that a cut's two sides no longer predict each other.
pub const CUT_BITS: i32 = 10;

// Taps

/// A row of 32 pixels is *busy*, as in a halftone, if so many differ from their neighbours, and so
/// many from the pixels two rows up.
pub const BUSY_ACROSS: u32 = 8;
pub const BUSY_DOWN: u32 = 6;
/// Taps pay if there are this many busy rows, and one for each so many rows that hold an edge.
pub const LEAST_BUSY: usize = 256;
pub const EDGES_A_BUSY: usize = 16;
/// Taps are judged on at most this many busy rows.
pub const TAP_SAMPLES: usize = 2048;
/// Pixels this near are seen well enough without a tap.
pub const TOO_NEAR_TO_TAP: i32 = 2;
