//! The encoder's numbers. None is part of the format. They were tuned on the training scans.

// Taking a tile apart

/// A tile with a larger percentage of ink is taken to be white on black.
pub const INVERT_ABOVE: u64 = 60;
/// A mark with less ink costs more to place than to code among the rest.
pub const LEAST_INK: u32 = 10;
/// Marks with no longer side are specks. They are counted in squares of `SPECK_SQUARE` pixels, and
/// a mark with `HALFTONE_SPECKS` in the nine squares around it is a halftone's dot, not a letter.
pub const SPECK_SIDE: i32 = 6;
pub const SPECK_SQUARE: i32 = 32;
pub const HALFTONE_SPECKS: u32 = 24;
/// Bounds memory. Marks that come after so many runs of ink stay among the rest.
pub const MOST_RUNS: usize = 1 << 22;

// Lines of text. Distances are in 16ths of the height of the line or the mark, whichever is more.

/// A mark may go on a line whose middle is this near its own, and whose end is this near its left.
pub const MOST_OFF_LINE: i32 = 15;
pub const MOST_GAP_IN_LINE: i32 = 12 * 16;
/// In choosing between lines, so many pixels of gap count as one off the middle.
pub const GAP_DISCOUNT: i32 = 8;
/// Lines are looked for up to this many rows above and below a mark.
pub const LINE_SEARCH_ROWS: i32 = 24;
/// A line's middle and height follow about this many of its latest marks.
pub const LINE_SPAN: usize = 4;
/// A wider gap, in 16ths of the line's median height, is a space between words.
pub const WORD_SPACE: i32 = 7;

// Matching

/// Classes are tried whose sides are within `SIZE_SLACK`, and one more for each `SIDE_A_SLACK`
/// pixels of the glyph's, up to `MOST_SIZE_SLACK`.
pub const SIZE_SLACK: i32 = 2;
pub const SIDE_A_SLACK: i32 = 24;
pub const MOST_SIZE_SLACK: i32 = 6;
/// Only so many of the latest classes of each size are tried, which keeps the search linear.
pub const MOST_OF_A_SIZE: usize = 48;
/// In a sketch: the sum of all its zones, and what it counts for to differ by all the ink.
pub const ZONES_TOTAL: i32 = 600;
pub const INK_WEIGHT: i32 = 200;
/// So many classes with the nearest sketches are compared pixel by pixel.
pub const SHORTLIST: usize = 12;
/// A wrong pixel that is not even beside a right one tells of another letter, not of noise, and
/// counts this many times more.
pub const STRAY_WEIGHT: i32 = 3;
/// A large class guides better, so each doubling of its members takes this percentage off a
/// mismatch, up to `MOST_DOUBLINGS` times.
pub const DOUBLING_DISCOUNT: i32 = 3;
pub const MOST_DOUBLINGS: u32 = 5;
/// A mismatch is in wrong pixels for each 256 of outline. Below these, a glyph is guided by the
/// class, and joins it.
pub const GUIDE_BELOW: i32 = 240;
pub const JOIN_BELOW: i32 = 150;
/// A class's prototype is voted on again at these numbers of members: odd, so there is no tie.
pub const VOTE_AT: [usize; 7] = [1, 3, 5, 9, 15, 31, 63];
/// A prototype may reach this far outside the box of the first member.
pub const PROTOTYPE_BORDER: i32 = 4;
/// An anchor is the mean of those that suit so many of the latest members.
pub const ALIGNED_MEMBERS: usize = 8;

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
