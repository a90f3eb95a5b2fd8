//! Making a bitmap of chosen rows and columns of another.

use crate::base::parallel;
use crate::{Bitmap, Result};
use std::collections::HashMap;

/// The rows that a thread takes at a time.
const BAND_ROWS: usize = 512;

/// The pixel at `x`, `y` of the result is that at `columns[x]`, `rows[y]` of the source.
pub(super) fn resample(source: &Bitmap, columns: &[u32], rows: &[u32]) -> Result<Bitmap> {
    let mut target = Bitmap::new(columns.len() as u32, rows.len() as u32)?;
    let stride = target.stride();
    let keeps_columns = columns.iter().copied().eq(0..source.width());
    let map = (!keeps_columns).then(|| ColumnMap::new(columns));
    let bands = target.bytes_mut().chunks_mut(BAND_ROWS * stride).zip(rows.chunks(BAND_ROWS));
    parallel::map(bands.collect(), |(band, rows)| {
        for (index, &y) in rows.iter().enumerate() {
            let (before, rest) = band.split_at_mut(index * stride);
            let row = &mut rest[..stride];
            match &map {
                None => row.copy_from_slice(source.row(y)),
                Some(_) if index > 0 && source.row(rows[index - 1]) == source.row(y) => {
                    row.copy_from_slice(&before[before.len() - stride..]);
                }
                Some(map) => map.apply(source.row(y), row),
            }
        }
    });
    Ok(target)
}

/// Moves a row's pixels a byte at a time. A regular pattern needs only a few tables.
struct ColumnMap {
    moves: Vec<Move>,
    /// For each value of a source byte, the pixels that it gives a target byte.
    tables: Vec<[u8; 256]>,
}

struct Move {
    source: usize,
    target: usize,
    table: usize,
}

impl ColumnMap {
    fn new(columns: &[u32]) -> Self {
        let mut map = Self { moves: Vec::new(), tables: Vec::new() };
        let mut known = HashMap::new();
        for (target, columns) in columns.chunks(8).enumerate() {
            let mut target_bits = (0..8).rev();
            for from_one_byte in columns.chunk_by(|a, b| a / 8 == b / 8) {
                // For each bit of the source byte, the target's bits that copy it.
                let mut copies = [0u8; 8];
                for (column, bit) in from_one_byte.iter().zip(&mut target_bits) {
                    copies[7 - *column as usize % 8] |= 1 << bit;
                }
                let table = *known.entry(copies).or_insert_with(|| {
                    map.tables.push(table(copies));
                    map.tables.len() - 1
                });
                map.moves.push(Move { source: from_one_byte[0] as usize / 8, target, table });
            }
        }
        map
    }

    /// The target must be blank.
    fn apply(&self, source: &[u8], target: &mut [u8]) {
        for step in &self.moves {
            target[step.target] |= self.tables[step.table][usize::from(source[step.source])];
        }
    }
}

fn table(copies: [u8; 8]) -> [u8; 256] {
    let mut table = [0; 256];
    for byte in 1..table.len() {
        table[byte] = table[byte & (byte - 1)] | copies[byte.trailing_zeros() as usize];
    }
    table
}
