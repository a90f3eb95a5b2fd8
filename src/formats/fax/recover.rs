//! Getting what rows there are from a strip of fax data, and saying how far to trust them.

use super::cursor::CodeCursor;
use super::decode::{Coding, RowDecoder, Trust};
use crate::formats::coverage::Coverage;

#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub width: u32,
    /// False if the data's length is a guess, so that anything may follow the rows.
    pub is_delimited: bool,
}

pub(crate) struct Recovered {
    /// Not the one claimed, if only another fits the data.
    pub coding: Coding,
    pub coverage: Coverage,
}

/// Decodes into `rows`, which must be zeroed. Rows that are not found stay so.
pub(crate) fn recover(data: &[u8], coding: Coding, shape: Shape, rows: &mut [u8]) -> Recovered {
    let height = (rows.len() / shape.width.div_ceil(8) as usize) as u32;
    let fits = |coverage: &Coverage| coverage.is_whole(height) && coverage.surplus_rows == 0;
    let cursor = CodeCursor::new(data);
    let coverage = decode(cursor, coding, shape, rows);
    if !coding.parts_rows() || coverage.is_whole(height) {
        return Recovered { coding, coverage };
    }
    // Programs confuse these codings, and a modem leaves noise before the first end-of-line code.
    // Only the true reading fits every row.
    let codings = [Coding::ModifiedHuffman(8), Coding::Group3, Coding::Group3TwoDimensional];
    let others = codings.into_iter().filter(|&other| other != coding).map(|other| (cursor, other));
    let mut after_noise = cursor;
    let has_noise = after_noise.find_end_of_line() && after_noise.position > 0;
    for (cursor, coding) in others.chain(has_noise.then_some((after_noise, coding))) {
        rows.fill(0);
        let coverage = decode(cursor, coding, shape, rows);
        if fits(&coverage) {
            return Recovered { coding, coverage };
        }
    }
    rows.fill(0);
    Recovered { coding, coverage: decode(cursor, coding, shape, rows) }
}

fn decode(cursor: CodeCursor, coding: Coding, shape: Shape, rows: &mut [u8]) -> Coverage {
    let mut decoder = RowDecoder::new(cursor, coding, shape.width);
    let mut coverage = Coverage::default();
    let mut rows = rows.chunks_exact_mut(shape.width.div_ceil(8) as usize);
    while let Some(found) = decoder.next_row(rows.len() == 1)
        && let Some(row) = rows.next()
    {
        paint(decoder.changes(), row);
        coverage.add_row(found == Trust::Guess);
        if rows.len() == 0 {
            count_surplus(&mut decoder, shape, &mut coverage);
            break;
        }
    }
    coverage.has_end_code = decoder.end_page(shape.is_delimited);
    // Where damage stopped the rows, the rest is theirs all the same.
    let is_stopped = rows.len() > 0 && !coverage.has_end_code;
    let length = if is_stopped { cursor.data.len() } else { decoder.cursor.position.div_ceil(8) };
    coverage.length = length.min(cursor.data.len()) as u64;
    coverage
}

/// Passes the rows after the last one wanted. Damage often falls back into step with rows gained,
/// which only these betray.
fn count_surplus(decoder: &mut RowDecoder, shape: Shape, coverage: &mut Coverage) {
    let last_row_end = decoder.cursor;
    let mut end = decoder.cursor;
    let mut rows = 0;
    let mut is_drawn = false;
    let may_be_last = true;
    while !end.is_spent()
        && decoder
            .next_row(may_be_last)
            .is_some_and(|trust| shape.is_delimited || trust == Trust::Sound)
    {
        is_drawn |= decoder.changes().iter().any(|&column| 0 < column && column < shape.width);
        rows += 1;
        end = decoder.cursor;
    }
    let has_end_code = { end }.end_of_line();
    // Almost any bytes pass for a few rows, unless end-of-line codes vouch for them.
    if !shape.is_delimited && !has_end_code && !decoder.needs_end_of_line {
        decoder.cursor = last_row_end;
        return;
    }
    if shape.is_delimited && !has_end_code && !end.is_spent() {
        rows += 1;
        is_drawn = true;
    }
    decoder.cursor = end;
    coverage.surplus_rows = rows;
    coverage.has_drawn_surplus = is_drawn;
}

/// Each change inverts the rest of its word; then each word that ends black inverts the next.
fn paint(changes: &[u32], row: &mut [u8]) {
    let Some(&first) = changes.first() else {
        return;
    };
    let (words, tail) = row.as_chunks_mut::<8>();
    let mut last_word = 0;
    for &column in changes {
        let rest = u64::MAX >> (column % 64);
        match words.get_mut(column as usize / 64) {
            Some(word) => *word = (u64::from_ne_bytes(*word) ^ rest.to_be()).to_ne_bytes(),
            None => last_word ^= rest,
        }
    }
    let mut carry = 0;
    for word in &mut words[first as usize / 64..] {
        let pixels = u64::from_be_bytes(*word) ^ carry;
        *word = pixels.to_be_bytes();
        carry = (pixels & 1).wrapping_neg();
    }
    tail.copy_from_slice(&(last_word ^ carry).to_be_bytes()[..tail.len()]);
}
