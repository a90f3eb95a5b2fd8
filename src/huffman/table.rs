//! A code as a file holds it: which symbols are used, and the length of each.

use super::{BitReader, BitWriter, Code};
use crate::{Error, Result};

/// The symbols that a table may list.
#[derive(Clone, Copy)]
pub(crate) struct Alphabet {
    pub(crate) size: usize,
    /// Symbols this far apart tend to have like lengths.
    pub(crate) period: usize,
}

impl Alphabet {
    pub(crate) const fn flat(size: usize) -> Self {
        Self { size, period: 1 }
    }

    fn expected_length(self, lengths: &[u8], symbol: usize, previous: u8) -> i32 {
        let alike = symbol.checked_sub(self.period).map_or(0, |earlier| lengths[earlier]);
        i32::from(if alike > 0 { alike } else { previous })
    }
}

/// Stands for the length before the first.
const FIRST_LENGTH: u8 = 2;

pub(crate) fn write(output: &mut BitWriter, code: &Code, alphabet: Alphabet) {
    let lengths = code.lengths();
    let (mut symbol, mut previous) = (0, FIRST_LENGTH);
    let mut room = 1u32 << 31;
    while room > 0 && symbol < lengths.len() {
        let unused = lengths[symbol..].iter().take_while(|&&length| length == 0).count();
        output.put_number((unused - usize::from(symbol > 0)) as u32);
        symbol += unused;
        let used = lengths[symbol..].iter().take_while(|&&length| length > 0).count();
        if used > 0 {
            output.put_number(used as u32 - 1);
        }
        for &length in &lengths[symbol..][..used] {
            let change = i32::from(length) - alphabet.expected_length(lengths, symbol, previous);
            // Changes of 0, +1, -1, +2, ... take 1, 2, 3, 4, ... bits.
            output.put(1, (2 * change).max(1 - 2 * change) as u32);
            room -= 1 << (31 - length);
            (symbol, previous) = (symbol + 1, length);
        }
    }
}

pub(crate) fn read(input: &mut BitReader<'_>, alphabet: Alphabet, limit: u8) -> Result<Code> {
    let mut lengths = vec![0; alphabet.size];
    let (mut symbol, mut previous) = (0, FIRST_LENGTH);
    let mut room = 1i64 << 31;
    while room > 0 && symbol < alphabet.size {
        let least_unused = usize::from(symbol > 0);
        symbol += least_unused + input.get_number(alphabet.size - symbol - least_unused)?;
        if symbol == alphabet.size {
            break;
        }
        for _ in 0..=input.get_number(alphabet.size - symbol - 1)? {
            let bits = input.peek().leading_zeros() as i32 + 1;
            input.skip(bits as usize);
            let change = if bits % 2 == 0 { bits / 2 } else { -bits / 2 };
            let length = alphabet.expected_length(&lengths, symbol, previous) + change;
            if !(1..=i32::from(limit)).contains(&length) {
                return Err(Error::invalid("a Huffman code has an impossible length"));
            }
            lengths[symbol] = length as u8;
            room -= 1 << (31 - length);
            (symbol, previous) = (symbol + 1, length as u8);
        }
    }
    Code::from_lengths(lengths)
}
