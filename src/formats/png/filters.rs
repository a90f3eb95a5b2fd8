//! Undoing PNG's row filters, each of which gives a byte as its difference from a prediction.

/// `above` is the previous row, or zeros, and at least as long. `None` if there is no such filter,
/// or PNG has no pixels of this size.
pub(in crate::formats) fn unfilter(
    filter: u8,
    row: &mut [u8],
    above: &[u8],
    pixel_bytes: usize,
) -> Option<()> {
    // A constant size lets a pixel's bytes be worked on together.
    let of_size = match pixel_bytes {
        1 => unfilter_pixels::<1>,
        2 => unfilter_pixels::<2>,
        3 => unfilter_pixels::<3>,
        4 => unfilter_pixels::<4>,
        6 => unfilter_pixels::<6>,
        8 => unfilter_pixels::<8>,
        _ => return None,
    };
    of_size(filter, row, above)
}

fn unfilter_pixels<const N: usize>(filter: u8, row: &mut [u8], above: &[u8]) -> Option<()> {
    match filter {
        0 => {}
        1 => add::<N>(row, above, |left, _, _| left),
        2 => row.iter_mut().zip(above).for_each(|(byte, up)| *byte = byte.wrapping_add(*up)),
        3 => add::<N>(row, above, |left, up, _| left.midpoint(up)),
        4 => undo_paeth::<N>(row, above),
        _ => return None,
    }
    Some(())
}

#[inline(always)]
fn add<const N: usize>(row: &mut [u8], above: &[u8], predict: impl Fn(u8, u8, u8) -> u8) {
    let mut left = [0; N];
    let mut corner = [0; N];
    for (pixel, up) in row.as_chunks_mut::<N>().0.iter_mut().zip(above.as_chunks::<N>().0) {
        left = std::array::from_fn(|i| pixel[i].wrapping_add(predict(left[i], up[i], corner[i])));
        *pixel = left;
        corner = *up;
    }
}

/// Each pixel must wait for the one before, which is slow. But most of a scan repeats the row
/// above, and once a pixel does so, zeros after it mean that the next ones do too.
fn undo_paeth<const N: usize>(row: &mut [u8], above: &[u8]) {
    const GROUP_PIXELS: usize = 16;
    let mut left = [0; N];
    let mut corner = [0; N];
    for (group, above) in row.chunks_mut(N * GROUP_PIXELS).zip(above.chunks(N * GROUP_PIXELS)) {
        let pairs = group.as_chunks_mut::<N>().0;
        let ups = &above.as_chunks::<N>().0[..pairs.len()];
        if left == corner && pairs.as_flattened().iter().fold(0, |any, byte| any | byte) == 0 {
            pairs.copy_from_slice(ups);
            left = ups.last().copied().unwrap_or(left);
            corner = left;
            continue;
        }
        for (pixel, up) in pairs.iter_mut().zip(ups) {
            left = std::array::from_fn(|i| pixel[i].wrapping_add(paeth(left[i], up[i], corner[i])));
            *pixel = left;
            corner = *up;
        }
    }
}

/// The neighbour nearest to `left + up - corner`, found with fewer comparisons than that suggests.
#[inline(always)]
fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    let low = left.min(up);
    let high = left.max(up);
    let pivot = 3 * i16::from(corner) - i16::from(left) - i16::from(up);
    let unless_high = if i16::from(high) <= pivot { low } else { corner };
    if pivot <= i16::from(low) { high } else { unless_high }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paeth_is_the_nearest_neighbour() {
        for [_, left, up, corner] in (0..1u32 << 24).step_by(7).map(u32::to_be_bytes) {
            let estimate = i16::from(left) + i16::from(up) - i16::from(corner);
            let nearest =
                [left, up, corner].into_iter().min_by_key(|&n| estimate.abs_diff(n.into()));
            assert_eq!(Some(paeth(left, up, corner)), nearest);
        }
    }
}
