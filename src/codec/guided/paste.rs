//! Drawing shapes on packed rows.

use super::shape::Shape;

/// Combines a shape with packed rows, dropping what falls outside their bytes.
#[inline(always)]
pub(crate) fn paste(
    shape: Shape<'_>,
    [x, y]: [i32; 2],
    bytes: &mut [u8],
    stride: usize,
    combine: impl Fn(u64, u64) -> u64,
) {
    let rows = shape.rows.get((-y).max(0) as usize..).unwrap_or_default();
    let bytes = bytes.get_mut(y.max(0) as usize * stride..).unwrap_or_default();
    if stride < 8 {
        for (row, target) in rows.iter().zip(bytes.chunks_exact_mut(stride)) {
            let pixels = row.unbounded_shr(x.max(0) as u32).unbounded_shl((-x).max(0) as u32);
            for (byte, pixels) in target.iter_mut().zip(pixels.to_be_bytes()) {
                *byte = combine((*byte).into(), pixels.into()) as u8;
            }
        }
        return;
    }
    let column = (x.max(0) as usize / 8).min(stride - 8);
    let shift = x - 8 * column as i32;
    if shift.abs() >= 64 {
        return;
    }
    let Some(room) = bytes.len().checked_sub(column + 8) else { return };
    let kept = (u64::MAX << shift.max(0)) & (u64::MAX >> (-shift).max(0));
    let mut at = 0;
    let bytes = &mut bytes[column..][..room + 8];
    for row in rows {
        if at > room {
            break;
        }
        let word: &mut [u8; 8] = bytes[at..].first_chunk_mut().expect("there is room");
        let pixels = (row & kept).rotate_right(shift as u32).swap_bytes();
        *word = combine(u64::from_le_bytes(*word), pixels).to_le_bytes();
        at += stride;
    }
}
