//! PostScript's ASCII85, with any line breaks. The closing `~>` is left to a tail.

use crate::Result;
use crate::container::fields::{Fields, malformed, put_string};
use crate::formats::ascii85::{self, FIRST_DIGIT, FOUR_ZEROS, Verdict};
use crate::original::lists::{put_list, read_list, shortest_cycle};

const LONGEST_BREAK: usize = 2;

#[derive(Clone, Debug, PartialEq)]
pub(in crate::original) struct Ascii85 {
    /// Whether four zero bytes are written as `z`.
    abbreviates: bool,
    line_break: Vec<u8>,
    /// A cycle of the lines' lengths. If it is empty there is one line.
    lines: Vec<u32>,
}

impl Ascii85 {
    pub fn decode(text: &[u8]) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        (ascii85::decode(text, &mut bytes, usize::MAX) == Verdict::Regular).then_some(bytes)
    }

    pub fn deduce(text: &[u8]) -> Self {
        let body = ascii85::body(text).trim_ascii_end();
        let breaks = body.iter().skip_while(|byte| !byte.is_ascii_whitespace());
        let line_break = breaks.take_while(|byte| byte.is_ascii_whitespace()).take(LONGEST_BREAK);
        let lines = body.split(u8::is_ascii_whitespace).filter(|line| !line.is_empty());
        let mut lines: Vec<u32> = lines.map(|line| line.len() as u32).collect();
        // The last line needs no length of its own, unless the cycle would break it.
        let last = lines.pop().unwrap_or(0);
        let mut cycle = shortest_cycle(lines.clone());
        if !cycle.is_empty() && cycle[lines.len() % cycle.len()] < last {
            cycle = [lines, vec![last]].concat();
        }
        let abbreviates = body.contains(&FOUR_ZEROS);
        Self { abbreviates, line_break: line_break.copied().collect(), lines: cycle }
    }

    pub fn run(&self, bytes: &[u8]) -> Vec<u8> {
        let mut symbols = Vec::with_capacity(bytes.len() / 4 * 5 + 5);
        for group in bytes.chunks(4) {
            if self.abbreviates && group == [0; 4] {
                symbols.push(FOUR_ZEROS);
                continue;
            }
            let value = u32::from_be_bytes(std::array::from_fn(|i| *group.get(i).unwrap_or(&0)));
            let digits = [4, 3, 2, 1, 0].map(|place| (value / 85u32.pow(place) % 85) as u8);
            symbols.extend(digits[..=group.len()].iter().map(|digit| FIRST_DIGIT + digit));
        }
        let mut text = Vec::new();
        let mut rest = &symbols[..];
        for &length in self.lines.iter().cycle() {
            if rest.len() <= length as usize {
                break;
            }
            let (line, later) = rest.split_at(length as usize);
            text.extend(line.iter().chain(&self.line_break));
            rest = later;
        }
        text.extend(rest);
        text
    }

    pub fn write(&self, output: &mut Vec<u8>) {
        output.push(self.abbreviates.into());
        put_string(output, &self.line_break);
        put_list(output, &self.lines);
    }

    pub fn read(fields: &mut Fields) -> Result<Self> {
        let flag = fields.byte()?;
        let line_break = fields.string()?;
        let lines = read_list(fields)?;
        if flag > 1 || line_break.len() > LONGEST_BREAK || lines.contains(&0) {
            return Err(malformed());
        }
        Ok(Self { abbreviates: flag == 1, line_break: line_break.to_vec(), lines })
    }
}
