//! PackBits, with the choices that common programs make between runs and literals.

use crate::Result;
use crate::container::fields::{Fields, malformed, put_number};
use crate::container::newer;
use crate::formats::packbits;

const LONGEST: usize = 128;

/// What becomes of exactly two equal bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Pairs {
    /// They join a literal if another single byte follows, as in libtiff.
    BetweenLiterals,
    Literal,
    Run,
    /// They join a literal if one is open.
    AfterLiteral,
}

const PAIRS: [Pairs; 4] = [Pairs::BetweenLiterals, Pairs::Literal, Pairs::Run, Pairs::AfterLiteral];

#[derive(Clone, Debug, PartialEq)]
pub(in crate::original) struct PackBits {
    pairs: Pairs,
    /// Each so many bytes are packed on their own.
    row_bytes: u32,
}

impl PackBits {
    /// As much as can be decoded, up to `most` bytes.
    pub fn decode(mut data: &[u8], most: usize) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        while !data.is_empty() && bytes.len() <= most {
            data = packbits::expand(data, &mut bytes, most.saturating_add(1));
            // A control byte that gives nothing is passed over.
            data.split_off_first();
        }
        (bytes.len() <= most).then_some(bytes)
    }

    pub fn candidates(row_bytes: Option<u32>) -> impl Iterator<Item = Self> {
        let lengths = row_bytes.filter(|&length| length > 0).into_iter().chain([u32::MAX]);
        lengths.flat_map(|row_bytes| PAIRS.map(|pairs| Self { pairs, row_bytes }))
    }

    pub fn run(&self, bytes: &[u8]) -> Vec<u8> {
        let mut output = Vec::new();
        bytes.chunks(self.row_bytes as usize).for_each(|row| self.put_row(row, &mut output));
        output
    }

    fn put_row(&self, row: &[u8], output: &mut Vec<u8>) {
        let mut runs = row.chunk_by(|a, b| a == b).flat_map(|run| run.chunks(LONGEST)).peekable();
        // Where the control byte of the open literal is.
        let mut literal: Option<usize> = None;
        while let Some(run) = runs.next() {
            let has_room = literal.is_some_and(|at| usize::from(output[at]) + 3 <= LONGEST);
            let is_literal = match (run.len(), self.pairs) {
                (1, _) | (2, Pairs::Literal) => true,
                (2, Pairs::BetweenLiterals) => {
                    has_room && runs.peek().is_some_and(|r| r.len() == 1)
                }
                (2, Pairs::AfterLiteral) => has_room,
                _ => false,
            };
            if !is_literal {
                output.extend([(257 - run.len()) as u8, run[0]]);
                literal = None;
                continue;
            }
            for &byte in run {
                match literal.filter(|&at| usize::from(output[at]) + 1 < LONGEST) {
                    Some(at) => output[at] += 1,
                    None => {
                        literal = Some(output.len());
                        output.push(0);
                    }
                }
                output.push(byte);
            }
        }
    }

    pub fn write(&self, output: &mut Vec<u8>) {
        output.push(self.pairs as u8);
        put_number(output, self.row_bytes);
    }

    pub fn read(fields: &mut Fields) -> Result<Self> {
        let rule = fields.byte()?;
        let row_bytes = fields.number()?;
        let pairs = *PAIRS
            .get(usize::from(rule))
            .ok_or_else(|| newer(format_args!("PackBits rule {rule}")))?;
        if row_bytes > 0 { Ok(Self { pairs, row_bytes }) } else { Err(malformed()) }
    }
}
