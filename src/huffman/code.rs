//! Canonical codes: the lengths alone decide every code word.

use super::lengths;
use super::limits::MAX_LENGTH;
use crate::{Error, Result};

/// The bits that stand for one symbol.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Word {
    pub(crate) bits: u32,
    pub(crate) length: u32,
}

/// A complete prefix code. A lone symbol is listed with length 1, but takes no bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Code {
    lengths: Vec<u8>,
    words: Vec<Word>,
}

impl Code {
    /// The best code with no word longer than `limit`. Some frequency must be above zero.
    pub(crate) fn optimal(frequencies: &[u32], limit: u8) -> Self {
        Self::from_lengths(lengths::optimal(frequencies, limit)).expect("some symbol is used")
    }

    /// Refuses lengths that do not make a full tree.
    pub(crate) fn from_lengths(lengths: Vec<u8>) -> Result<Self> {
        let mut counts = [0u32; MAX_LENGTH as usize + 1];
        for &length in lengths.iter().filter(|&&length| length > 0) {
            let too_long = || Error::invalid("a Huffman code is too long");
            *counts.get_mut(usize::from(length)).ok_or_else(too_long)? += 1;
        }
        let mut words = vec![Word::default(); lengths.len()];
        if counts[1] == 1 && counts.iter().sum::<u32>() == 1 {
            return Ok(Self { lengths, words });
        }
        let mut next_word = [0u32; MAX_LENGTH as usize + 1];
        let mut taken = 0;
        for length in 1..next_word.len() {
            next_word[length] = taken * 2;
            taken = taken * 2 + counts[length];
            if taken > 1 << length {
                return Err(Error::invalid("a Huffman table is over-subscribed"));
            }
        }
        if taken < 1 << MAX_LENGTH {
            return Err(Error::invalid("a Huffman table is under-subscribed"));
        }
        for (word, &length) in words.iter_mut().zip(&lengths).filter(|(_, length)| **length > 0) {
            let next = &mut next_word[usize::from(length)];
            *word = Word { bits: *next, length: length.into() };
            *next += 1;
        }
        Ok(Self { lengths, words })
    }

    /// Each symbol's length as a table lists it; 0 if unused.
    pub(crate) fn lengths(&self) -> &[u8] {
        &self.lengths
    }

    /// Each symbol's word; empty if the symbol is unused or alone.
    pub(crate) fn words(&self) -> &[Word] {
        &self.words
    }

    /// The used symbols and their words, from the first word to the last.
    pub(crate) fn in_order(&self) -> impl Iterator<Item = (usize, Word)> {
        let mut symbols: Vec<usize> = (0..self.lengths.len()).collect();
        symbols.retain(|&symbol| self.lengths[symbol] > 0);
        symbols.sort_by_key(|&symbol| self.lengths[symbol]);
        symbols.into_iter().map(|symbol| (symbol, self.words[symbol]))
    }

    /// The bits that a message with these frequencies takes.
    pub(crate) fn cost(&self, frequencies: &[u32]) -> u64 {
        let costs = self.words.iter().zip(frequencies);
        costs.map(|(word, &frequency)| u64::from(word.length) * u64::from(frequency)).sum()
    }
}
