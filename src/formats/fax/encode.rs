//! The Group 4 encoder. A row needs only the pixels above it, so bands are coded in parallel.

use super::codes::{Code, END_OF_LINE, HORIZONTAL, LONGEST_RUN, PASS, RUN_CODES, VERTICAL};
use super::{Above, SENTINELS};
use crate::Bitmap;
use rayon::prelude::*;
use std::ops::Range;

const BAND_BYTES: usize = 1 << 17;
/// Bands held before they are joined.
const BATCH: usize = 64;

/// The whole bitmap as one Group 4 stream.
pub(in crate::formats) fn encode_group4(bitmap: &Bitmap) -> Vec<u8> {
    let band_rows = BAND_BYTES.div_ceil(bitmap.stride());
    let tops: Vec<u32> = (0..bitmap.height()).step_by(band_rows).collect();
    let rows = |top: u32| top..bitmap.height().min(top.saturating_add(band_rows as u32));
    let mut stream = Bits::default();
    for batch in tops.chunks(BATCH) {
        let bands: Vec<Bits> = batch.par_iter().map(|&top| band(bitmap, rows(top))).collect();
        bands.iter().for_each(|band| stream.append(band));
    }
    stream.put(END_OF_LINE);
    stream.put(END_OF_LINE);
    stream.finish()
}

fn band(bitmap: &Bitmap, rows: Range<u32>) -> Bits {
    let width = bitmap.width();
    let (mut changes, mut above) = (Vec::new(), Vec::new());
    find_changes(rows.start.checked_sub(1).map_or(&[], |y| bitmap.row(y)), width, &mut above);
    let mut bits = Bits::default();
    for y in rows {
        find_changes(bitmap.row(y), width, &mut changes);
        encode_row(&changes, Above { changes: &above, index: 0 }, width, &mut bits);
        std::mem::swap(&mut changes, &mut above);
    }
    bits
}

/// For each byte, where its set bits are, and how many there are.
static SET_BITS: ([[u32; 8]; 256], [u8; 256]) = {
    let (mut places, mut counts) = ([[0; 8]; 256], [0; 256]);
    let mut step = 0;
    while step < 256 * 8 {
        let (byte, bit) = (step / 8, step % 8);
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
    let (mut before, mut count) = (0, 0);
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
        let (room, mut found) = (&mut changes[count..][..ROOM], 0);
        for (i, byte) in edges.to_be_bytes().into_iter().map(usize::from).enumerate() {
            let start = (index * 64 + i * 8) as u32;
            room[found..][..8].copy_from_slice(&SET_BITS.0[byte].map(|place| start + place));
            found += usize::from(SET_BITS.1[byte]);
        }
        count += found;
    }
    changes[count..][..SENTINELS].fill(width);
}

fn encode_row(changes: &[u32], mut above: Above, width: u32, bits: &mut Bits) {
    let (mut column, mut index) = (0, 0);
    let mut reference = above.seek(0);
    loop {
        let change = changes[index];
        if above.following() < change {
            bits.put(PASS);
            column = above.following();
        } else if change.abs_diff(reference) <= 3 {
            bits.put(VERTICAL[change.wrapping_sub(reference).wrapping_add(3) as usize]);
            above.turn(change);
            (column, index) = (change, index + 1);
        } else {
            bits.put(HORIZONTAL);
            bits.put_run(index % 2, change - column);
            bits.put_run(1 - index % 2, changes[index + 1] - change);
            (column, index) = (changes[index + 1], index + 2);
        }
        if column == width {
            return;
        }
        reference = above.seek(column + 1);
    }
}

/// Codes, the first bit highest.
#[derive(Default)]
struct Bits {
    words: Vec<[u8; 4]>,
    /// Its lowest `count` bits, fewer than 32, are still to be stored.
    pending: u64,
    count: u32,
}

impl Bits {
    #[inline(always)]
    fn put(&mut self, code: Code) {
        self.pending = self.pending << code.length | u64::from(code.bits);
        self.count += code.length;
        if self.count >= 32 {
            self.count -= 32;
            self.words.push(((self.pending >> self.count) as u32).to_be_bytes());
        }
    }

    #[inline(always)]
    fn put_run(&mut self, color: usize, mut run: u32) {
        while run >= 64 {
            let part = run.min(LONGEST_RUN) / 64;
            self.put(RUN_CODES[color][63 + part as usize]);
            run -= part * 64;
        }
        self.put(RUN_CODES[color][run as usize]);
    }

    fn append(&mut self, other: &Self) {
        for &word in &other.words {
            self.put(Code { bits: u32::from_be_bytes(word), length: 32 });
        }
        self.put(Code {
            bits: other.pending as u32 & !(u32::MAX << other.count),
            length: other.count,
        });
    }

    fn finish(mut self) -> Vec<u8> {
        let length = self.words.len() * 4 + self.count.div_ceil(8) as usize;
        self.put(Code { bits: 0, length: 31 });
        let mut bytes = self.words.into_flattened();
        bytes.truncate(length);
        bytes
    }
}
