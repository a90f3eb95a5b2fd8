//! What every kind of lanes can do.

pub(crate) const WIDTH: usize = 32;

/// Four bytes, as two numbers.
pub(crate) type Pair = [u16; 2];

pub(crate) trait Lanes: Copy {
    type Bytes: Copy;

    /// Runs an `#[inline(always)]` closure as a function of its own, with the lanes' instructions
    /// and all the registers to itself.
    fn apart<T>(self, work: impl FnOnce() -> T) -> T;
    fn load(self, bytes: &[u8; WIDTH]) -> Self::Bytes;
    fn store(self, bytes: Self::Bytes, target: &mut [u8; WIDTH]);
    /// For each lane that `mask` marks, in order, stores a pair of its bytes in the four planes,
    /// lowest first. Gives how many there are; the rest of `target` may hold anything afterwards.
    fn compress(self, planes: [Self::Bytes; 4], mask: u32, target: &mut [Pair; WIDTH]) -> usize;
    /// Likewise stores the pairs whose first number is below `limit`.
    fn select(self, pairs: &[Pair; 8], limit: u16, target: &mut [Pair; 8]) -> usize;
    /// For each of the others, the sum of its bytes' differences from these.
    #[inline(always)]
    fn distances(self, bytes: &[u8; 16], others: [&[u8; 16]; 8]) -> [u16; 8] {
        let difference = |(&a, &b): (&u8, &u8)| (i32::from(a) - i32::from(b)).unsigned_abs();
        others.map(|other| bytes.iter().zip(other).map(difference).sum::<u32>() as u16)
    }
    fn splat(self, byte: u8) -> Self::Bytes;
    /// Hints that a byte will soon be read.
    fn prefetch(self, _bytes: &[u8], _index: usize) {}
    fn and(self, a: Self::Bytes, b: Self::Bytes) -> Self::Bytes;
    fn or(self, a: Self::Bytes, b: Self::Bytes) -> Self::Bytes;
    fn xor(self, a: Self::Bytes, b: Self::Bytes) -> Self::Bytes;
    /// Moves each byte's bits left (or right, if `shift` is negative) and keeps those in `mask`,
    /// which must hold none of the places that the move left empty.
    fn pick(self, bytes: Self::Bytes, shift: i32, mask: u8) -> Self::Bytes;
    /// 0xFF where a byte has this bit set, else 0.
    fn spread_bit(self, bytes: Self::Bytes, bit: u32) -> Self::Bytes;
    /// `byte` where a byte is not zero, else 0.
    fn flag(self, bytes: Self::Bytes, byte: u8) -> Self::Bytes;
    /// Bit `i` tells whether byte `i` is not zero.
    fn nonzero(self, bytes: Self::Bytes) -> u32;
}
