//! What the kernels ask of a processor.

/// The number of hidden units: a row is one cache line. Twice as many saved only 0.3%.
pub const WIDTH: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(align(64))]
pub struct Row(pub [i16; WIDTH]);

impl Row {
    pub const ZERO: Self = Self([0; WIDTH]);
}

/// Arithmetic on all the numbers of a row at once. Sums wrap.
pub trait RowOperations: Copy {
    fn add(self, a: Row, b: Row) -> Row;
    /// Cuts negatives to zero.
    fn rectify(self, a: Row) -> Row;
    fn dot(self, a: Row, b: Row) -> i32;
    /// Each product over 2^15, rounded. Processors disagree on a `factor` of -2^15.
    fn scale(self, a: Row, factor: i16) -> Row;
    /// The quotients by 2^`BITS`, rounded down, and the remainders.
    fn split<const BITS: i32>(self, a: Row) -> (Row, Row);
    /// `a`, but zero wherever `gate` is.
    fn gate(self, a: Row, gate: Row) -> Row;
    /// For each of 16 bits, the sum of the weights of those words that have it set.
    fn weigh_bits(self, words: &[u16], weights: &[u16]) -> [u16; 16];
    /// Hints that a value will soon be read.
    fn prefetch<T>(self, _value: &T) {}
}
