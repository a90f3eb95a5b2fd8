//! Undoing the prediction that may precede Flate and LZW.

use super::object::Dictionary;
use crate::formats::png::unfilter;

/// Works in place. `None` if the parameters or a row's filter make no sense.
pub(super) fn undo(data: &mut Vec<u8>, parameters: &Dictionary) -> Option<()> {
    let integer = |key, default| parameters.get(key).integer().unwrap_or(default);
    let sample_bits: usize = integer("BitsPerComponent", 8);
    let pixel_bits = sample_bits.checked_mul(integer("Colors", 1))?;
    let row_bytes = pixel_bits.checked_mul(integer("Columns", 1))?.div_ceil(8);
    let pixel_bytes = pixel_bits.div_ceil(8);
    match integer("Predictor", 1) {
        ..2 => {}
        _ if row_bytes == 0 => return None,
        2 if pixel_bits == 1 => data.chunks_mut(row_bytes).for_each(sum_bits),
        2 if sample_bits == 8 => {
            let blank = vec![0; row_bytes.min(data.len())];
            data.chunks_mut(row_bytes)
                .try_for_each(|row| unfilter(SUB, row, &blank, pixel_bytes))?;
        }
        10.. => undo_png(data, row_bytes, pixel_bytes)?,
        _ => return None,
    }
    Some(())
}

const SUB: u8 = 1;

/// Each bit is the difference from the one to its left.
fn sum_bits(row: &mut [u8]) {
    let mut before = 0;
    for byte in row {
        *byte = [1, 2, 4].into_iter().fold(*byte ^ before << 7, |sum, shift| sum ^ sum >> shift);
        before = *byte;
    }
}

/// Each row moves back over the filter bytes so far.
fn undo_png(data: &mut Vec<u8>, row_bytes: usize, pixel_bytes: usize) -> Option<()> {
    let mut source = 0;
    let mut target = 0;
    let blank = vec![0; row_bytes.min(data.len())];
    while let Some(&filter) = data.get(source) {
        let length = row_bytes.min(data.len() - source - 1);
        data.copy_within(source + 1..source + 1 + length, target);
        let (done, row) = data.split_at_mut(target);
        let above = if target == 0 { &blank } else { &done[target - row_bytes..] };
        if unfilter(filter, &mut row[..length], above, pixel_bytes).is_none() {
            // A line end may follow the last row.
            data.truncate(target);
            return (length < row_bytes).then_some(());
        }
        source += 1 + length;
        target += length;
    }
    data.truncate(target);
    Some(())
}
