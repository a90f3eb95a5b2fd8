//! Numbers as Huffman symbols: four buckets to each power of two, and the lower bits as they are.
//! Small alphabets keep tables cheap to build and to store.

/// The number's bucket, and how many extra bits it has.
#[inline(always)]
pub(crate) fn split(number: u32) -> (u8, u32) {
    let extra = (number | 4).ilog2() - 2;
    ((4 * extra + (number >> extra)) as u8, extra)
}

/// The bits that tell a bucket's numbers apart.
#[inline(always)]
pub(crate) const fn extra_bits(bucket: u8) -> u32 {
    (bucket as u32 / 4).saturating_sub(1)
}

#[inline(always)]
pub(crate) const fn first(bucket: u8) -> u32 {
    let extra = extra_bits(bucket);
    (bucket as u32 - 4 * extra) << extra
}

pub(crate) fn numbers(bucket: u8) -> std::ops::Range<usize> {
    first(bucket) as usize..first(bucket + 1) as usize
}
