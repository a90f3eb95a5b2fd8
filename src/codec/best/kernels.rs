//! The arithmetic of networks and guides, in AVX2 and in plain Rust. Both give the same bits on any input.

#[cfg(target_arch = "x86_64")]
use crate::base::simd::Avx2;

/// The number of hidden units: a row is one cache line. Twice as many saved only 0.3%.
pub const WIDTH: usize = 32;
/// A feature is a byte.
pub const VALUES: usize = 256;
/// The last features of an input pick output weights; the others pick hidden units.
pub const SELECTORS: usize = 3;
/// Changes to hidden rows are worked out with this many bits more than the rows hold.
const CARRY_BITS: i32 = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(align(64))]
pub struct Row(pub [i16; WIDTH]);

impl Row {
    pub const ZERO: Self = Self([0; WIDTH]);
}

/// A row for each value of a feature.
///
/// One more is never used. Without it, the tables' rows for 0, which most inputs pick many of,
/// would all compete for one set of the processor's cache.
pub type Table = [Row; VALUES + 1];

/// What a prediction leaves for learning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pass {
    hidden: Row,
    weights: Row,
}

#[derive(Clone, Copy)]
pub struct Kernels {
    #[cfg(target_arch = "x86_64")]
    avx2: Option<Avx2>,
}

impl Kernels {
    pub const PORTABLE: Self = Self {
        #[cfg(target_arch = "x86_64")]
        avx2: None,
    };

    pub fn detect() -> Self {
        Self {
            #[cfg(target_arch = "x86_64")]
            avx2: Avx2::detect(),
        }
    }

    /// Runs `work`, which if inlined is compiled a second time for CPUs that have the kernels.
    /// Each copy is handed kernels that the compiler knows, so that it holds only its own.
    #[inline(always)]
    pub fn run<T>(self, work: impl FnOnce(Self) -> T) -> T {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = self.avx2 {
            return avx2.run(
                #[inline(always)]
                move || work(Self { avx2: Some(avx2) }),
            );
        }
        work(Self::PORTABLE)
    }

    /// For each of 16 bits, the wrapping sum of the weights of those words that have it set.
    #[inline(always)]
    pub fn weigh_bits(self, words: &[u16], weights: &[u16]) -> [u16; 16] {
        #[cfg(target_arch = "x86_64")]
        if let Some(token) = self.avx2 {
            return avx2::weigh_bits(token, words, weights);
        }
        portable::weigh_bits(words, weights)
    }

    /// Hints that a value will soon be read.
    #[inline(always)]
    pub fn prefetch<T>(self, _value: &T) {
        #[cfg(target_arch = "x86_64")]
        if let Some(token) = self.avx2 {
            avx2::prefetch(token, _value);
        }
    }

    /// The dot product of the hidden units and the output weights that `input` picks.
    #[inline(always)]
    pub fn predict<const N: usize>(self, tables: &[Table; N], input: &[u8; N]) -> (i32, Pass) {
        #[cfg(target_arch = "x86_64")]
        if let Some(token) = self.avx2 {
            return avx2::predict(token, tables, input);
        }
        portable::predict(tables, input)
    }

    /// Takes a step down the gradient: `steps[0]` for hidden rows, `steps[1]` for output weights.
    /// `carry` keeps what is too small to add to the hidden rows yet.
    #[inline(always)]
    pub fn learn<const N: usize>(
        self,
        tables: &mut [Table; N],
        input: &[u8; N],
        pass: &Pass,
        carry: &mut Row,
        steps: [i16; 2],
    ) {
        #[cfg(target_arch = "x86_64")]
        if let Some(token) = self.avx2 {
            return avx2::learn(token, tables, input, pass, carry, steps);
        }
        portable::learn(tables, input, pass, carry, steps);
    }
}

mod portable {
    use super::{CARRY_BITS, Pass, Row, SELECTORS, Table, WIDTH};

    pub fn weigh_bits(words: &[u16], weights: &[u16]) -> [u16; 16] {
        let mut sums = [0u16; 16];
        for (&word, &weight) in words.iter().zip(weights) {
            for (bit, sum) in sums.iter_mut().enumerate() {
                *sum = sum.wrapping_add(if word & 1 << bit != 0 { weight } else { 0 });
            }
        }
        sums
    }

    #[inline]
    fn add(to: &mut Row, from: &Row) {
        to.0 = std::array::from_fn(|i| to.0[i].wrapping_add(from.0[i]));
    }

    pub fn predict<const N: usize>(tables: &[Table; N], input: &[u8; N]) -> (i32, Pass) {
        let sum = |features: std::ops::Range<usize>| {
            let mut sum = Row::ZERO;
            features.for_each(|f| add(&mut sum, &tables[f][usize::from(input[f])]));
            sum
        };
        let hidden = Row(sum(0..N - SELECTORS).0.map(|unit| unit.max(0)));
        let weights = sum(N - SELECTORS..N);
        let products = hidden.0.iter().zip(&weights.0).map(|(&a, &b)| i32::from(a) * i32::from(b));
        (products.fold(0, i32::wrapping_add), Pass { hidden, weights })
    }

    pub fn learn<const N: usize>(
        tables: &mut [Table; N],
        input: &[u8; N],
        pass: &Pass,
        carry: &mut Row,
        steps: [i16; 2],
    ) {
        let scale = |a: i16, b: i16| ((i32::from(a) * i32::from(b) + (1 << 14)) >> 15) as i16;
        let mut changes = [Row::ZERO; 2];
        for i in 0..WIDTH {
            let is_active = pass.hidden.0[i] > 0;
            let due = carry.0[i].wrapping_add(scale(pass.weights.0[i], steps[0]));
            changes[0].0[i] = if is_active { due >> CARRY_BITS } else { 0 };
            changes[1].0[i] = scale(pass.hidden.0[i], steps[1]);
            carry.0[i] = due & ((1 << CARRY_BITS) - 1);
        }
        for f in 0..N {
            add(&mut tables[f][usize::from(input[f])], &changes[usize::from(f >= N - SELECTORS)]);
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2 {
    use super::{CARRY_BITS, Pass, Row, SELECTORS, Table, WIDTH};
    use crate::base::simd::Avx2;
    use std::arch::x86_64::*;

    const VECTORS: usize = WIDTH / 16;
    type Vectors = [__m256i; VECTORS];

    #[inline(always)]
    fn vectors(row: &Row) -> &Vectors {
        // SAFETY: the types have one size, a row is aligned enough, and any bits suit both.
        unsafe { &*std::ptr::from_ref(row).cast() }
    }

    #[inline(always)]
    fn vectors_mut(row: &mut Row) -> &mut Vectors {
        // SAFETY: as in `vectors`.
        unsafe { &mut *std::ptr::from_mut(row).cast() }
    }

    #[inline(always)]
    pub fn prefetch<T>(_: Avx2, value: &T) {
        // SAFETY: a prefetch changes nothing, and an `Avx2` proves that the CPU has the instruction.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(value).cast()) }
    }

    #[inline(always)]
    pub fn weigh_bits(_: Avx2, words: &[u16], weights: &[u16]) -> [u16; 16] {
        // SAFETY: an `Avx2` proves AVX2, and any bits suit both a vector and 16 numbers.
        unsafe {
            let bits: __m256i =
                std::mem::transmute(std::array::from_fn::<u16, 16, _>(|bit| 1 << bit));
            let mut sums = _mm256_setzero_si256();
            for (&word, &weight) in words.iter().zip(weights) {
                let is_set = _mm256_cmpeq_epi16(
                    _mm256_and_si256(_mm256_set1_epi16(word as i16), bits),
                    bits,
                );
                sums = _mm256_add_epi16(
                    sums,
                    _mm256_and_si256(is_set, _mm256_set1_epi16(weight as i16)),
                );
            }
            std::mem::transmute(sums)
        }
    }

    #[inline(always)]
    fn add(_: Avx2, to: &mut Vectors, from: &Vectors) {
        for i in 0..VECTORS {
            // SAFETY: an `Avx2` exists only where the CPU has AVX2.
            to[i] = unsafe { _mm256_add_epi16(to[i], from[i]) };
        }
    }

    #[inline(always)]
    pub fn predict<const N: usize>(
        avx2: Avx2,
        tables: &[Table; N],
        input: &[u8; N],
    ) -> (i32, Pass) {
        let mut pass = Pass { hidden: Row::ZERO, weights: Row::ZERO };
        let (hidden, weights) = (vectors_mut(&mut pass.hidden), vectors_mut(&mut pass.weights));
        for f in 0..N - SELECTORS {
            add(avx2, hidden, vectors(&tables[f][usize::from(input[f])]));
        }
        for f in N - SELECTORS..N {
            add(avx2, weights, vectors(&tables[f][usize::from(input[f])]));
        }
        // SAFETY: an `Avx2` exists only where the CPU has AVX2.
        let dot = unsafe {
            let zero = _mm256_setzero_si256();
            let mut dot = zero;
            for i in 0..VECTORS {
                hidden[i] = _mm256_max_epi16(hidden[i], zero);
                dot = _mm256_add_epi32(dot, _mm256_madd_epi16(hidden[i], weights[i]));
            }
            let four =
                _mm_add_epi32(_mm256_castsi256_si128(dot), _mm256_extracti128_si256::<1>(dot));
            let two = _mm_add_epi32(four, _mm_shuffle_epi32::<0b1110>(four));
            _mm_cvtsi128_si32(_mm_add_epi32(two, _mm_shuffle_epi32::<1>(two)))
        };
        (dot, pass)
    }

    #[inline(always)]
    pub fn learn<const N: usize>(
        avx2: Avx2,
        tables: &mut [Table; N],
        input: &[u8; N],
        pass: &Pass,
        carry: &mut Row,
        steps: [i16; 2],
    ) {
        let (hidden, weights, carry) =
            (vectors(&pass.hidden), vectors(&pass.weights), vectors_mut(carry));
        let mut changes = [*vectors(&Row::ZERO); 2];
        for i in 0..VECTORS {
            // SAFETY: an `Avx2` exists only where the CPU has AVX2.
            unsafe {
                let is_active = _mm256_cmpgt_epi16(hidden[i], _mm256_setzero_si256());
                let step = _mm256_mulhrs_epi16(weights[i], _mm256_set1_epi16(steps[0]));
                let due = _mm256_add_epi16(carry[i], step);
                changes[0][i] = _mm256_and_si256(is_active, _mm256_srai_epi16::<CARRY_BITS>(due));
                changes[1][i] = _mm256_mulhrs_epi16(hidden[i], _mm256_set1_epi16(steps[1]));
                carry[i] = _mm256_and_si256(due, _mm256_set1_epi16((1 << CARRY_BITS) - 1));
            }
        }
        for f in 0..N - SELECTORS {
            add(avx2, vectors_mut(&mut tables[f][usize::from(input[f])]), &changes[0]);
        }
        for f in N - SELECTORS..N {
            add(avx2, vectors_mut(&mut tables[f][usize::from(input[f])]), &changes[1]);
        }
    }
}
