//! Fax encoding, a row at a time. Recipes rely on these very codes: see `docs/format-original.md`.

use super::changes::{Above, SENTINELS};
use super::codes::{Code, END_OF_LINE, HORIZONTAL, LONGEST_RUN, PASS, RUN_CODES, VERTICAL};
use crate::Bitmap;
use crate::base::parallel;
use crate::huffman::BitWriter;

const BAND_BYTES: usize = 1 << 17;
/// Bands held before they are joined.
const BATCH: usize = 64;
/// The farthest that a vertical code reaches.
const LONGEST_STEP: u32 = 3;
/// The most pass codes in a row that Adobe's programs write.
const ADOBE_PASSES: usize = 5;

/// How a program chooses modes where the row above has a run that this row lacks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Dialect {
    /// Pass mode, as T.6 says.
    Standard,
    /// Pass mode only on the way to a vertical code, and otherwise horizontal mode.
    Adobe,
    /// Vertical mode if it reaches, and otherwise pass mode.
    VerticalFirst,
}

/// The whole bitmap as one Group 4 stream. A row needs only the pixels above it, so bands are
/// coded in parallel.
pub(in crate::formats) fn encode_group4(bitmap: &Bitmap) -> Vec<u8> {
    let band_rows = BAND_BYTES.div_ceil(bitmap.stride());
    let band = |top: u32| {
        let mut rows = RowEncoder::new(bitmap.width());
        let mut bits = BitWriter::default();
        if let Some(above) = top.checked_sub(1) {
            rows.advance(bitmap.row(above));
        }
        for y in (top..bitmap.height()).take(band_rows) {
            rows.advance(bitmap.row(y));
            rows.put_two_dimensional(&mut bits, Dialect::Standard);
        }
        bits
    };
    let tops: Vec<u32> = (0..bitmap.height()).step_by(band_rows).collect();
    let mut stream = BitWriter::default();
    for batch in tops.chunks(BATCH) {
        parallel::map(batch.to_vec(), band).iter().for_each(|band| stream.append(band));
    }
    put(&mut stream, END_OF_LINE);
    put(&mut stream, END_OF_LINE);
    stream.finish()
}

/// Holds a row and the one above it, as their changes.
pub(crate) struct RowEncoder {
    width: u32,
    changes: Vec<u32>,
    above: Vec<u32>,
}

impl RowEncoder {
    /// Starts on the white row that is imagined above the first.
    pub fn new(width: u32) -> Self {
        Self { width, changes: vec![width; SENTINELS], above: Vec::new() }
    }

    /// Moves on to a packed row, whose spare bits must be zero.
    pub fn advance(&mut self, row: &[u8]) {
        std::mem::swap(&mut self.changes, &mut self.above);
        find_changes(row, self.width, &mut self.changes);
    }

    pub fn put_one_dimensional(&self, bits: &mut BitWriter) {
        let mut column = 0;
        for (index, &change) in self.changes.iter().enumerate() {
            put_run(bits, index % 2, change - column);
            column = change;
            if column == self.width {
                return;
            }
        }
    }

    pub fn put_two_dimensional(&self, output: &mut BitWriter, dialect: Dialect) {
        // A local writer stays in registers.
        let mut bits = std::mem::take(output);
        let mut above = Above { changes: &self.above, index: 0 };
        let mut column = 0;
        let mut index = 0;
        let mut reference = above.seek(0);
        loop {
            let change = self.changes[index];
            let is_past = above.following() < change;
            let allows_vertical = !is_past || dialect == Dialect::VerticalFirst;
            if allows_vertical && change.abs_diff(reference) <= LONGEST_STEP {
                let step = change.wrapping_sub(reference).wrapping_add(LONGEST_STEP);
                put(&mut bits, VERTICAL[step as usize]);
                above.turn(change);
                column = change;
                index += 1;
            } else if is_past && (dialect != Dialect::Adobe || passes_reach(&above, change)) {
                put(&mut bits, PASS);
                column = above.following();
            } else {
                let next = self.changes[index + 1];
                put(&mut bits, HORIZONTAL);
                put_run(&mut bits, index % 2, change - column);
                put_run(&mut bits, 1 - index % 2, next - change);
                column = next;
                index += 2;
            }
            if column == self.width {
                break;
            }
            reference = above.seek(column + 1);
        }
        *output = bits;
    }
}

/// Whether a few pass codes would bring `change` within reach of a vertical code.
fn passes_reach(above: &Above, change: u32) -> bool {
    let mut later_runs = above.changes[above.index + 2..].as_chunks().0.iter().take(ADOBE_PASSES);
    let reached = later_runs.find(|[_, end]| *end >= change);
    reached.is_some_and(|[start, _]| change.abs_diff(*start) <= LONGEST_STEP)
}

#[inline(always)]
fn put(bits: &mut BitWriter, code: Code) {
    bits.put(code.bits.into(), code.length);
}

#[inline(always)]
fn put_run(bits: &mut BitWriter, color: usize, mut run: u32) {
    while run >= 64 {
        let part = run.min(LONGEST_RUN) / 64;
        put(bits, RUN_CODES[color][63 + part as usize]);
        run -= part * 64;
    }
    put(bits, RUN_CODES[color][run as usize]);
}

/// For each byte, where its set bits are, and how many there are.
static SET_BITS: ([[u32; 8]; 256], [u8; 256]) = {
    let mut places = [[0; 8]; 256];
    let mut counts = [0; 256];
    let mut step = 0;
    while step < 256 * 8 {
        let byte = step / 8;
        let bit = step % 8;
        if byte & 0x80 >> bit != 0 {
            places[byte][counts[byte] as usize] = bit as u32;
            counts[byte] += 1;
        }
        step += 1;
    }
    (places, counts)
};

/// Overwrites the start of `changes`, which grows as needed.
fn find_changes(row: &[u8], width: u32, changes: &mut Vec<u32>) {
    const ROOM: usize = 64 + SENTINELS;
    let (words, tail) = row.as_chunks::<8>();
    let last = std::array::from_fn(|i| tail.get(i).copied().unwrap_or(0));
    let mut before = 0;
    let mut count = 0;
    changes.resize(changes.len().max(ROOM), 0);
    for (index, word) in words.iter().chain([&last]).enumerate() {
        let pixels = u64::from_be_bytes(*word);
        let edges = pixels ^ (pixels >> 1 | before << 63);
        before = pixels;
        if edges == 0 {
            continue;
        }
        if changes.len() < count + ROOM {
            changes.resize(2 * (count + ROOM), 0);
        }
        // Writing eight columns and keeping only some is quicker than a loop of unknown length.
        let room = &mut changes[count..][..ROOM];
        let mut found = 0;
        for (i, byte) in edges.to_be_bytes().into_iter().map(usize::from).enumerate() {
            let start = (index * 64 + i * 8) as u32;
            room[found..][..8].copy_from_slice(&SET_BITS.0[byte].map(|place| start + place));
            found += usize::from(SET_BITS.1[byte]);
        }
        count += found;
    }
    changes[count..][..SENTINELS].fill(width);
}
