//! Painting one bitmap on another.

use crate::page::bitmap::last_byte_mask;
use crate::{Bitmap, Result};
use std::borrow::Cow;

/// What the clear and the set bits of a bitmap make of the bits below. `None` leaves them.
pub(super) type Effect = [Option<bool>; 2];

/// The source must fit at this column and row. Says whether any set bit was cleared.
pub(super) fn paint(
    target: &mut Bitmap,
    source: &Bitmap,
    [left, top]: [u32; 2],
    effect: Effect,
) -> bool {
    let [setting, clearing] =
        [true, false].map(|bit| effect.map(|made| if made == Some(bit) { 0xFF } else { 0 }));
    let chosen = |byte: u8, [by_clear, by_set]: [u8; 2]| !byte & by_clear | byte & by_set;
    let shift = left % 8;
    let mut cleared = 0;
    let mut sets = vec![0; source.stride() + 2];
    let mut clears = sets.clone();
    for y in 0..source.height() {
        // A blank byte on either side lets each target byte take from two.
        for (bytes, choice) in [(&mut sets, setting), (&mut clears, clearing)] {
            bytes[1..]
                .iter_mut()
                .zip(source.row(y))
                .for_each(|(to, &from)| *to = chosen(from, choice));
            bytes[source.stride()] &= last_byte_mask(source.width());
        }
        let shifted = |&pair: &[u8; 2]| (u16::from_be_bytes(pair) >> shift) as u8;
        let changes = sets.array_windows().map(shifted).zip(clears.array_windows().map(shifted));
        for (byte, (set, clear)) in
            target.row_mut(top + y)[left as usize / 8..].iter_mut().zip(changes)
        {
            cleared |= *byte & clear;
            *byte = *byte & !clear | set;
        }
    }
    cleared != 0
}

/// With each column and each row repeated so many times. The sides must fit their type.
pub(super) fn enlarged(source: &Bitmap, [across, down]: [u32; 2]) -> Result<Cow<'_, Bitmap>> {
    if [across, down] == [1, 1] {
        return Ok(Cow::Borrowed(source));
    }
    let mut target = Bitmap::new(source.width() * across, source.height() * down)?;
    let stride = target.stride();
    for (y, rows) in (0..).zip(target.bytes_mut().chunks_mut(stride * down as usize)) {
        let (first, others) = rows.split_at_mut(stride);
        for x in (0..source.width()).filter(|&x| source.get(x, y)) {
            set_run(first, (x * across) as usize, across as usize);
        }
        others.chunks_mut(stride).for_each(|row| row.copy_from_slice(first));
    }
    Ok(Cow::Owned(target))
}

fn set_run(row: &mut [u8], start: usize, length: usize) {
    let end = start + length;
    for (byte, first) in
        row[start / 8..end.div_ceil(8)].iter_mut().zip((start / 8 * 8..).step_by(8))
    {
        *byte |= 0xFF >> start.saturating_sub(first) & 0xFF << (first + 8).saturating_sub(end);
    }
}

pub(super) fn set_bits(bitmap: &Bitmap) -> u64 {
    bitmap.as_bytes().iter().map(|byte| u64::from(byte.count_ones())).sum()
}
