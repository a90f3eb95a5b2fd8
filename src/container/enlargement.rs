//! An enlarged page's repeated columns and rows, in its record.

use super::fields::{Fields, malformed, put_number};
use crate::Result;
use crate::codec::enlargement::{Enlargement, MAX_ENLARGED_SIDE, Repeats};
use twox_hash::XxHash3_64;

/// The flag, beside those of the attributes, that says that these fields follow them.
pub(super) const FLAG: u8 = 32;

/// Gives the key that the pixel checksums are XORed with, so that they guard the repeats too.
pub(super) fn write(output: &mut Vec<u8>, enlargement: &Enlargement) -> u32 {
    let start = output.len();
    for repeats in [&enlargement.columns, &enlargement.rows] {
        output.push(repeats.period());
        put_number(output, repeats.changes().len() as u32);
        let mut last = 0;
        for &change in repeats.changes() {
            put_number(output, change - last);
            last = change;
        }
    }
    checksum_key(&output[start..])
}

/// Also gives the key of the pixel checksums.
pub(super) fn read(fields: &mut Fields<'_>, width: u32, height: u32) -> Result<(Enlargement, u32)> {
    let bytes = fields.0;
    let columns = read_repeats(fields, width)?;
    let rows = read_repeats(fields, height)?;
    Ok((Enlargement { columns, rows }, checksum_key(&bytes[..bytes.len() - fields.0.len()])))
}

fn read_repeats(fields: &mut Fields<'_>, lines: u32) -> Result<Repeats> {
    let period = fields.byte()?;
    if period == 0 || lines > MAX_ENLARGED_SIDE {
        return Err(malformed());
    }
    let mut changes = Vec::new();
    let mut last = 0;
    for _ in 0..fields.number()? {
        let step = fields.number()?;
        if step == 0 || step >= lines - last {
            return Err(malformed());
        }
        last += step;
        changes.push(last);
    }
    Ok(Repeats::new(lines, period, changes))
}

fn checksum_key(fields: &[u8]) -> u32 {
    XxHash3_64::oneshot(fields) as u32
}
