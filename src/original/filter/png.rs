//! PNG's row filters, with the type that the source chose for each row.

use crate::Result;
use crate::container::fields::{Fields, malformed, put_number, put_string};
use crate::original::lists::{endless, shortest_cycle};

const LAST_TYPE: u8 = 4;

#[derive(Clone, Debug, PartialEq)]
pub(in crate::original) struct PngRows {
    row_bytes: u32,
    /// How far to the left a byte's neighbour is.
    pixel_bytes: u32,
    /// A cycle.
    types: Vec<u8>,
}

impl PngRows {
    /// The filters of `data`, and its rows without them.
    pub fn undo(row_bytes: u32, pixel_bytes: u32, data: &[u8]) -> Option<(Self, Vec<u8>)> {
        let line_bytes = (row_bytes as usize).checked_add(1)?;
        let types = shortest_cycle(data.iter().step_by(line_bytes).copied().collect());
        let filter = Self::new(row_bytes, pixel_bytes, types)?;
        let mut rows = Vec::with_capacity(data.len());
        for line in data.chunks(line_bytes) {
            for (x, byte) in line[1..].iter().enumerate() {
                rows.push(byte.wrapping_add(filter.predict(line[0], &rows, x)));
            }
        }
        Some((filter, rows))
    }

    fn new(row_bytes: u32, pixel_bytes: u32, types: Vec<u8>) -> Option<Self> {
        let is_sound = row_bytes > 0 && pixel_bytes > 0 && types.iter().all(|&t| t <= LAST_TYPE);
        is_sound.then_some(Self { row_bytes, pixel_bytes, types })
    }

    pub fn run(&self, rows: &[u8]) -> Vec<u8> {
        let row_bytes = self.row_bytes as usize;
        let mut output = Vec::with_capacity(rows.len() + rows.len().div_ceil(row_bytes));
        for ((y, row), kind) in rows.chunks(row_bytes).enumerate().zip(endless(&self.types)) {
            output.push(kind);
            output.extend(row.iter().enumerate().map(|(x, byte)| {
                byte.wrapping_sub(self.predict(kind, &rows[..y * row_bytes + x], x))
            }));
        }
        output
    }

    /// The guess at the byte that follows `before`, which is byte `x` of its row.
    #[inline(always)]
    fn predict(&self, kind: u8, before: &[u8], x: usize) -> u8 {
        let row = self.row_bytes as usize;
        let pixel = self.pixel_bytes as usize;
        let back = |count: usize| before.len().checked_sub(count).map_or(0, |at| before[at]);
        let left_of = |count: usize| if x < pixel { 0 } else { back(count.saturating_add(pixel)) };
        match kind {
            0 => 0,
            1 => left_of(0),
            2 => back(row),
            3 => left_of(0).midpoint(back(row)),
            _ => {
                let near = [left_of(0), back(row), left_of(row)].map(i16::from);
                let plane = near[0] + near[1] - near[2];
                near.into_iter().min_by_key(|value| value.abs_diff(plane)).unwrap_or(0) as u8
            }
        }
    }

    pub fn write(&self, output: &mut Vec<u8>) {
        put_number(output, self.row_bytes);
        put_number(output, self.pixel_bytes);
        put_string(output, &self.types);
    }

    pub fn read(fields: &mut Fields) -> Result<Self> {
        Self::new(fields.number()?, fields.number()?, fields.string()?.to_vec())
            .ok_or_else(malformed)
    }
}
