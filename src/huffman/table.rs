//! A code as a file holds it: which symbols are used, and the length of each.
//!
//! Runs of unused and used symbols alternate, and each length is a change from the last. The table
//! ends when the tree is full, so it needs no count.

use super::{BitReader, BitWriter, Code};
use crate::{Error, Result};

/// Stands for the length before the first.
const FIRST_LENGTH: u8 = 2;
/// The room in an empty tree. A word of length n takes a 2ⁿth of it.
const WHOLE_TREE: u32 = 1 << 31;

pub(crate) fn write(output: &mut BitWriter, code: &Code) {
    let lengths = code.lengths();
    let mut symbol = 0;
    let mut previous = FIRST_LENGTH;
    let mut room = WHOLE_TREE;
    while room > 0 && symbol < lengths.len() {
        let unused = lengths[symbol..].iter().take_while(|&&length| length == 0).count();
        output.put_number((unused - usize::from(symbol > 0)) as u32);
        symbol += unused;
        let used = lengths[symbol..].iter().take_while(|&&length| length > 0).count();
        if used > 0 {
            output.put_number(used as u32 - 1);
        }
        for &length in &lengths[symbol..][..used] {
            let change = i32::from(length) - i32::from(previous);
            // Changes of 0, +1, -1, +2, ... take 1, 2, 3, 4, ... bits.
            output.put(1, (2 * change).max(1 - 2 * change) as u32);
            room -= WHOLE_TREE >> length;
            symbol += 1;
            previous = length;
        }
    }
}

pub(crate) fn read(input: &mut BitReader<'_>, symbols: usize, limit: u8) -> Result<Code> {
    let mut lengths = vec![0; symbols];
    let mut symbol = 0;
    let mut previous = FIRST_LENGTH;
    let mut room = i64::from(WHOLE_TREE);
    while room > 0 && symbol < symbols {
        let least_unused = usize::from(symbol > 0);
        symbol += least_unused + input.get_number(symbols - symbol - least_unused)?;
        if symbol == symbols {
            break;
        }
        for _ in 0..=input.get_number(symbols - symbol - 1)? {
            let bits = input.peek().leading_zeros() as i32 + 1;
            input.skip(bits as usize);
            let change = if bits % 2 == 0 { bits / 2 } else { -bits / 2 };
            let length = i32::from(previous) + change;
            if !(1..=i32::from(limit)).contains(&length) {
                return Err(Error::invalid("a Huffman code has an impossible length"));
            }
            lengths[symbol] = length as u8;
            room -= i64::from(WHOLE_TREE >> length);
            symbol += 1;
            previous = length as u8;
        }
    }
    Code::from_lengths(lengths)
}
